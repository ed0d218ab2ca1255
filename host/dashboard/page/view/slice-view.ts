// A slice of a wrench space in 3D, with the part of the epsilon ball that lies in it.
import * as three from "three";
import { COLORS } from "../../../report/plots.js";
import type { Slice } from "../../protocol.js";
import { find, make } from "../dom.js";
import { discard, seeThrough, triangleGeometry } from "./meshes.js";
import { Stage } from "./stage.js";

const HULL = seeThrough(COLORS.measured, 0.3);
const EDGES = new three.LineBasicMaterial({ color: COLORS.measured, transparent: true, opacity: 0.45 });
const BALL = new three.MeshLambertMaterial({ color: COLORS.commanded });
const AXIS_COLORS = [COLORS.fault, COLORS.force, COLORS.error] as const;
/** In degrees: faces that are nearer than this to one plane have no edge between them. */
const FLAT_ANGLE = 0.5;
const AXIS_LENGTH = 1.1;

export class SliceView {
  readonly #stage = new Stage(find("div", "slice"));
  #group: three.Group | undefined;
  #radius = 0;

  /** `offset` is the slice's distance from the origin. */
  show({ vertices, triangles, epsilon }: Slice, axes: readonly string[], offset: number): void {
    const geometry = triangleGeometry(vertices, triangles);
    geometry.computeBoundingSphere();
    const { center, radius } = geometry.boundingSphere ?? new three.Sphere();
    const reach = triangles.length > 0 ? center.length() + radius : 1;
    discard(this.#group);
    this.#group = new three.Group().add(
      new three.Mesh(geometry, HULL),
      new three.LineSegments(new three.EdgesGeometry(geometry, FLAT_ANGLE), EDGES),
      new three.AxesHelper(AXIS_LENGTH * reach).setColors(...AXIS_COLORS),
    );
    if (epsilon > offset)
      this.#group.add(new three.Mesh(new three.SphereGeometry(Math.sqrt(epsilon ** 2 - offset ** 2)), BALL));
    this.#stage.scene.add(this.#group);
    // The camera stays while a slice is swept, unless the size has changed by much.
    if (reach > this.#radius || reach < this.#radius / 2) {
      this.#radius = reach;
      this.#stage.lookAt(new three.Sphere(new three.Vector3(), reach));
    }
    this.#stage.redraw();
    const names = axes.map((axis, index) => {
      const name = make("b", {}, `${axis} `);
      name.style.color = AXIS_COLORS[index];
      return name;
    });
    const note = triangles.length === 0 ? "The slice is empty." : epsilon > offset ? "with the epsilon ball" : "";
    find("span", "slice-axes").replaceChildren(...names, note);
  }
}

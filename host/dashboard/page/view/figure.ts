// One hand in a scene: its links as measured and as commanded, the guard's shapes, and its clutches.
import * as three from "three";
import type { Hand } from "../../../model/hand.js";
import { jointValues, linkPoses, restPose } from "../../../model/kinematics.js";
import { readHand } from "../../../recording/stored-hand.js";
import { COLORS } from "../../../report/plots.js";
import type { Model } from "../../protocol.js";
import { place, seeThrough, shapeMesh, solidGroup } from "./meshes.js";

export interface Posture {
  /** One for each of the hand's joints. */
  readonly joints: readonly number[];
  readonly setPoint?: readonly number[];
  readonly declutched?: readonly string[];
  readonly closest?: readonly string[];
  /** The closest pair is what stops the hand. */
  readonly alarmed?: boolean;
}

export interface Layers {
  readonly commanded: boolean;
  readonly guard: boolean;
  readonly contacts: boolean;
  readonly clutches: boolean;
}

const LINK = new three.MeshLambertMaterial({ color: "#aab6c4" });
const NEAR = new three.MeshLambertMaterial({ color: "#6f9fd8" });
const TOO_NEAR = new three.MeshLambertMaterial({ color: "#dd6a6e" });
const OBSTACLE = seeThrough("#8a93a0", 0.45);
const GUARD = seeThrough("#4aa3c7", 0.3);
/** Pushed back, so that it shows only where it differs from the measured link. */
const COMMANDED = Object.assign(seeThrough(COLORS.commanded, 0.4), {
  polygonOffset: true,
  polygonOffsetFactor: 2,
  polygonOffsetUnits: 200,
});
const ENGAGED = new three.MeshBasicMaterial({ color: COLORS.force, depthTest: false, transparent: true });
const RELEASED = new three.MeshBasicMaterial({ color: COLORS.commanded, depthTest: false, transparent: true });

/** As shares of the hand's radius. */
const CLUTCH_SIZE = 0.022;
const LEAST_RADIUS = 0.02;

export class Figure {
  readonly hand: Hand;
  readonly group = new three.Group();
  /** Round the hand at rest. */
  readonly bounds: three.Sphere;
  readonly #shapes: Model["shapes"];
  readonly #links: three.Group[];
  readonly #ghosts: three.Group[];
  readonly #clutches: { readonly joint: number; readonly marker: three.Mesh }[];
  /** Made when they are first shown. */
  #guards: three.Group[] | undefined;

  constructor({ hand: stored, shapes }: Model) {
    const hand = (this.hand = readHand(stored));
    const rest = linkPoses(hand, jointValues(hand, restPose(hand)));
    this.#shapes = shapes;
    this.#links = hand.links.map(({ collisions }, link) => place(solidGroup(collisions, LINK), rest[link]));
    this.#ghosts = this.#links.map((link) => paint(link.clone(), COMMANDED));
    this.group.add(...this.#links);
    this.bounds = new three.Box3().setFromObject(this.group).getBoundingSphere(new three.Sphere());
    this.bounds.radius = Math.max(this.bounds.radius, LEAST_RADIUS);
    const ball = new three.SphereGeometry(CLUTCH_SIZE * this.bounds.radius);
    this.#clutches = hand.dofs
      .flatMap(({ joints }) => joints.filter(({ breakawayTorque }) => breakawayTorque > 0))
      .map(({ joint }) => ({ joint, marker: new three.Mesh(ball, ENGAGED) }));
    this.group.add(
      ...this.#ghosts,
      solidGroup(hand.guard.obstacles, OBSTACLE),
      ...this.#clutches.map(({ marker }) => marker),
    );
  }

  get hasClutches(): boolean {
    return this.#clutches.length > 0;
  }

  pose({ joints, setPoint, declutched, closest, alarmed }: Posture, layers: Layers): void {
    const { hand } = this;
    const poses = linkPoses(hand, joints);
    const commanded = setPoint && linkPoses(hand, jointValues(hand, setPoint));
    if (layers.guard) this.#guards ??= this.#makeGuards();
    hand.links.forEach(({ name }, link) => {
      paint(place(this.#links[link], poses[link]), closest?.includes(name) ? (alarmed ? TOO_NEAR : NEAR) : LINK);
      place(this.#ghosts[link], (commanded ?? poses)[link]).visible = layers.commanded && commanded !== undefined;
      if (this.#guards) place(this.#guards[link], poses[link]).visible = layers.guard;
    });
    for (const { joint, marker } of this.#clutches) {
      const { name, child } = hand.joints[joint];
      place(marker, poses[child]).visible = layers.clutches && declutched !== undefined;
      marker.material = declutched?.includes(name) ? RELEASED : ENGAGED;
    }
  }

  #makeGuards(): three.Group[] {
    const guards = this.#links.map(() => new three.Group());
    for (const shape of this.#shapes) guards[shape.carrier].add(shapeMesh(shape, GUARD));
    this.group.add(...guards);
    return guards;
  }
}

function paint(link: three.Group, material: three.Material): three.Group {
  for (const mesh of link.children) (mesh as three.Mesh).material = material;
  return link;
}

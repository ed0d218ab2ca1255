// What single Inventor and VRML nodes mean: transforms, faces and primitives.
import { InputError } from "../../../files/input-error.js";
import { type InventorNode, numbersOf } from "../../../files/inventor.js";
import {
  addPolygon,
  cornersOf,
  EXPORT_AGAIN,
  runsOf,
  scaling,
  type Soup,
  stripTriangles,
  toVec3,
  turning,
} from "../../../files/meshes/soup.js";
import type * as affine from "../../../math/affine.js";
import * as homogeneous from "../../../math/homogeneous.js";
import * as transform from "../../../math/transform.js";
import type { Vec3 } from "../../../math/types.js";
import * as vec3 from "../../../math/vec3.js";

/** The corners of a round shape that has to become a mesh. */
export const SIDES = 48;

const scalar = (node: InventorNode, name: string, fallback: number): number => numbersOf(node, name, [fallback])[0];
const vector = (node: InventorNode, name: string, fallback = vec3.ZERO): Vec3 =>
  toVec3(numbersOf(node, name, fallback));

export const namedAxis = (name: string): Vec3 =>
  toVec3(["x", "y", "z"].map((axis) => Number(axis === name.toLowerCase())));

/** The node's transform, if it is one. */
export function nodeMatrix(node: InventorNode): affine.Affine | undefined {
  const shift = (name: string): affine.Affine => transform.fromTranslation(vector(node, name));
  const scale = (): affine.Affine =>
    scaling(vector(node, node.fields.has("scale") ? "scale" : "scaleFactor", [1, 1, 1]));
  const turn = (name: string): affine.Affine => {
    const [x, y, z, angle] = numbersOf(node, name, [0, 0, 1, 0]);
    return turning([x, y, z], angle);
  };
  switch (node.type) {
    case "Translation":
      return shift("translation");
    case "Rotation":
      return turn("rotation");
    case "RotationXYZ":
      return turning(namedAxis(String(node.fields.get("axis")?.[0] ?? "X")), scalar(node, "angle", 0));
    case "Scale":
    case "SoScale":
      return scale();
    case "MatrixTransform":
      // Inventor's vectors are rows, so its matrices are the transposes of ours.
      return homogeneous
        .transpose(numbersOf(node, "matrix", homogeneous.fromTransform(transform.IDENTITY)))
        .slice(0, 12);
    case "Transform": {
      const [center, stretch] = [shift("center"), turn("scaleOrientation")];
      const steps = [
        shift("translation"),
        center,
        turn("rotation"),
        stretch,
        scale(),
        ...[stretch, center].map(transform.invert),
      ];
      return steps.reduce((product, step) => transform.compose(product, step));
    }
    default:
      return undefined;
  }
}

/** The points that the node sets for the faces after it, if it sets any. */
export function nodePoints(node: InventorNode): Vec3[] | undefined {
  const name = node.type === "VertexProperty" ? "vertex" : "point";
  const sets = ["Coordinate3", "Coordinate", "VertexProperty"].includes(node.type) && node.fields.has(name);
  return sets ? runsOf(numbersOf(node, name), 3).map(toVec3) : undefined;
}

/** The node's faces over `points`, if it is a set of faces or strips. */
export function nodeFaces(node: InventorNode, points: readonly Vec3[]): Soup | undefined {
  const [, indexed, kind] = /^(Indexed)?(Face|TriangleStrip)Set$/.exec(node.type) ?? [];
  if (kind === undefined) return undefined;
  const runs = indexed ? indexedRuns(node) : countedRuns(node, points.length);
  const soup: Soup = [];
  for (const face of kind === "Face" ? runs : runs.flatMap(stripTriangles)) {
    addPolygon(soup, cornersOf(points, face, node.place), node.place);
  }
  return soup;
}

function indexedRuns(node: InventorNode): number[][] {
  const runs: number[][] = [[]];
  for (const index of numbersOf(node, "coordIndex")) {
    if (index < 0) runs.push([]);
    else runs[runs.length - 1].push(index);
  }
  return runs;
}

/** A count of -1, which is the default, takes all the points that are left. */
function countedRuns(node: InventorNode, points: number): number[][] {
  let next = scalar(node, "startIndex", 0);
  return (node.fields.has("numVertices") ? numbersOf(node, "numVertices") : [-1]).map((count) => {
    if (next < 0 || next + count > points)
      throw new InputError(`the faces need more points than there are. ${EXPORT_AGAIN}`, node.place);
    return Array.from({ length: count < 0 ? points - next : count }, () => next++);
  });
}

/** A shape that fills a cube of side 1, with its axis along z, and the matrix that gives it its size. */
export interface Primitive {
  readonly kind: "box" | "sphere" | "cylinder" | "cone";
  readonly matrix: affine.Affine;
}

export function nodePrimitive(node: InventorNode): Primitive | undefined {
  // Inventor's cylinders and cones run along y.
  const upright = (radius: number): affine.Affine =>
    transform.compose(turning([1, 0, 0], -Math.PI / 2), scaling([2 * radius, 2 * radius, scalar(node, "height", 2)]));
  switch (node.type) {
    case "Cube":
      return {
        kind: "box",
        matrix: scaling(toVec3(["width", "height", "depth"].map((side) => scalar(node, side, 2)))),
      };
    case "Box":
      return { kind: "box", matrix: scaling(vector(node, "size", [2, 2, 2])) };
    case "Sphere":
      return { kind: "sphere", matrix: scaling(2 * scalar(node, "radius", 1)) };
    case "Cylinder":
      return { kind: "cylinder", matrix: upright(scalar(node, "radius", 1)) };
    case "Cone":
      return { kind: "cone", matrix: upright(scalar(node, "bottomRadius", 1)) };
    default:
      return undefined;
  }
}

/** A primitive's unit shape as triangles, by turning its outline about z. */
export function tessellate(kind: Primitive["kind"], node: Pick<InventorNode, "place">): Soup {
  const sides = kind === "box" ? 4 : SIDES;
  const radius = kind === "box" ? Math.SQRT1_2 : 0.5;
  const arc = Array.from({ length: SIDES / 2 - 1 }, (_, step) => ((step + 1) * 2 * Math.PI) / SIDES);
  const rims = { sphere: arc.map((angle) => [Math.sin(angle) / 2, -Math.cos(angle) / 2]), cone: [[radius, -0.5]] };
  const outline = [
    [0, -0.5],
    ...(kind === "sphere" || kind === "cone"
      ? rims[kind]
      : [
          [radius, -0.5],
          [radius, 0.5],
        ]),
    [0, 0.5],
  ];
  const point = (ring: number, side: number): Vec3 => {
    const angle = (((side % sides) + 0.5) * 2 * Math.PI) / sides;
    return [outline[ring][0] * Math.cos(angle), outline[ring][0] * Math.sin(angle), outline[ring][1]];
  };
  const soup: Soup = [];
  for (let ring = 1; ring < outline.length; ring++) {
    for (let side = 0; side < sides; side++) {
      addPolygon(
        soup,
        [point(ring - 1, side), point(ring - 1, side + 1), point(ring, side + 1), point(ring, side)],
        node.place,
      );
    }
  }
  return soup;
}

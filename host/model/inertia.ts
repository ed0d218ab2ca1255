// Inertia tensors: whether one is possible, and an estimate from geometry where it is not.
import { meshBounds } from "../files/mesh.js";
import * as aabb from "../math/aabb.js";
import * as mat3 from "../math/mat3.js";
import * as transform from "../math/transform.js";
import type { Mat3, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import type { Geometry, Inertial, Solid } from "./hand.js";

/** In kg/m³: between hollow printed plastic and a servo. */
const DENSITY = 1000;
/** In metres. A mass with no geometry is a ball this large. */
const BARE_RADIUS = 0.005;
/** In metres. Flat shapes count as this thick, so that they have a mass. */
const MIN_THICKNESS = 0.001;
/** In metres. A radius of gyration this far past a link's geometry is a placeholder, such as `ixx="1"`. */
const GYRATION_ALLOWANCE = 0.3;

const diagonal = (x: number, y: number, z: number): Mat3 => [x, 0, 0, 0, y, 0, 0, 0, z];

const MASSLESS: Inertial = { mass: 0, center: vec3.ZERO, inertia: diagonal(0, 0, 0) };

export function rotateInertia(inertia: Mat3, rotation: Mat3): Mat3 {
  return mat3.multiply(mat3.multiply(rotation, inertia), mat3.transpose(rotation));
}

/** The centre and the sides of the box around a shape, in its own frame. */
function boxAround(geometry: Geometry): { center: Vec3; size: Vec3 } {
  if (geometry.kind === "box") return { center: vec3.ZERO, size: geometry.size };
  if (geometry.kind === "mesh") {
    const box = meshBounds(geometry.mesh);
    return { center: aabb.center(box), size: aabb.size(box) };
  }
  const width = 2 * geometry.radius;
  return { center: vec3.ZERO, size: [width, width, geometry.kind === "sphere" ? width : geometry.length] };
}

/** A bound on how far the solids reach from their frame's origin. */
export function reachOf(solids: readonly Solid[]): number {
  return solids.reduce((reach, { origin, geometry }) => {
    const { center, size } = boxAround(geometry);
    return Math.max(reach, vec3.norm(transform.apply(origin, center)) + vec3.norm(size) / 2);
  }, 0);
}

/** Whether some real body of about the size of `solids` has this inertia. */
export function isPossible({ mass, inertia }: Inertial, solids: readonly Solid[]): boolean {
  const half = mat3.trace(inertia) / 2;
  // The second moments of mass are positive definite just when the principal inertias make a triangle.
  const moments = mat3.add(mat3.scale(mat3.IDENTITY, half), mat3.scale(inertia, -1));
  const definite = moments[0] > 0 && moments[0] * moments[4] > moments[1] ** 2 && mat3.determinant(moments) > 0;
  return mass > 0 && definite && Math.sqrt(half / mass) <= reachOf(solids) + GYRATION_ALLOWANCE;
}

/** For each shape: how much of its box it fills, and its second moments over the squares of the box's sides. */
const SHAPE_MOMENTS: Record<Geometry["kind"], { fill: number; moments: Vec3 }> = {
  box: { fill: 1, moments: [1 / 12, 1 / 12, 1 / 12] },
  cylinder: { fill: Math.PI / 4, moments: [1 / 16, 1 / 16, 1 / 12] },
  sphere: { fill: Math.PI / 6, moments: [1 / 20, 1 / 20, 1 / 20] },
  // A mesh need not be closed, so it counts as its box, filled as a rounded part fills it.
  mesh: { fill: 2 / 3, moments: [1 / 12, 1 / 12, 1 / 12] },
};

function solidInertial({ origin, geometry }: Solid): Inertial {
  const { center, size } = boxAround(geometry);
  const sides = size.map((side) => Math.max(side, MIN_THICKNESS));
  const { fill, moments } = SHAPE_MOMENTS[geometry.kind];
  const mass = DENSITY * fill * sides[0] * sides[1] * sides[2];
  const [x, y, z] = sides.map((side, axis) => mass * moments[axis] * side * side);
  const inertia = rotateInertia(diagonal(y + z, x + z, x + y), transform.rotation(origin));
  return { mass, center: transform.apply(origin, center), inertia };
}

/** In m³, and roughly: overlaps count twice, and a mesh is judged by its box. */
export const volumeOf = (solids: readonly Solid[]): number =>
  solids.reduce((sum, solid) => sum + solidInertial(solid).mass / DENSITY, 0);

/** Several bodies, given in one frame, as one. */
function combineInertials(parts: readonly Inertial[]): Inertial {
  const mass = parts.reduce((sum, part) => sum + part.mass, 0);
  if (mass === 0) return MASSLESS;
  const center = parts.map((part) => vec3.scale(part.center, part.mass / mass)).reduce(vec3.add);
  const shifted = parts.map((part) => {
    const arm = vec3.subtract(part.center, center);
    const offAxis = mat3.add(mat3.scale(mat3.IDENTITY, vec3.dot(arm, arm)), mat3.scale(mat3.outer(arm, arm), -1));
    return mat3.add(part.inertia, mat3.scale(offAxis, part.mass));
  });
  return { mass, center, inertia: shifted.reduce(mat3.add) };
}

/** The inertia of the solids at an even density. A positive mass in `given` is kept, with its centre. */
export function estimateInertial(solids: readonly Solid[], given?: Inertial): Inertial {
  if (given === undefined || given.mass <= 0) return combineInertials(solids.map(solidInertial));
  const ball: Solid = { origin: transform.IDENTITY, geometry: { kind: "sphere", radius: BARE_RADIUS } };
  const even = estimateInertial(solids.length > 0 ? solids : [ball]);
  return { ...given, inertia: mat3.scale(even.inertia, given.mass / even.mass) };
}

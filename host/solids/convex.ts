// Convex solids, known by their farthest point in any direction.
import type { Transform, Vec3 } from "../math/types.js";
import type { Geometry } from "./solid.js";

/** Every point within `radius` of a convex core. A sphere's core is its centre. */
export interface Convex {
  readonly kind: "box" | "cylinder" | "hull";
  /** A box's or cylinder's half size, or three coordinates for each point of a hull. */
  readonly numbers: readonly number[];
  readonly radius: number;
}

export type Primitive = Exclude<Geometry, { kind: "mesh" }>;

export const hullOf = (coordinates: readonly number[], radius = 0): Convex => ({
  kind: "hull",
  numbers: coordinates,
  radius,
});

export function halfSizeOf(primitive: Primitive): Vec3 {
  if (primitive.kind === "box") return [primitive.size[0] / 2, primitive.size[1] / 2, primitive.size[2] / 2];
  const { radius } = primitive;
  return [radius, radius, primitive.kind === "sphere" ? radius : primitive.length / 2];
}

export function convexOf(primitive: Primitive): Convex {
  if (primitive.kind === "sphere") return hullOf([0, 0, 0], primitive.radius);
  return { kind: primitive.kind, numbers: halfSizeOf(primitive), radius: 0 };
}

/** Writes to `out` the point of the core that is farthest along `direction`. */
function support({ kind, numbers }: Convex, direction: Float64Array, out: Float64Array): void {
  const x = direction[0];
  const y = direction[1];
  const z = direction[2];
  if (kind === "hull") {
    let farthest = 0;
    let reach = -Infinity;
    for (let index = 0; index < numbers.length; index += 3) {
      const along = numbers[index] * x + numbers[index + 1] * y + numbers[index + 2] * z;
      if (along <= reach) continue;
      reach = along;
      farthest = index;
    }
    for (let axis = 0; axis < 3; axis++) out[axis] = numbers[farthest + axis];
    return;
  }
  if (kind === "box") {
    out[0] = x < 0 ? -numbers[0] : numbers[0];
    out[1] = y < 0 ? -numbers[1] : numbers[1];
  } else {
    const sideways = Math.sqrt(x * x + y * y);
    const toRim = sideways === 0 ? 0 : numbers[0] / sideways;
    out[0] = x * toRim;
    out[1] = y * toRim;
  }
  out[2] = z < 0 ? -numbers[2] : numbers[2];
}

const turned = new Float64Array(3);
const onB = new Float64Array(3);

/**
 * The point of the set a - b that is farthest along `direction`, where `m` is b's frame seen from a's. Writes that
 * point to `out[3..5]`, and the point of `a` that gives it to `out[0..2]`.
 */
export function supportOfDifference(
  a: Convex,
  b: Convex,
  m: Transform,
  direction: Float64Array,
  out: Float64Array,
): void {
  support(a, direction, out);
  for (let axis = 0; axis < 3; axis++) {
    turned[axis] = -(m[axis] * direction[0] + m[axis + 4] * direction[1] + m[axis + 8] * direction[2]);
  }
  support(b, turned, onB);
  for (let axis = 0, row = 0; axis < 3; axis++, row += 4) {
    out[axis + 3] = out[axis] - (m[row] * onB[0] + m[row + 1] * onB[1] + m[row + 2] * onB[2] + m[row + 3]);
  }
}

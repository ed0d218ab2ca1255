// Euler angles in all twelve orders, about moving or fixed axes.
import * as mat3 from "./mat3.js";
import { GIMBAL_LOCK } from "./quat.js";
import type { Mat3, Vec3 } from "./types.js";
import * as vec3 from "./vec3.js";

export const ORDERS = ["xyz", "xzy", "yxz", "yzx", "zxy", "zyx", "xyx", "xzx", "yxy", "yzy", "zxz", "zyz"] as const;

export type Order = (typeof ORDERS)[number];

/** Each turn is about an axis of the body as turned so far (`moving`), or about an axis of the world (`fixed`). */
export type Axes = "moving" | "fixed";

const reversed = ([a, b, c]: Vec3): Vec3 => [c, b, a];
const turn = (axis: number, angle: number): Mat3 => mat3.fromAxisAngle(vec3.at(mat3.IDENTITY, axis), angle);

/** Turns about fixed axes are the same turns about moving axes, in reverse. */
const asMoving = (values: Vec3, axes: Axes): Vec3 => (axes === "moving" ? values : reversed(values));

function movingAxes(order: Order, axes: Axes): Vec3 {
  const [first, second, third] = Array.from(order, (letter) => "xyz".indexOf(letter));
  return asMoving([first, second, third], axes);
}

export function toMatrix(angles: Vec3, order: Order, axes: Axes): Mat3 {
  const [first, second, third] = movingAxes(order, axes);
  const [a, b, c] = asMoving(angles, axes);
  return mat3.multiply(mat3.multiply(turn(first, a), turn(second, b)), turn(third, c));
}

/**
 * The middle angle is from -π/2 to π/2, or from 0 to π if the first axis is also the last. The others are from -π to π.
 * In gimbal lock the first angle about moving axes is 0, or the last about fixed axes.
 */
export function fromMatrix(m: Mat3, order: Order, axes: Axes): Vec3 {
  const [first, second, third] = movingAxes(order, axes);
  const other = 3 - first - second;
  const sign = second === (first + 1) % 3 ? 1 : -1;
  // The last turn leaves its own axis alone, so where that axis points gives the first two angles.
  const pointing = vec3.at(mat3.transpose(m), third);
  const level = Math.hypot(pointing[second], pointing[other]);
  const [turned, b] =
    first === third
      ? [Math.atan2(pointing[second], -sign * pointing[other]), Math.atan2(level, pointing[first])]
      : [Math.atan2(-sign * pointing[second], pointing[other]), Math.atan2(sign * pointing[first], level)];
  const a = level < GIMBAL_LOCK ? 0 : turned;
  // The last angle is whatever is left, which makes up for the first being ill-defined near gimbal lock.
  const rest = mat3.multiply(mat3.transpose(mat3.multiply(turn(first, a), turn(second, b))), m);
  const [u, v] = [(third + 1) % 3, (third + 2) % 3];
  return asMoving([a, b, Math.atan2(rest[3 * v + u], rest[3 * u + u])], axes);
}

// 3x3 matrices, and rotations as matrices.
import type { Mat3, Vec3 } from "./types.js";

export const IDENTITY: Mat3 = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export function multiply(a: Mat3, b: Mat3): Mat3 {
  const product: number[] = [];
  for (let row = 0; row < 9; row += 3) {
    for (let column = 0; column < 3; column++) {
      product.push(a[row] * b[column] + a[row + 1] * b[column + 3] + a[row + 2] * b[column + 6]);
    }
  }
  return product;
}

export const transpose = (m: Mat3): Mat3 => [m[0], m[3], m[6], m[1], m[4], m[7], m[2], m[5], m[8]];

export function apply(m: Mat3, [x, y, z]: Vec3): Vec3 {
  return [m[0] * x + m[1] * y + m[2] * z, m[3] * x + m[4] * y + m[5] * z, m[6] * x + m[7] * y + m[8] * z];
}

/** The rotation by `angle` about the unit vector `axis`. */
export function fromAxisAngle([x, y, z]: Vec3, angle: number): Mat3 {
  const c = Math.cos(angle);
  const s = Math.sin(angle);
  const t = 1 - c;
  // prettier-ignore
  return [
    t * x * x + c,     t * x * y - s * z, t * x * z + s * y,
    t * x * y + s * z, t * y * y + c,     t * y * z - s * x,
    t * x * z - s * y, t * y * z + s * x, t * z * z + c,
  ];
}

/** Roll, pitch and yaw turn about the fixed axes x, y and z, as in URDF. */
export function fromRollPitchYaw([roll, pitch, yaw]: Vec3): Mat3 {
  const tilt = multiply(fromAxisAngle([0, 1, 0], pitch), fromAxisAngle([1, 0, 0], roll));
  return multiply(fromAxisAngle([0, 0, 1], yaw), tilt);
}

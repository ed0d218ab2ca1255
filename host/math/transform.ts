// Rigid transforms.
import * as mat3 from "./mat3.js";
import type { Mat3, Transform, Vec3 } from "./types.js";
import * as vec3 from "./vec3.js";

export const IDENTITY: Transform = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];

export function from(r: Mat3, t: Vec3): Transform {
  return [r[0], r[1], r[2], t[0], r[3], r[4], r[5], t[1], r[6], r[7], r[8], t[2]];
}

export const rotation = (t: Transform): Mat3 => [t[0], t[1], t[2], t[4], t[5], t[6], t[8], t[9], t[10]];
export const translation = (t: Transform): Vec3 => [t[3], t[7], t[11]];

export function applyToVector(t: Transform, [x, y, z]: Vec3): Vec3 {
  return [t[0] * x + t[1] * y + t[2] * z, t[4] * x + t[5] * y + t[6] * z, t[8] * x + t[9] * y + t[10] * z];
}

export const apply = (t: Transform, point: Vec3): Vec3 => vec3.add(applyToVector(t, point), translation(t));

/** The transform that applies `b`, then `a`. */
export function compose(a: Transform, b: Transform): Transform {
  const product: number[] = [];
  for (let row = 0; row < 12; row += 4) {
    for (let column = 0; column < 4; column++) {
      const shift = column === 3 ? a[row + 3] : 0;
      product.push(a[row] * b[column] + a[row + 1] * b[column + 4] + a[row + 2] * b[column + 8] + shift);
    }
  }
  return product;
}

export function invert(t: Transform): Transform {
  const back = mat3.transpose(rotation(t));
  return from(back, vec3.scale(mat3.apply(back, translation(t)), -1));
}

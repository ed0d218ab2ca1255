// The transform that best lays one set of points on another (Umeyama, 1991).
import * as affine from "./affine.js";
import * as mat3 from "./mat3.js";
import * as transform from "./transform.js";
import type { Mat3, Vec3 } from "./types.js";
import * as vec3 from "./vec3.js";

export interface Alignment {
  /** Scales, then rotates, then translates. It is rigid if the scale is 1. */
  readonly transform: affine.Affine;
  readonly scale: number;
  /** Never a reflection. */
  readonly rotation: Mat3;
  readonly translation: Vec3;
  /** The root of the mean squared distance that is left between partners. */
  readonly rmsError: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value);

/** Summed as offsets from the first point, so that points which coincide give that very point. */
function centroid(points: readonly Vec3[]): Vec3 {
  const total = points.map((point) => vec3.subtract(point, points[0])).reduce(vec3.add);
  return vec3.add(points[0], vec3.scale(total, 1 / points.length));
}

/**
 * Takes each `from[i]` as near to `to[i]` as can be, by least squares. Points in a line leave the turn about that line
 * open, and the answer is then one of those that fit equally well.
 */
export function alignPoints(
  from: readonly Vec3[],
  to: readonly Vec3[],
  { withScale = false }: { readonly withScale?: boolean } = {},
): Alignment {
  if (from.length !== to.length || from.length === 0) {
    throw new RangeError(
      `Cannot align ${from.length} points with ${to.length}. Give one or more, each with a partner.`,
    );
  }
  const [fromCenter, toCenter] = [centroid(from), centroid(to)];
  const offsets = from.map((point) => vec3.subtract(point, fromCenter));
  const covariance = offsets.map((offset, at) => mat3.outer(vec3.subtract(to[at], toCenter), offset)).reduce(mat3.add);
  const rotation = covariance.every((value) => value === 0) ? mat3.IDENTITY : mat3.orthonormalize(covariance);
  const spread = sum(offsets.map((offset) => vec3.dot(offset, offset)));
  const scale = withScale && spread > 0 ? mat3.trace(mat3.multiply(mat3.transpose(rotation), covariance)) / spread : 1;
  const translation = vec3.subtract(toCenter, vec3.scale(mat3.apply(rotation, fromCenter), scale));
  const fit = affine.from(rotation, translation, scale);
  const squaredErrors = from.map((point, at) => vec3.distance(transform.apply(fit, point), to[at]) ** 2);
  return { transform: fit, scale, rotation, translation, rmsError: Math.sqrt(sum(squaredErrors) / from.length) };
}

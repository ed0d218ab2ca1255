// Planes in three dimensions.
import { type Line, PARALLEL, pointAt } from "./line.js";
import * as transform from "./transform.js";
import type { Transform, Vec3 } from "./types.js";
import * as vec3 from "./vec3.js";

/** The points p for which `normal · p` is `offset`. */
export interface Plane {
  /** A unit vector. */
  readonly normal: Vec3;
  readonly offset: number;
}

/** `normal` may have any length but zero. */
export function fromPointAndNormal(point: Vec3, normal: Vec3): Plane {
  const unit = vec3.normalize(normal);
  return { normal: unit, offset: vec3.dot(unit, point) };
}

/** The points run anticlockwise as seen from the normal's side. Undefined if they are in a line. */
export function through(a: Vec3, b: Vec3, c: Vec3): Plane | undefined {
  const normal = vec3.cross(vec3.subtract(b, a), vec3.subtract(c, a));
  const spansArea = vec3.norm(normal) > PARALLEL * vec3.distance(a, b) * vec3.distance(a, c);
  return spansArea ? fromPointAndNormal(a, normal) : undefined;
}

/** Positive on the normal's side. */
export const signedDistance = (plane: Plane, point: Vec3): number => vec3.dot(plane.normal, point) - plane.offset;

export function project(plane: Plane, point: Vec3): Vec3 {
  return vec3.subtract(point, vec3.scale(plane.normal, signedDistance(plane, point)));
}

/** Undefined if the line is parallel to the plane. */
export function intersectLine(plane: Plane, line: Line): Vec3 | undefined {
  const slope = vec3.dot(plane.normal, line.direction);
  return Math.abs(slope) < PARALLEL ? undefined : pointAt(line, -signedDistance(plane, line.origin) / slope);
}

/** Undefined if the planes are parallel. */
export function intersectPlane(a: Plane, b: Plane): Line | undefined {
  const along = vec3.cross(a.normal, b.normal);
  const sine = vec3.norm(along);
  if (sine < PARALLEL) return undefined;
  const blend = vec3.subtract(vec3.scale(b.normal, a.offset), vec3.scale(a.normal, b.offset));
  return { origin: vec3.scale(vec3.cross(blend, along), 1 / sine ** 2), direction: vec3.scale(along, 1 / sine) };
}

export function transformed({ normal, offset }: Plane, by: Transform): Plane {
  return fromPointAndNormal(transform.apply(by, vec3.scale(normal, offset)), transform.applyToVector(by, normal));
}

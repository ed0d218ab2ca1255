// Straight lines and rays in three dimensions.
import * as transform from "./transform.js";
import type { Transform, Vec3 } from "./types.js";
import * as vec3 from "./vec3.js";

export interface Line {
  readonly origin: Vec3;
  /** A unit vector. */
  readonly direction: Vec3;
}

/** The sine of the angle below which two directions are parallel. */
export const PARALLEL = 1e-12;

/** The line that starts at `from` and runs towards `to`, which must differ from it. */
export const through = (from: Vec3, to: Vec3): Line => ({
  origin: from,
  direction: vec3.normalize(vec3.subtract(to, from)),
});

export const pointAt = (line: Line, along: number): Vec3 => vec3.add(line.origin, vec3.scale(line.direction, along));

/** How far along the line its nearest point to `point` is. */
export const parameterOf = (line: Line, point: Vec3): number =>
  vec3.dot(vec3.subtract(point, line.origin), line.direction);

export const project = (line: Line, point: Vec3): Vec3 => pointAt(line, parameterOf(line, point));
export const distance = (line: Line, point: Vec3): number => vec3.distance(point, project(line, point));

/** The point of each line that is nearest to the other. For parallel lines, the first is a's origin. */
export function nearestPoints(a: Line, b: Line): [Vec3, Vec3] {
  const normal = vec3.cross(a.direction, b.direction);
  const sine = vec3.norm(normal);
  const moment = vec3.cross(vec3.subtract(b.origin, a.origin), b.direction);
  const onA = pointAt(a, sine < PARALLEL ? 0 : vec3.dot(moment, normal) / sine ** 2);
  return [onA, project(b, onA)];
}

export function transformed({ origin, direction }: Line, by: Transform): Line {
  return { origin: transform.apply(by, origin), direction: transform.applyToVector(by, direction) };
}

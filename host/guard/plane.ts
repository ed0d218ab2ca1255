// Planes: where they meet, and how they cut polygons.
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";

/** The points where `normal · point = offset`. The normal is a unit vector, and points up. */
export interface Plane {
  readonly normal: Vec3;
  readonly offset: number;
}

export type Polygon = readonly Vec3[];

/** Three unit normals that span less volume than this have no usable corner. */
const LEAST_SPAN = 1e-9;

export const planeThrough = (point: Vec3, normal: Vec3): Plane => ({ normal, offset: vec3.dot(normal, point) });

export const heightAbove = (plane: Plane, point: Vec3): number => vec3.dot(plane.normal, point) - plane.offset;

export function cornerOf(a: Plane, b: Plane, c: Plane): Vec3 | undefined {
  const span = vec3.dot(a.normal, vec3.cross(b.normal, c.normal));
  if (Math.abs(span) < LEAST_SPAN) return undefined;
  const term = (own: Plane, next: Plane, last: Plane): Vec3 =>
    vec3.scale(vec3.cross(next.normal, last.normal), own.offset / span);
  return vec3.add(term(a, b, c), vec3.add(term(b, c, a), term(c, a, b)));
}

/** Cuts convex polygons in two. A corner within `thickness` of the plane is on it. */
export function divide(
  polygons: readonly Polygon[],
  plane: Plane,
  thickness: number,
): Record<"below" | "above" | "on", Polygon[]> {
  const sides = { below: [] as Polygon[], above: [] as Polygon[], on: [] as Polygon[] };
  const heightOf = (point: Vec3): number => {
    const height = heightAbove(plane, point);
    return Math.abs(height) < thickness ? 0 : height;
  };
  for (const polygon of polygons) {
    const heights = polygon.map(heightOf);
    const dips = heights.some((height) => height < 0);
    const rises = heights.some((height) => height > 0);
    if (!dips || !rises) {
      (dips ? sides.below : rises ? sides.above : sides.on).push(polygon);
      continue;
    }
    const below: Vec3[] = [];
    const above: Vec3[] = [];
    polygon.forEach((point, index) => {
      const next = (index + 1) % polygon.length;
      if (heights[index] <= 0) below.push(point);
      if (heights[index] >= 0) above.push(point);
      if (heights[index] * heights[next] >= 0) return;
      const crossing = vec3.lerp(point, polygon[next], heights[index] / (heights[index] - heights[next]));
      below.push(crossing);
      above.push(crossing);
    });
    sides.below.push(below);
    sides.above.push(above);
  }
  return sides;
}

/** Each corner once. */
export function pointsOf(polygons: readonly Polygon[]): Vec3[] {
  const points = new Set<Vec3>();
  for (const polygon of polygons) for (const point of polygon) points.add(point);
  return [...points];
}

export const centerOf = (points: readonly Vec3[]): Vec3 => vec3.scale(points.reduce(vec3.add), 1 / points.length);

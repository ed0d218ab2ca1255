// Convex polygons, and how a plane cuts them.
import { signedDistance, type Plane } from "../math/plane.js";
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";

export type Polygon = readonly Vec3[];

/** Cuts convex polygons in two. A corner within `thickness` of the plane is on it. */
export function divide(
  polygons: readonly Polygon[],
  plane: Plane,
  thickness: number,
): Record<"below" | "above" | "on", Polygon[]> {
  const sides = { below: [] as Polygon[], above: [] as Polygon[], on: [] as Polygon[] };
  const heightOf = (point: Vec3): number => {
    const height = signedDistance(plane, point);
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

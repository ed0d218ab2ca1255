// How sharply a surface bends under a fingertip.
import type { Vec3 } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import type { GraspObject } from "./object.js";

/** In metres: about half a fingertip's pad. */
export const DEFAULT_PROBE_RADIUS = 0.005;

const PROBES = 12;

/**
 * In 1/m, hollow or round alike: that of the sphere which falls as far from its tangent plane, `radius` from the point,
 * as the surface does at most. So an edge within `radius` counts, and a fine mesh reads as the shape that it stands for.
 */
export function curvatureAt(object: GraspObject, point: Vec3, normal: Vec3, radius = DEFAULT_PROBE_RADIUS): number {
  const first = vec3.scale(vec3.perpendicular(normal), radius);
  const second = vec3.cross(normal, first);
  let drop = 0;
  for (let probe = 0; probe < PROBES; probe++) {
    const angle = (2 * Math.PI * probe) / PROBES;
    const step = vec3.add(vec3.scale(first, Math.cos(angle)), vec3.scale(second, Math.sin(angle)));
    drop = Math.max(drop, object.surfaceDistance(vec3.add(point, step)));
  }
  return drop < radius ? (2 * drop) / (radius ** 2 - drop ** 2) : Infinity;
}

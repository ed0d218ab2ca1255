// A hull seen as a solid: how deep a point lies in it, and what is left when it shrinks.
import { fromPointAndNormal, signedDistance } from "../math/plane.js";
import * as transform from "../math/transform.js";
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { boxAlong, tightAxes } from "./enclosing-box.js";
import { convexHull, type Hull } from "./hull.js";
import { convexAround, distanceTo } from "./points.js";

/** As a share of the centre's depth. */
const DEEPEST = 0.95;

export interface ConvexSolid {
  /** Negative inside. */
  readonly signedDistance: (point: Vec3) => number;
  /** The corners that are left when every face sinks by a depth from 0 to `deepest`. */
  readonly shrunk: (depth: number) => readonly Vec3[];
  readonly deepest: number;
}

export function convexSolid(hull: Hull): ConvexSolid {
  const planes = hull.faces.map(({ corners, normal }) => fromPointAndNormal(corners[0], normal));
  const convex = convexAround(hull.vertices);
  const depthOf = (point: Vec3): number =>
    planes.reduce((least, plane) => Math.min(least, -signedDistance(plane, point)), planes.length > 0 ? Infinity : 0);
  const center = transform.translation(boxAlong(tightAxes(hull), hull.vertices).frame);
  const known = new Map<number, readonly Vec3[]>([[0, hull.vertices]]);
  // The corners between planes are the faces of the hull of their poles.
  const shrink = (depth: number): Vec3[] => {
    const poles = planes.map((plane) => vec3.scale(plane.normal, 1 / (-signedDistance(plane, center) - depth)));
    return convexHull(poles).faces.map(({ corners, normal }) =>
      vec3.add(center, vec3.scale(normal, 1 / vec3.dot(normal, corners[0]))),
    );
  };
  return {
    signedDistance: (point) => distanceTo(convex, transform.IDENTITY, point) || -depthOf(point),
    shrunk(depth) {
      const corners = known.get(depth) ?? shrink(depth);
      known.set(depth, corners);
      return corners;
    },
    deepest: DEEPEST * depthOf(center),
  };
}

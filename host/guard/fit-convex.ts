// Fits one rounded box or rounded hull around a convex solid. A core is chosen by any means; the radius is then
// measured from every point of the solid, and that alone is what proves containment.
import * as aabb from "../math/aabb.js";
import { fromPointAndNormal, signedDistance, type Plane } from "../math/plane.js";
import * as transform from "../math/transform.js";
import type { Transform, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { hullOf } from "../proximity/convex.js";
import { boxAlong, tightAxes } from "./enclosing-box.js";
import type { Shape } from "./guard-model.js";
import { convexHull, extentOf, HULL_PRECISION, type Hull } from "./hull.js";
import { smallCore } from "./small-core.js";
import { distanceTo, distanceToBox } from "./shapes.js";

/** Added to every radius, in metres, for the board's f32 rounding. */
export const SPARE = 3e-6;

/** A box is so much quicker on the board than a hull that it may be this many tolerances loose. */
export const BOX_ALLOWANCE = 1.4;
/** Roundings tried for a box, from none to a capsule's. */
const BOX_ROUNDINGS = 12;

/** Everything within `slack` of the points' hull. */
export interface Cloud {
  readonly points: readonly Vec3[];
  readonly slack: number;
}

export interface Fit {
  readonly shape: Shape;
  /** What the shape contains, in the frame that its pose is given in. */
  readonly cloud: Cloud;
  /** How far it stands off the collision geometry, at most. */
  readonly looseness: number;
}

/** The same cloud without its inner points. */
export function trimmed({ points, slack }: Cloud): Cloud {
  return { points: convexHull(points).vertices, slack: slack + HULL_PRECISION * extentOf(points) };
}

/** A box if that is within about `tolerance`, else the smallest hull that is, else the tightest that there is. */
export function fitConvex(cloud: Cloud, tolerance: number): Fit {
  const outline = convexHull(cloud.points, tolerance / 8);
  const planes = outline.faces.map(({ corners, normal }) => fromPointAndNormal(corners[0], normal));
  const axes = tightAxes(outline);
  const box = fitBox(cloud, outline, planes, axes);
  if (box.looseness <= BOX_ALLOWANCE * tolerance) return box;
  const center = transform.translation(box.shape.pose);
  const { vertices, depth } = smallCore(outline.vertices, planes, center, tolerance);
  const { frame, halfSize } = boxAlong(axes, vertices);
  const back = transform.invert(frame);
  const local = vertices.map((vertex) => transform.apply(back, vertex));
  const core = hullOf(local.flat());
  const radius = radiusFor(cloud, (point) => distanceTo(core, frame, point));
  const looseness = radius - depth;
  return looseness < box.looseness
    ? { shape: { pose: frame, halfSize, radius, vertices: local }, cloud, looseness }
    : box;
}

function radiusFor({ points, slack }: Cloud, distanceToCore: (point: Vec3) => number): number {
  return points.reduce((radius, point) => Math.max(radius, distanceToCore(point)), 0) + slack + SPARE;
}

function fitBox(cloud: Cloud, outline: Hull, planes: readonly Plane[], axes: Transform): Fit {
  const { frame, halfSize: outer } = boxAlong(axes, outline.vertices);
  const solid = hullOf(outline.vertices.flat());
  const outside = (point: Vec3): number =>
    distanceTo(solid, transform.IDENTITY, point) ||
    planes.reduce((most, plane) => Math.max(most, signedDistance(plane, point)), planes.length > 0 ? -Infinity : 0);
  const rounded = (rounding: number, around: Cloud): Fit => {
    const halfSize = vec3.max(vec3.subtract(outer, [rounding, rounding, rounding]), vec3.ZERO);
    const radius = radiusFor(around, (point) => distanceToBox(frame, halfSize, point));
    const corners = aabb.corners(aabb.fromCenter(vec3.ZERO, halfSize));
    // A rounded box stands farthest off a convex solid over one of its core's corners.
    const looseness = radius + Math.max(...corners.map((corner) => outside(transform.apply(frame, corner))));
    return { shape: { pose: frame, halfSize, radius, vertices: [] }, cloud, looseness };
  };
  const [thinnest] = outer.toSorted((a, b) => a - b);
  const trials = Array.from({ length: BOX_ROUNDINGS + 1 }, (_, step) => {
    const rounding = thinnest * (step / BOX_ROUNDINGS) ** 1.5;
    return { rounding, looseness: rounded(rounding, { points: outline.vertices, slack: 0 }).looseness };
  });
  return rounded(trials.reduce((a, b) => (b.looseness < a.looseness - SPARE ? b : a)).rounding, cloud);
}

// Chooses a few vertices whose hull, once rounded, covers a convex solid. The vertices lie at some depth inside the
// solid and the radius is that depth plus the tolerance, so the rounded hull is never looser than the tolerance. The
// deeper they lie the fewer are needed, until the solid's corners are too sharp to be covered.
import { MAX_VERTICES_PER_SHAPE } from "../../shared/limits.js";
import { signedDistance, type Plane } from "../math/plane.js";
import * as transform from "../math/transform.js";
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { hullOf } from "../proximity/convex.js";
import { convexHull } from "./hull.js";
import { distanceTo, nearestIn } from "./shapes.js";

/** The share of the tolerance that is used here. The rest covers the points that the outline left out. */
const USED = 0.9;
/** The deepest that vertices go, as a share of the centre's depth. */
const DEEPEST = 0.95;
/** Vertices past the limit that are tried, in the hope that pruning frees as many. */
const OVERDRAFT = 6;

export interface Core {
  readonly vertices: readonly Vec3[];
  /** The least depth of a vertex in the solid. */
  readonly depth: number;
}

interface Cover extends Core {
  /** How far the solid stands out of a rounding that is level with its surface. */
  readonly excess: number;
}

/** The solid is the hull of `corners`, and lies below `planes`. If no small core covers it, gives the nearest miss. */
export function smallCore(corners: readonly Vec3[], planes: readonly Plane[], center: Vec3, tolerance: number): Core {
  const allowed = USED * tolerance;
  const deepest = DEEPEST * planes.reduce((least, plane) => Math.min(least, -signedDistance(plane, center)), Infinity);
  const coverAt = (depth: number): Cover =>
    cover(corners, depth === 0 ? corners : shrunk(planes, center, depth), depth, allowed);
  const badness = ({ vertices, excess }: Cover): number =>
    excess <= allowed ? vertices.length : (MAX_VERTICES_PER_SHAPE + OVERDRAFT) * (excess / allowed);
  let best = coverAt(0);
  for (let depth = tolerance; planes.length > 0 && depth < 2 * deepest; depth *= 2) {
    const deeper = coverAt(Math.min(depth, deepest));
    if (badness(deeper) < badness(best)) best = deeper;
    else if (deeper.excess > Math.max(allowed, best.excess)) break;
  }
  const vertices = pruned(best.vertices, corners, best.depth + Math.max(allowed, best.excess));
  return { vertices: vertices.slice(0, MAX_VERTICES_PER_SHAPE), depth: best.depth };
}

/** The corners of what is left when every plane sinks by `depth`: the faces of the planes' polar hull. */
function shrunk(planes: readonly Plane[], center: Vec3, depth: number): Vec3[] {
  const poles = planes.map((plane) => vec3.scale(plane.normal, 1 / (-signedDistance(plane, center) - depth)));
  return convexHull(poles).faces.map(({ corners, normal }) =>
    vec3.add(center, vec3.scale(normal, 1 / vec3.dot(normal, corners[0]))),
  );
}

function farthestAlong(points: readonly Vec3[], direction: Vec3): Vec3 {
  let farthest = points[0];
  for (const point of points) if (vec3.dot(point, direction) > vec3.dot(farthest, direction)) farthest = point;
  return farthest;
}

/** Adds the candidate that reaches towards the corner that is farthest out, until all are covered or none helps. */
function cover(corners: readonly Vec3[], candidates: readonly Vec3[], depth: number, allowed: number): Cover {
  const vertices = [farthestAlong(candidates, [1, 1, 1])];
  // A corner's distance only falls as vertices are added, so an old distance is an upper bound.
  const bounds = corners.map((corner) => vec3.distance(corner, vertices[0]));
  for (;;) {
    const core = hullOf(vertices.flat());
    let worst = 0;
    let distance = 0;
    for (let index = 0; index < corners.length; index++) {
      if (bounds[index] <= Math.max(distance, depth + allowed)) continue;
      bounds[index] = distanceTo(core, transform.IDENTITY, corners[index]);
      if (bounds[index] > distance) [worst, distance] = [index, bounds[index]];
    }
    if (distance <= depth + allowed) return { vertices, depth, excess: allowed };
    const outwards = vec3.subtract(corners[worst], nearestIn(core, transform.IDENTITY, corners[worst]));
    const next = farthestAlong(candidates, outwards);
    if (vertices.includes(next) || vertices.length === MAX_VERTICES_PER_SHAPE + OVERDRAFT) {
      return { vertices, depth, excess: distance - depth };
    }
    vertices.push(next);
  }
}

/** Drops the vertices that later ones have made needless. */
function pruned(vertices: readonly Vec3[], corners: readonly Vec3[], radius: number): readonly Vec3[] {
  let kept = vertices;
  for (const vertex of vertices) {
    const others = kept.filter((other) => other !== vertex);
    if (others.length === 0) break;
    const core = hullOf(others.flat());
    const isCovered = (corner: Vec3): boolean => distanceTo(core, transform.IDENTITY, corner) <= radius;
    const nearest = corners.reduce((a, b) => (vec3.distance(b, vertex) < vec3.distance(a, vertex) ? b : a));
    if (isCovered(nearest) && corners.every(isCovered)) kept = others;
  }
  return kept;
}

// The distance between two convex solids, by the method of Gilbert, Johnson and Keerthi (GJK).
//
// The distance is that from the origin to the set a - b. A simplex of up to four points of that set steps towards the
// origin. This is the innermost loop of every query, so it works on scalars and on state that it reuses.
import type { Transform, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { type Convex, supportOfDifference } from "./convex.js";

/** Solids that are nearer than this, in metres, touch. */
export const TOUCHING = 1e-9;

/** The search ends when the distance is known this well, in metres. */
const PRECISION = 1e-12;
/** Flat-sided solids take a few steps, and cylinders a few dozen. */
const MAX_STEPS = 128;
/** The squared sine of the angle below which a triangle counts as a line. */
const SLIVER = 1e-24;

/** Each corner is a point of `a`, then the point of a - b that it gives. */
const corners = Array.from({ length: 4 }, () => new Float64Array(6));
const weights = new Float64Array(4);
let cornerCount = 0;
/** From the simplex's nearest point to the origin, which is from `a` towards `b`; then its squared length. */
const gap = new Float64Array(4);

/** Takes (x, y, z) as the simplex's nearest point if it beats the last. The caller then sets the weights. */
function improves(x: number, y: number, z: number): boolean {
  const squared = x * x + y * y + z * z;
  if (!(squared < gap[3])) return false;
  gap[0] = -x;
  gap[1] = -y;
  gap[2] = -z;
  gap[3] = squared;
  weights[0] = weights[1] = weights[2] = weights[3] = 0;
  return true;
}

function tryEdge(newest: number, other: number): void {
  const p = corners[newest];
  const x = corners[other][3] - p[3];
  const y = corners[other][4] - p[4];
  const z = corners[other][5] - p[5];
  const t = -(p[3] * x + p[4] * y + p[5] * z) / (x * x + y * y + z * z);
  if (t > 0 && t < 1 && improves(p[3] + t * x, p[4] + t * y, p[5] + t * z)) {
    weights[newest] = 1 - t;
    weights[other] = t;
  }
}

/** Two edges of the face in hand, from its first corner, and their cross product. */
const u = new Float64Array(3);
const v = new Float64Array(3);
const normal = new Float64Array(3);

const squaredLength = (w: Float64Array): number => w[0] * w[0] + w[1] * w[1] + w[2] * w[2];

/** Takes a face in hand, and returns six times the signed volume between it and the origin. */
function spanFace(first: number, second: number, third: number): number {
  const p = corners[first];
  for (let axis = 0; axis < 3; axis++) {
    u[axis] = corners[second][axis + 3] - p[axis + 3];
    v[axis] = corners[third][axis + 3] - p[axis + 3];
  }
  normal[0] = u[1] * v[2] - u[2] * v[1];
  normal[1] = u[2] * v[0] - u[0] * v[2];
  normal[2] = u[0] * v[1] - u[1] * v[0];
  return p[3] * normal[0] + p[4] * normal[1] + p[5] * normal[2];
}

function tryFace(newest: number, second: number, third: number): void {
  const volume = spanFace(newest, second, third);
  const squared = squaredLength(normal);
  if (squared <= SLIVER * squaredLength(u) * squaredLength(v)) return;
  const p = corners[newest];
  const x = p[4] * normal[2] - p[5] * normal[1];
  const y = p[5] * normal[0] - p[3] * normal[2];
  const z = p[3] * normal[1] - p[4] * normal[0];
  const s = (v[0] * x + v[1] * y + v[2] * z) / squared;
  const t = -(u[0] * x + u[1] * y + u[2] * z) / squared;
  // The point comes from the normal, not from the weights: its direction then stays true however short it is.
  const height = volume / squared;
  if (s >= 0 && t >= 0 && s + t <= 1 && improves(height * normal[0], height * normal[1], height * normal[2])) {
    weights[newest] = 1 - s - t;
    weights[second] = s;
    weights[third] = t;
  }
}

function tryTetrahedron(): void {
  const first = spanFace(1, 2, 3);
  const second = spanFace(0, 3, 2);
  const third = spanFace(0, 1, 3);
  const fourth = spanFace(0, 2, 1);
  if (first * second > 0 && first * third > 0 && first * fourth > 0 && improves(0, 0, 0)) {
    const total = first + second + third + fourth;
    weights[0] = first / total;
    weights[1] = second / total;
    weights[2] = third / total;
    weights[3] = fourth / total;
  }
}

/** Adds the corner after the last, and keeps those that carry the nearest point. False if it came no nearer. */
function growSimplex(): boolean {
  const newest = cornerCount;
  const before = gap[3];
  // Faces go first, so that one wins a tie with its own edge.
  for (let second = 0; second < newest; second++) {
    for (let third = second + 1; third < newest; third++) tryFace(newest, second, third);
  }
  for (let other = 0; other < newest; other++) tryEdge(newest, other);
  if (improves(corners[newest][3], corners[newest][4], corners[newest][5])) weights[newest] = 1;
  if (newest === 3) tryTetrahedron();
  if (gap[3] === before) return false;

  cornerCount = 0;
  for (let index = 0; index <= newest; index++) {
    if (weights[index] === 0) continue;
    const kept = corners[index];
    corners[index] = corners[cornerCount];
    corners[cornerCount] = kept;
    weights[cornerCount++] = weights[index];
  }
  return true;
}

/**
 * The gap between two solids, where `m` is b's frame seen from a's: 0 if they touch. Once the gap is known to be
 * `below` or more, the answer may be Infinity.
 */
export function convexDistance(a: Convex, b: Convex, m: Transform, below: number): number {
  const radii = a.radius + b.radius;
  cornerCount = 0;
  gap[0] = m[3];
  gap[1] = m[7];
  gap[2] = m[11];
  gap[3] = Infinity;
  let length = Infinity;
  for (let step = 0; step < MAX_STEPS && length >= TOUCHING; step++) {
    const next = corners[cornerCount];
    supportOfDifference(a, b, m, gap, next);
    if (step > 0) {
      const atLeast = -(next[3] * gap[0] + next[4] * gap[1] + next[5] * gap[2]) / length;
      if (atLeast - radii >= Math.max(below, TOUCHING)) return Infinity;
      if (length - atLeast <= PRECISION) break;
    }
    if (!growSimplex()) break;
    length = Math.sqrt(gap[3]);
  }
  return length - radii < TOUCHING ? 0 : length - radii;
}

/** The nearest points of the last `convexDistance` that was finite, in a's frame. Solids that touch share a point. */
export function lastNearestPoints(a: Convex, b: Convex): [Vec3, Vec3] {
  let core = vec3.ZERO;
  for (let index = 0; index < cornerCount; index++) {
    core = vec3.add(core, vec3.scale(vec3.at(corners[index], 0), weights[index]));
  }
  const along = (fraction: number): Vec3 => vec3.add(core, vec3.scale(vec3.at(gap, 0), fraction));
  const length = Math.sqrt(gap[3]);
  const radii = a.radius + b.radius;
  if (length - radii >= TOUCHING) return [along(a.radius / length), along(1 - b.radius / length)];
  const shared = along(radii === 0 ? 0 : a.radius / radii);
  return [shared, shared];
}

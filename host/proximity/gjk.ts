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

function tryFace(newest: number, second: number, third: number): void {
  const p = corners[newest];
  const ux = corners[second][3] - p[3];
  const uy = corners[second][4] - p[4];
  const uz = corners[second][5] - p[5];
  const vx = corners[third][3] - p[3];
  const vy = corners[third][4] - p[4];
  const vz = corners[third][5] - p[5];
  const nx = uy * vz - uz * vy;
  const ny = uz * vx - ux * vz;
  const nz = ux * vy - uy * vx;
  const squared = nx * nx + ny * ny + nz * nz;
  if (squared <= SLIVER * (ux * ux + uy * uy + uz * uz) * (vx * vx + vy * vy + vz * vz)) return;
  const cx = p[4] * nz - p[5] * ny;
  const cy = p[5] * nx - p[3] * nz;
  const cz = p[3] * ny - p[4] * nx;
  const s = (vx * cx + vy * cy + vz * cz) / squared;
  const t = -(ux * cx + uy * cy + uz * cz) / squared;
  // The point comes from the normal, not from the weights: its direction then stays true however short it is.
  const height = (p[3] * nx + p[4] * ny + p[5] * nz) / squared;
  if (s >= 0 && t >= 0 && s + t <= 1 && improves(height * nx, height * ny, height * nz)) {
    weights[newest] = 1 - s - t;
    weights[second] = s;
    weights[third] = t;
  }
}

/** Six times the signed volume between the origin and three corners. */
function volume(first: number, second: number, third: number): number {
  const p = corners[first];
  const ux = corners[second][3] - p[3];
  const uy = corners[second][4] - p[4];
  const uz = corners[second][5] - p[5];
  const vx = corners[third][3] - p[3];
  const vy = corners[third][4] - p[4];
  const vz = corners[third][5] - p[5];
  return p[3] * (uy * vz - uz * vy) + p[4] * (uz * vx - ux * vz) + p[5] * (ux * vy - uy * vx);
}

function tryTetrahedron(): void {
  const first = volume(1, 2, 3);
  const second = volume(0, 3, 2);
  const third = volume(0, 1, 3);
  const fourth = volume(0, 2, 1);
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

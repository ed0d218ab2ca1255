// The gap between two shapes, by GJK. Any direction proves a lower bound on it, so rounding or an early stop can only
// make the answer cautious. `pose` is always the second shape's frame in the first's.
import { ShapeRecord } from "../generated/records";
import { Pose, Vec } from "../geometry";
import { element } from "../memory";
import { vertices } from "../model/hand";
import { greater, HUGE } from "../scalar";
import { canAfford, COST_GJK_START, COST_GJK_STEP, COST_VERTEX, spend } from "../budget";
import { corner, corners, emptySimplex, growSimplex, nearSquared, nearX, nearY, nearZ } from "./simplex";

/** What `shapeGap` gives when the tick's budget ran out first. */
export const UNFINISHED: f32 = -HUGE;

const MAX_STEPS = 10;
/** The answer is this exact, in metres, plus this share of its distance above the gap that matters. */
const PRECISION: f32 = 1e-6;
const SLACK_SHARE: f32 = 0.08;
/** Cores nearer than this count as overlapping. */
const TOUCHING: f32 = 1e-5;
/** Overlapping cores are drawn in by this much, to find the direction that parts them. */
const INSET: f32 = 0.003;

const VECTORS = memory.data(4 * 12, 4);
const A_SCALE = VECTORS + 24;
const B_SCALE = VECTORS + 36;

/** After `shapeGap`, in the first shape's frame: the direction towards the second, and where they come nearest. */
export function gapNormal(): Vec {
  return element<Vec>(VECTORS, 0);
}

export function gapPoint(): Vec {
  return element<Vec>(VECTORS, 1);
}

let inset = false;
let farX: f32 = 0;
let farY: f32 = 0;
let farZ: f32 = 0;

/** Sets `far` to the point of a shape's core that lies furthest along a direction. */
function findFarthest(shape: ShapeRecord, x: f32, y: f32, z: f32): void {
  if (shape.vertices === 0) {
    const half = changetype<Vec>(shape.halfSize);
    farX = copysign<f32>(half.x, x);
    farY = copysign<f32>(half.y, y);
    farZ = copysign<f32>(half.z, z);
    return;
  }
  let at = vertices + usize(shape.firstVertex) * offsetof<Vec>();
  let best = changetype<Vec>(at);
  let furthest = -HUGE;
  for (const end = at + usize(shape.vertices) * offsetof<Vec>(); at < end; at += offsetof<Vec>()) {
    const vertex = changetype<Vec>(at);
    const along = vertex.x * x + vertex.y * y + vertex.z * z;
    if (along > furthest) {
      furthest = along;
      best = vertex;
    }
  }
  farX = best.x;
  farY = best.y;
  farZ = best.z;
}

function findFarthestInset(shape: ShapeRecord, scale: Vec, x: f32, y: f32, z: f32): void {
  findFarthest(shape, x * scale.x, y * scale.y, z * scale.z);
  farX *= scale.x;
  farY *= scale.y;
  farZ *= scale.z;
}

/** How far apart the cores are along a unit direction. Leaves the pair of points that says so as the next corner. */
function separation(a: ShapeRecord, b: ShapeRecord, pose: Pose, x: f32, y: f32, z: f32): f32 {
  const next = corner(corners);
  if (inset) findFarthestInset(a, changetype<Vec>(A_SCALE), x, y, z);
  else findFarthest(a, x, y, z);
  next.ax = farX;
  next.ay = farY;
  next.az = farZ;
  const bx = -(pose.xx * x + pose.yx * y + pose.zx * z);
  const by = -(pose.xy * x + pose.yy * y + pose.zy * z);
  const bz = -(pose.xz * x + pose.yz * y + pose.zz * z);
  if (inset) findFarthestInset(b, changetype<Vec>(B_SCALE), bx, by, bz);
  else findFarthest(b, bx, by, bz);
  next.set(
    pose.xx * farX + pose.xy * farY + pose.xz * farZ + pose.x - next.ax,
    pose.yx * farX + pose.yy * farY + pose.yz * farZ + pose.y - next.ay,
    pose.zx * farX + pose.zy * farY + pose.zz * farZ + pose.z - next.az,
  );
  return next.x * x + next.y * y + next.z * z;
}

function stepCost(a: ShapeRecord, b: ShapeRecord): i32 {
  return COST_GJK_STEP + (i32(a.vertices) + i32(b.vertices)) * COST_VERTEX;
}

/** The gap between the shapes along one unit direction from the first to the second. */
export function gapAlong(a: ShapeRecord, b: ShapeRecord, pose: Pose, x: f32, y: f32, z: f32): f32 {
  spend(stepCost(a, b) >> 1);
  emptySimplex();
  return separation(a, b, pose, x, y, z) - a.radius - b.radius;
}

function locateGap(): void {
  const point = gapPoint();
  point.set(0, 0, 0);
  for (let index = 0; index < corners; index++) {
    const at = corner(index);
    point.set(point.x + at.ax * at.weight, point.y + at.ay * at.weight, point.z + at.az * at.weight);
  }
}

/** The cores' gap: not above 0 when they overlap. It stops at `enough`, and is most exact near `critical`. */
function coreGap(a: ShapeRecord, b: ShapeRecord, pose: Pose, enough: f32, critical: f32): f32 {
  const cost = stepCost(a, b);
  let x = pose.x;
  let y = pose.y;
  let z = pose.z + 1e-9;
  let length = sqrt<f32>(x * x + y * y + z * z);
  let upper = HUGE;
  let lower = -HUGE * 0.5;
  emptySimplex();
  for (let step = 0; step < MAX_STEPS; step++) {
    if (!canAfford(cost)) return UNFINISHED;
    spend(cost);
    const scale = f32(1) / length;
    const bound = separation(a, b, pose, x * scale, y * scale, z * scale);
    if (bound > lower) {
      lower = bound;
      gapNormal().set(x * scale, y * scale, z * scale);
    }
    if (lower >= enough || upper - lower <= PRECISION + greater(lower - critical, 0) * SLACK_SHARE) break;
    if (!growSimplex()) break;
    length = sqrt<f32>(nearSquared);
    if (length < TOUCHING || !(length < upper)) break;
    upper = length;
    x = nearX;
    y = nearY;
    z = nearZ;
  }
  return lower;
}

function insetShare(half: f32): f32 {
  return half > INSET * 1.25 ? f32(1) - INSET / half : 0.2;
}

function setInset(scale: usize, shape: ShapeRecord): void {
  const half = changetype<Vec>(shape.halfSize);
  changetype<Vec>(scale).set(insetShare(half.x), insetShare(half.y), insetShare(half.z));
}

/** A lower bound on the gap, negative where the shapes overlap, so that a motion out of an overlap shows as one. */
export function shapeGap(a: ShapeRecord, b: ShapeRecord, pose: Pose, enough: f32, critical: f32): f32 {
  const radii = a.radius + b.radius;
  spend(COST_GJK_START);
  const gap = coreGap(a, b, pose, enough + radii, critical + radii);
  if (gap === UNFINISHED) return UNFINISHED;
  if (gap > 0) {
    if (gap - radii < critical) locateGap();
    return gap - radii;
  }
  setInset(A_SCALE, a);
  setInset(B_SCALE, b);
  inset = true;
  const insetGap = coreGap(a, b, pose, HUGE, HUGE);
  inset = false;
  if (insetGap === UNFINISHED) return UNFINISHED;
  locateGap();
  const normal = gapNormal();
  return greater(gap - radii, gapAlong(a, b, pose, normal.x, normal.y, normal.z));
}

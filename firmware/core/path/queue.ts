// The path: a ring of knots joined by cubic Hermite segments. Segment n runs from knot n to knot n + 1, so position
// and velocity are continuous by construction.
import { PATH_ACCELERATION_SHARE } from "../../../shared/limits";
import { dofState } from "../dof";
import { SegmentItem } from "../generated/records";
import { clearWords, copyWords, element } from "../memory";
import { dofCount, rate } from "../model/hand";
import { greater, lesser, within } from "../scalar";

/**
 * A knot, with the facts of the segment that ends at it. The pace is path time over real time: the follower lowers it
 * to keep every DOF within its limits without leaving the path.
 */
@unmanaged
export class Knot {
  duration!: f32;
  topPace!: f32;
  /** How fast the pace may change, a second. */
  paceRate!: f32;

  /** The items of all DOFs follow the struct. */
  get items(): usize {
    return changetype<usize>(this) + offsetof<Knot>();
  }
}

/** A place on the path. */
@unmanaged
export class Cursor {
  segment!: i32;
  time!: f32;

  moveTo(other: Cursor): void {
    this.segment = other.segment;
    this.time = other.time;
  }

  isBefore(other: Cursor): bool {
    return this.segment < other.segment || (this.segment === other.segment && this.time < other.time);
  }
}

const QUEUE_BYTES = 5120;
const MAX_KNOTS = 65;
/** Rounding on the way to f32 may carry a path this far past a limit. The set point is clamped all the same. */
const RANGE_TOLERANCE: f32 = 2e-5;

const CURSORS = memory.data(16, 4);

let knots: usize = 0;
let knotBytes: usize = 0;
let slots: u32 = 1;
/** One past the last segment. */
export let endSegment = 0;

/** Where the set point is. */
export function cursor(): Cursor {
  return element<Cursor>(CURSORS, 0);
}

/** How far the guard has proven the path clear. The set point never passes it. */
export function horizon(): Cursor {
  return element<Cursor>(CURSORS, 1);
}

/** Takes its memory from `start`, leaving a quarter of what there is up to `end`. Returns the end of what it took. */
export function openQueue(start: usize, end: usize): usize {
  knots = start;
  knotBytes = offsetof<Knot>() + usize(dofCount) * offsetof<SegmentItem>();
  slots = min<u32>(MAX_KNOTS, min<u32>(QUEUE_BYTES, u32(end - start) - (u32(end - start) >> 2)) / u32(knotBytes));
  clearWords(knots, usize(slots) * knotBytes);
  return start + usize(slots) * knotBytes;
}

export function queueCapacity(): i32 {
  return slots - 1;
}

export function knot(index: i32): Knot {
  return changetype<Knot>(knots + usize(u32(index) % slots) * knotBytes);
}

export function segmentEnd(segment: i32): Knot {
  return knot(segment + 1);
}

export function item(items: usize, dof: i32): SegmentItem {
  return element<SegmentItem>(items, dof);
}

/** Whether a segment numbered `segment` would have a slot. */
export function hasRoomFor(segment: i32): bool {
  return segment - cursor().segment < queueCapacity();
}

export function isQueueEnd(place: Cursor): bool {
  return place.segment === endSegment - 1 && place.time >= segmentEnd(place.segment).duration;
}

/** Empties the queue, leaving one knot: the references, at rest. */
export function beginQueue(): void {
  endSegment = cursor().segment = 0;
  cursor().time = 0;
  horizon().moveTo(cursor());
  for (let index = 0; index < dofCount; index++) {
    item(knot(0).items, index).position = dofState(index).reference;
    item(knot(0).items, index).velocity = 0;
  }
}

export function isAtRest(items: usize): bool {
  for (let index = 0; index < dofCount; index++) if (item(items, index).velocity !== 0) return false;
  return true;
}

/** The cubic `start + u (a + u (b + u c))` at a root of its derivative, if that lies inside the segment. */
function turnsWithin(u: f32, start: f32, a: f32, b: f32, c: f32, low: f32, high: f32): bool {
  return !within(u, 0, 1) || within(start + u * (a + u * (b + u * c)), low, high);
}

function cubicStaysWithin(from: SegmentItem, to: SegmentItem, duration: f32, low: f32, high: f32): bool {
  const a = from.velocity * duration;
  const end = to.velocity * duration;
  if (!within(to.position, low, high) || !within(to.velocity, -1e6, 1e6)) return false;
  // The curve lies among its Bézier control points, which settles nearly every case.
  if (within(from.position + a / 3, low, high) && within(to.position - end / 3, low, high)) return true;
  const span = to.position - from.position;
  const b = span * 3 - a * 2 - end;
  const c = a + end - span * 2;
  const root = sqrt<f32>(greater(b * b - a * c * 3, 0));
  const q = b < 0 ? root - b : -root - b;
  return (
    turnsWithin(q / (c * 3), from.position, a, b, c, low, high) && turnsWithin(a / q, from.position, a, b, c, low, high)
  );
}

export function staysInRange(from: usize, to: usize, duration: f32): bool {
  for (let index = 0; index < dofCount; index++) {
    const low = dofState(index).low - RANGE_TOLERANCE;
    const high = dofState(index).high + RANGE_TOLERANCE;
    if (!cubicStaysWithin(item(from, index), item(to, index), duration, low, high)) return false;
  }
  return true;
}

/**
 * At pace p a DOF accelerates by `q'' p² + q' dp/dt`. The first term gets at most its share of the limit, and what
 * it leaves sets how fast the pace may change.
 */
function rateSegment(from: Knot, to: Knot): void {
  const perSecond: f32 = f32(1) / to.duration;
  let speedShare: f32 = 1;
  let curveShare: f32 = 0;
  let stoppingTime: f32 = 0;
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    const v0 = item(from.items, index).velocity;
    const v1 = item(to.items, index).velocity;
    const mean = (item(to.items, index).position - item(from.items, index).position) * perSecond;
    // The acceleration at each end, times half the duration.
    const a0 = mean * 3 - v0 * 2 - v1;
    const a1 = v0 + v1 * 2 - mean * 3;
    let speed = greater(abs<f32>(v0), abs<f32>(v1));
    if (a0 * a1 < 0) speed = greater(speed, abs<f32>(v0 + (a0 * a0) / (a0 - a1)));
    speedShare = greater(speedShare, speed / dof.maxSpeed);
    curveShare = greater(curveShare, greater(abs<f32>(a0), abs<f32>(a1)) / dof.acceleration);
    stoppingTime = greater(stoppingTime, speed / dof.acceleration);
  }
  curveShare *= perSecond * 2;
  to.topPace = f32(1) / greater(speedShare, sqrt<f32>(curveShare / f32(PATH_ACCELERATION_SHARE)));
  const spare: f32 = f32(1) - curveShare * to.topPace * to.topPace;
  to.paceRate = stoppingTime * rate > spare ? spare / stoppingTime : rate;
}

/** Takes the knot whose items are already in the slot after the last. */
export function commitSegment(duration: f32): void {
  const end = segmentEnd(endSegment);
  end.duration = duration;
  rateSegment(knot(endSegment), end);
  endSegment++;
}

export function appendSegment(items: usize, duration: f32): void {
  copyWords(segmentEnd(endSegment).items, items, knotBytes - offsetof<Knot>());
  commitSegment(duration);
}

/** Ends the path at `place`, whose state is in `items`. Part of a cubic is the same cubic, so its limits hold. */
export function cutQueue(place: Cursor, items: usize): void {
  const end = segmentEnd(place.segment);
  copyWords(end.items, items, knotBytes - offsetof<Knot>());
  end.duration = place.time;
  endSegment = place.segment + 1;
}

/** Slows what is already queued, after a limit has been lowered to `share` of what it was. */
export function slowQueue(share: f32): void {
  for (let segment = cursor().segment; segment < endSegment; segment++) segmentEnd(segment).topPace *= share;
}

/** Moves `place` on by `time`, stopping at `limit`. */
export function advanceCursor(place: Cursor, time: f32, limit: Cursor): void {
  place.time += time;
  while (place.segment < limit.segment && place.time > segmentEnd(place.segment).duration) {
    place.time -= segmentEnd(place.segment).duration;
    place.segment++;
  }
  if (place.segment === limit.segment) place.time = lesser(place.time, limit.time);
}

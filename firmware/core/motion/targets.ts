// Live targets: turns positions that come unevenly into short segments, just ahead of the set point.
import { MAX_DOFS, PATH_ACCELERATION_SHARE } from "../../../shared/limits";
import { Dof, dofState } from "../dof";
import { blockedOpening } from "../sensing/sensors";
import { SegmentItem } from "../generated/records";
import { copyWords, element, floatAt, hasBit, setFloatAt } from "../memory";
import { dofCount, period } from "../model/hand";
import { approach, brakingSpeed, clamp, greater, lesser } from "../scalar";
import { commitSegment, cursor, endSegment, hasRoomFor, item, knot, segmentEnd } from "../path/queue";

const SEGMENT_SECONDS: f32 = 0.005;
/** Segments kept queued beyond the braking distance, so that the guard has time to prove them. */
const SPARE_SEGMENTS: f32 = 2.5;
/** Just inside the path's share, so that rounding never slows these segments. */
const ACCELERATION_SHARE: f32 = f32(PATH_ACCELERATION_SHARE) * 0.95;
/** Nearer its goal than this, a DOF has arrived: f32 could not move it in a segment's time. */
const SETTLED: f32 = 2e-5;

/** A pair that stopped the hand: the DOFs that move it, and how fast each opens its gap. */
@unmanaged
class Obstruction {
  pair!: i32;
  dofs!: u32;
}

const MAX_OBSTRUCTIONS = 4;
const OBSTRUCTIONS = memory.data(MAX_OBSTRUCTIONS * 8, 4);
const GRADIENTS = memory.data(MAX_OBSTRUCTIONS * MAX_DOFS * 4, 4);
const TARGETS = memory.data(MAX_DOFS * 4, 4);
/** The targets after a low-pass filter, which takes the corners off their steps. */
const GOALS = memory.data(MAX_DOFS * 4, 4);

/** Whether live targets are in charge of the set points. */
export let live = false;
/** Seconds: about the time between targets. */
let smoothing: f32 = 1;
let nextObstruction = 0;
/** A bit for each DOF that waits at an obstruction. The others go on. */
export let waitingDofs: u32 = 0;

function gradientOf(obstruction: i32): usize {
  return GRADIENTS + usize(obstruction) * MAX_DOFS * 4;
}

export function endTargets(): void {
  live = false;
  waitingDofs = 0;
  for (let index = 0; index < MAX_OBSTRUCTIONS; index++) element<Obstruction>(OBSTRUCTIONS, index).dofs = 0;
}

export function beginTargets(): void {
  endTargets();
  live = true;
  // Until the first target says otherwise, so that a DOF outside its range comes inside slowly.
  smoothing = 1;
  for (let index = 0; index < dofCount; index++) {
    setFloatAt(TARGETS, index, dofState(index).setPoint);
    setFloatAt(GOALS, index, dofState(index).setPoint);
  }
}

export function setTargets(values: usize, seconds: f32): void {
  smoothing = seconds;
  for (let index = 0; index < dofCount; index++) setFloatAt(TARGETS, index, floatAt(values, index));
}

/** The pair's own slot, or else a free one, or else the oldest. */
function slotFor(pair: i32): i32 {
  for (let slot = 0; slot < MAX_OBSTRUCTIONS; slot++) {
    const obstruction = element<Obstruction>(OBSTRUCTIONS, slot);
    if (obstruction.dofs === 0) nextObstruction = slot;
    else if (obstruction.pair === pair) return slot;
  }
  const slot = nextObstruction;
  nextObstruction = (slot + 1) % MAX_OBSTRUCTIONS;
  return slot;
}

/** Has `dofs` wait for a pair. `gradient` says how fast each DOF opens its gap. */
export function obstruct(pair: i32, dofs: u32, gradient: usize): void {
  const slot = slotFor(pair);
  const obstruction = element<Obstruction>(OBSTRUCTIONS, slot);
  obstruction.pair = pair;
  obstruction.dofs = dofs;
  copyWords(gradientOf(slot), gradient, MAX_DOFS * 4);
}

/** An obstruction holds its DOFs until the way to their targets opens its gap. */
function reviewObstructions(from: usize): void {
  waitingDofs = 0;
  for (let slot = 0; slot < MAX_OBSTRUCTIONS; slot++) {
    const obstruction = element<Obstruction>(OBSTRUCTIONS, slot);
    if (obstruction.dofs === 0) continue;
    let opening: f32 = 0;
    let blocked: f32 = 0;
    for (let index = 0; index < dofCount; index++) {
      const way = floatAt(TARGETS, index) - item(from, index).position;
      opening += floatAt(gradientOf(slot), index) * way;
      blocked += blockedOpening(index, floatAt(gradientOf(slot), index), way);
    }
    if (opening > 0 && opening >= blocked) obstruction.dofs = 0;
    waitingDofs |= obstruction.dofs;
  }
}

/** A critically damped approach to the goal, which can always brake before it and before the end of the range. */
function steer(dof: Dof, from: SegmentItem, to: SegmentItem, goal: f32, duration: f32, lag: f32): void {
  const acceleration = dof.maxAcceleration * ACCELERATION_SHARE;
  const coasted = from.position + from.velocity * duration * 0.5;
  const error: f32 = abs<f32>(goal - coasted) < SETTLED ? 0 : goal - coasted;
  const wanted = clamp(error / lag, -dof.maxSpeed, dof.maxSpeed);
  let velocity = from.velocity + (wanted - from.velocity) * lesser((duration * 4) / lag, 1);
  const fastestUp = brakingSpeed((error > 0 ? goal : dof.high) - coasted, acceleration, duration);
  const fastestDown = brakingSpeed(coasted - (error < 0 ? goal : dof.low), acceleration, duration);
  velocity = clamp(velocity, -fastestDown, fastestUp);
  if (error === 0 && abs<f32>(velocity) * duration < SETTLED) velocity = 0;
  to.velocity = approach(from.velocity, velocity, acceleration * duration);
  to.position = coasted + to.velocity * duration * 0.5;
}

function isQueueLongEnough(duration: f32): bool {
  if (endSegment === 0) return false;
  const queued = f32(endSegment - cursor().segment) * duration - cursor().time;
  return queued > f32(0.5) / knot(endSegment).paceRate + duration * SPARE_SEGMENTS;
}

/** Queues one more segment towards the targets, if one is due, and says whether it did. */
export function extendTowardsTargets(): bool {
  const duration = greater(SEGMENT_SECONDS, period * 2);
  if (isQueueLongEnough(duration) || !hasRoomFor(endSegment)) return false;
  const from = knot(endSegment).items;
  const to = segmentEnd(endSegment).items;
  const lag = greater(smoothing, duration * 4);
  const gain = duration / (duration + lag * 0.5);
  reviewObstructions(from);
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    const target = clamp(floatAt(TARGETS, index), dof.min, dof.max);
    let goal = floatAt(GOALS, index) + gain * (target - floatAt(GOALS, index));
    if (hasBit(waitingDofs, index)) goal = item(from, index).position;
    setFloatAt(GOALS, index, goal);
    steer(dof, item(from, index), item(to, index), goal, duration, lag);
  }
  commitSegment(duration);
  return true;
}

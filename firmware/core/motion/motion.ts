// What moves the set points: a path, live targets or force mode, each behind the guard, and how each is stopped.
import { Fault, Result } from "../../../shared/codes";
import { MAX_DOFS, MIN_SEGMENT_MS } from "../../../shared/limits";
import { NO_SUBJECT } from "../../../shared/protocol";
import { endCreep, isCreepUnderWay } from "./creep";
import { Dof, dofState, widenRangeToSetPoint } from "../dof";
import { advanceForceMode, dropForceMode, leaveForceMode, pushingDofs } from "./force-mode";
import { advanceGrasp, endGrasp, isGraspAtRest, isGrasping } from "./grasp";
import { declutchedJoints, OBSERVED } from "../sensing/observer";
import { raise, raiseBetween } from "../faults";
import { COST_DOF_STEP, spend } from "../budget";
import { entryOf } from "../distance/bounds";
import { gapGradient } from "../distance/measure";
import { Arrival, blockingPair, isScoutDone, NO_PAIR, recallScout, scoutAhead } from "../guard/look-ahead";
import { SCOUTED, scoutLedger, scoutPlace } from "../guard/look-ahead";
import { isWatched, recheckNearPairs, searchLeastGap, takeBrakeRequest, watch } from "../guard/watcher";
import { element } from "../memory";
import { dofCount, period } from "../model/hand";
import { focus, pathPosition, pathVelocity } from "../path/cubic";
import { findStop, follow, hasArrived, landOnLastKnot, pace, setOff, standStill } from "./follower";
import { appendSegment, beginQueue, cursor, Cursor, cutQueue, endSegment, hasRoomFor, horizon } from "../path/queue";
import { isQueueEnd, item, knot, segmentEnd, staysInRange } from "../path/queue";
import { beginTargets, endTargets, extendTowardsTargets, live, obstruct } from "./targets";
import { clamp, greater, lesser } from "../scalar";

enum Phase {
  Idle,
  /** Segments fill the queue until the host says to start. */
  Filling,
  /** At rest on the first knot, until the guard is far enough ahead. */
  Starting,
  Running,
  Braking,
}

/** A new path takes over this many ticks beyond the braking distance, which gives the scout time to get ahead. */
const HANDOVER_TICKS: f32 = 12;
/** Live targets start a new path here, long before the count of segments could overflow. */
const MAX_LIVE_SEGMENTS = 1 << 30;

const CURSORS = memory.data(16, 4);
const ITEMS = memory.data(MAX_DOFS * 8, 4);

let phase = Phase.Idle;
/** Whether the queue's last segment is the path's last. */
let complete = false;
export let pathDone = false;
/** Ticks since the path set off. */
export let pathTicks: u32 = 0;
/** The queue's number for the path's first segment. */
export let firstSegment = 0;
/** Whether something other than a path has moved the set points since the scout last saw them. */
let displaced = true;
let scoutedClutches: u32 = 0;

export function hasPath(): bool {
  return phase !== Phase.Idle;
}

export function isSettingOff(): bool {
  return phase === Phase.Filling || phase === Phase.Starting;
}

export function isMoving(): bool {
  return hasPath() || live || isCreepUnderWay() || (pushingDofs !== 0 && !isGraspAtRest());
}

export function isOpenToSegments(): bool {
  return hasPath() && phase !== Phase.Braking && !live && !complete;
}

export function noteDisplacement(): void {
  displaced = true;
}

/** Brings a set point within `reach` of its DOF. */
export function drawInSetPoint(dof: Dof, reach: f32): void {
  const held = clamp(dof.setPoint, dof.position - reach, dof.position + reach);
  if (held !== dof.setPoint) noteDisplacement();
  dof.setPoint = held;
}

function dropPath(): void {
  phase = Phase.Idle;
  standStill();
}

/** Live targets then set off again, from rest. */
export function brakePath(): void {
  if (phase === Phase.Running) phase = Phase.Braking;
  else if (phase !== Phase.Braking) phase = Phase.Idle;
}

/** Brakes along the path, and then holds. */
export function brake(): void {
  endTargets();
  endGrasp();
  endCreep();
  leaveForceMode();
  brakePath();
}

/** A grasp needs no host, and one that stopped half-way would drop its object. */
export function brakeFor(faults: u32): void {
  if (!isGrasping() || faults !== u32(1 << Fault.Heartbeat)) brake();
}

/** For when the motors go off: there is nothing left to brake with. */
export function abandonMotion(): void {
  brake();
  dropForceMode();
  dropPath();
  displaced = true;
}

function beginPath(first: Phase): void {
  for (let index = 0; index < dofCount; index++) widenRangeToSetPoint(dofState(index));
  beginQueue();
  recheckNearPairs();
  recallScout(displaced || scoutedClutches !== declutchedJoints ? Arrival.Placed : Arrival.Returned);
  scoutedClutches = declutchedJoints;
  displaced = complete = false;
  firstSegment = 0;
  phase = first;
}

/** Where the path can change without the set point having to slow for it. */
function handover(): Cursor {
  const end = element<Cursor>(CURSORS, 1);
  end.segment = endSegment - 1;
  end.time = segmentEnd(end.segment).duration;
  const place = element<Cursor>(CURSORS, 0);
  findStop(place, period * HANDOVER_TICKS, end);
  place.time = greater(place.time, lesser(f32(MIN_SEGMENT_MS) * 0.001, segmentEnd(place.segment).duration));
  return place;
}

function recallScoutTo(place: Cursor, how: Arrival): void {
  if (place.isBefore(horizon())) horizon().moveTo(place);
  recallScout(how);
}

/** Cuts the path just past its braking distance, and joins a new segment on there. */
function divertPath(items: usize, duration: f32): Result {
  const place = handover();
  if (!hasRoomFor(place.segment + 1)) return Result.QueueFull;
  focus(place.segment, place.time);
  for (let index = 0; index < dofCount; index++) {
    item(ITEMS, index).position = pathPosition(index);
    item(ITEMS, index).velocity = pathVelocity(index);
  }
  if (!staysInRange(ITEMS, items, duration)) return Result.OutOfRange;
  if (place.isBefore(scoutPlace())) recallScoutTo(place, Arrival.Returned);
  cutQueue(place, ITEMS);
  firstSegment = endSegment;
  phase = Phase.Running;
  return Result.Ok;
}

/** Replaces whatever is queued with a path that begins with this segment. A refusal leaves a moving path as it was. */
export function setPath(items: usize, duration: f32): Result {
  if (pushingDofs !== 0) return Result.Moving;
  if (phase === Phase.Running || phase === Phase.Braking) {
    const result = divertPath(items, duration);
    if (result !== Result.Ok) return result;
  } else {
    beginPath(Phase.Filling);
    if (!staysInRange(knot(0).items, items, duration)) {
      brake();
      return Result.OutOfRange;
    }
  }
  complete = pathDone = false;
  pathTicks = 0;
  endTargets();
  appendSegment(items, duration);
  return Result.Ok;
}

export function extendPath(items: usize, duration: f32): Result {
  if (!hasRoomFor(endSegment)) return Result.QueueFull;
  if (!staysInRange(knot(endSegment).items, items, duration)) return Result.OutOfRange;
  appendSegment(items, duration);
  return Result.Ok;
}

export function startPath(): void {
  if (phase === Phase.Filling) phase = Phase.Starting;
}

export function completePath(): void {
  complete = true;
  startPath();
}

export function startTargets(): void {
  pathDone = false;
  beginTargets();
}

function onBlocked(): void {
  const ledger = scoutLedger();
  if (!live) {
    raiseBetween(Fault.Guard, ledger.shapeA, ledger.shapeB, ledger.least, entryOf(ledger, blockingPair).limit);
    return;
  }
  obstruct(blockingPair, gapGradient(ledger, blockingPair, SCOUTED, ITEMS), ITEMS);
}

/** The set point has reached the horizon. That ends the path unless the scout is only behind. */
function onArrival(): void {
  if (blockingPair !== NO_PAIR) onBlocked();
  else if (!isQueueEnd(cursor()) || live) return;
  else if (complete) {
    landOnLastKnot();
    pathDone = true;
  } else raise(Fault.Underrun, NO_SUBJECT, f32(endSegment - firstSegment), 0);
  dropPath();
}

/** Spends the tick's budget: on the real hand first, then on the path ahead, then on telemetry's least gap. */
export function guardMotion(driving: bool): void {
  if (live) {
    if (phase === Phase.Idle) beginPath(Phase.Starting);
    if (endSegment >= MAX_LIVE_SEGMENTS) phase = Phase.Braking;
    else if (extendTowardsTargets()) spend(dofCount * COST_DOF_STEP * 3);
  }
  if (hasPath() && (declutchedJoints & ~scoutedClutches) !== 0) recallScoutTo(handover(), Arrival.Placed);
  if (hasPath()) scoutedClutches = declutchedJoints;
  watch(driving);
  if (hasPath()) scoutAhead(OBSERVED);
  searchLeastGap(driving);
  if (takeBrakeRequest() && phase === Phase.Running) phase = Phase.Braking;
}

export function advanceSetPoints(): void {
  const watched = isWatched();
  advanceGrasp();
  advanceForceMode(watched);
  if (phase === Phase.Starting && watched && setOff(isScoutDone())) phase = Phase.Running;
  if (phase !== Phase.Running && phase !== Phase.Braking) return;
  pathTicks++;
  follow(phase === Phase.Braking || !watched);
  if (phase === Phase.Braking) {
    if (pace === 0 || hasArrived()) dropPath();
  } else if (hasArrived()) onArrival();
}

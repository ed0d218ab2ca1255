// Commands that carry numbers. Each checks its whole payload before it changes anything.
import { Fault, Result, State } from "../../../shared/codes";
import { MAX_SEGMENT_MS, MAX_TURN, MIN_SEGMENT_MS } from "../../../shared/limits";
import { SegmentFlag } from "../../../shared/protocol";
import { creepingDofs, isCreepForce } from "../motion/creep";
import { applyTuning, Dof, dofState } from "../dof";
import { pushingDofs, startPushing } from "../motion/force-mode";
import { isGrasping, startGrasp } from "../motion/grasp";
import { keepToCalibratedRange } from "../sensing/calibration";
import { noteTuning } from "../drivers/driver";
import { raise } from "../faults";
import {
  ForceHead,
  GraspHead,
  GraspItem,
  SegmentHead,
  SegmentItem,
  TargetHead,
  TuneHead,
  Tuning,
} from "../generated/records";
import { recheckNearPairs } from "../guard/watcher";
import { element, floatAt, hasBit } from "../memory";
import { dofCount, dofRecord, period } from "../model/hand";
import { isValidTuning } from "../model/validate";
import { completePath, extendPath, firstSegment, hasPath, isMoving, isOpenToSegments } from "../motion/motion";
import { brakePath, drawInSetPoint, noteDisplacement, setPath, startPath, startTargets } from "../motion/motion";
import { endSegment, isAtRest, slowQueue } from "../path/queue";
import { live, setTargets } from "../motion/targets";
import { greater, lesser, within } from "../scalar";
import { PAYLOAD, payloadBytes, received } from "../link/framing";

const MAX_RAMP_SECONDS: f32 = 60;
const MAX_SMOOTHING_SECONDS: f32 = 10;

/** The host's name for the path last set. */
export let pathName: u16 = 0;
let lastTarget: u16 = 0;
let hasTarget = false;

function hasItemForEachDof(headBytes: usize, itemBytes: usize): bool {
  return payloadBytes === headBytes + usize(dofCount) * itemBytes;
}

/** The payload's one number, or -1 if it is not just that. */
export function argument(): i32 {
  return payloadBytes === 4 && load<i32>(PAYLOAD) >= 0 ? load<i32>(PAYLOAD) : -1;
}

/** Index 0 sets a new path. Any other must be the next of the same path, so that no segment can be skipped. */
export function takeSegment(): Result {
  if (!hasItemForEachDof(offsetof<SegmentHead>(), offsetof<SegmentItem>())) return Result.BadLength;
  const head = changetype<SegmentHead>(PAYLOAD);
  const items = PAYLOAD + offsetof<SegmentHead>();
  const last = (head.flags & u16(SegmentFlag.Last)) !== 0;
  if (!within(head.duration * 1000, f32(MIN_SEGMENT_MS) * 0.999, f32(MAX_SEGMENT_MS))) return Result.BadValue;
  if (last && !isAtRest(items)) return Result.BadValue;
  if (head.index > 0) {
    if (!isOpenToSegments()) return Result.WrongState;
    if (head.path !== pathName || head.index !== u32(endSegment - firstSegment)) return Result.BadValue;
  }
  const result = head.index === 0 ? setPath(items, head.duration) : extendPath(items, head.duration);
  if (result !== Result.Ok) return result;
  pathName = head.path;
  if (last) completePath();
  else if (head.flags & u16(SegmentFlag.Start)) startPath();
  return Result.Ok;
}

export function takeForce(): Result {
  if (!hasItemForEachDof(offsetof<ForceHead>(), 4)) return Result.BadLength;
  if (hasPath() || live || isGrasping()) return Result.Moving;
  const head = changetype<ForceHead>(PAYLOAD);
  const forces = PAYLOAD + offsetof<ForceHead>();
  if (head.dofs >> dofCount || !within(head.rampTime, 0, MAX_RAMP_SECONDS) || !within(head.speed, 0, 1)) {
    return Result.BadValue;
  }
  for (let index = 0; index < dofCount; index++) {
    if (!(abs<f32>(floatAt(forces, index)) <= dofState(index).maxForce)) return Result.OutOfRange;
  }
  for (let index = 0; index < dofCount; index++) {
    if (hasBit(head.dofs, index)) startPushing(index, floatAt(forces, index), head.rampTime, head.speed);
  }
  recheckNearPairs();
  noteDisplacement();
  return Result.Ok;
}

export function takeGrasp(): Result {
  if (!hasItemForEachDof(offsetof<GraspHead>(), offsetof<GraspItem>())) return Result.BadLength;
  if (isMoving() || isGrasping()) return Result.Moving;
  const rampTime = changetype<GraspHead>(PAYLOAD).rampTime;
  const items = PAYLOAD + offsetof<GraspHead>();
  let closes = false;
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    const item = element<GraspItem>(items, index);
    if (item.force === 0) continue;
    if (!(item.speed > 0 && item.speed <= 1)) return Result.BadValue;
    if (!(abs<f32>(item.force) <= dof.maxForce) || !within(item.end, dof.min, dof.max)) return Result.OutOfRange;
    closes = true;
  }
  if (!closes || !within(rampTime, 0, MAX_RAMP_SECONDS)) return Result.BadValue;
  startGrasp(items, rampTime);
  recheckNearPairs();
  noteDisplacement();
  return Result.Ok;
}

export function takeStartTargets(): Result {
  if (isMoving() || isGrasping()) return Result.Moving;
  hasTarget = false;
  startTargets();
  return Result.Ok;
}

/** The newest target wins. There is no reply, so a value that is no number is a fault, lest it go unnoticed. */
export function takeTarget(): void {
  if (!live || !hasItemForEachDof(offsetof<TargetHead>(), 4)) return;
  if (hasTarget && i16(received().sequence - lastTarget) <= 0) return;
  const smoothing = changetype<TargetHead>(PAYLOAD).smoothing;
  const values = PAYLOAD + offsetof<TargetHead>();
  for (let index = 0; index < dofCount; index++) {
    if (isFinite<f32>(floatAt(values, index))) continue;
    raise(Fault.NonFinite, index, floatAt(values, index), f32(MAX_TURN));
    return;
  }
  hasTarget = true;
  lastTarget = received().sequence;
  setTargets(values, within(smoothing, 0, MAX_SMOOTHING_SECONDS) ? smoothing : MAX_SMOOTHING_SECONDS);
}

function isWithinImage(tuning: Tuning, ceiling: Tuning): bool {
  return (
    tuning.min >= ceiling.min &&
    tuning.max <= ceiling.max &&
    tuning.maxForce <= ceiling.maxForce &&
    tuning.maxSpeed <= ceiling.maxSpeed &&
    tuning.maxAcceleration <= ceiling.maxAcceleration &&
    tuning.maxError <= ceiling.maxError
  );
}

function slowdown(dof: Dof, tuning: Tuning): f32 {
  return lesser(1, lesser(tuning.maxSpeed / dof.maxSpeed, sqrt<f32>(tuning.maxAcceleration / dof.maxAcceleration)));
}

/** A grip is a set point that lies inside the object, so a higher gain or force limit would squeeze harder. */
function keepGrip(dof: Dof, tuning: Tuning): void {
  if (hasPath() || creepingDofs !== 0 || (tuning.kp <= dof.kp && tuning.maxForce <= dof.maxForce)) return;
  drawInSetPoint(dof, lesser(dof.kp * abs<f32>(dof.error), dof.maxForce) / tuning.kp);
}

export function takeTuning(state: i32): Result {
  if (payloadBytes !== offsetof<TuneHead>()) return Result.BadLength;
  const index = changetype<TuneHead>(PAYLOAD).dof;
  const tuning = changetype<Tuning>(PAYLOAD);
  if (index >= u32(dofCount) || !isValidTuning(tuning)) return Result.BadValue;
  if (!isWithinImage(tuning, changetype<Tuning>(dofRecord(index)))) return Result.OutOfRange;
  if (creepingDofs !== 0 && !isCreepForce(index, tuning.maxForce)) return Result.OutOfRange;
  keepToCalibratedRange(index, tuning);
  const dof = dofState(index);
  // What is under way was checked against the old range, and may be too fast to stop inside the new one.
  const narrows = tuning.min > dof.min || tuning.max < dof.max;
  if (narrows && (hasPath() || hasBit(pushingDofs, index))) return Result.Moving;
  // A press and live targets brake at the limit in force, so under a lower one they would overrun their ends.
  if (tuning.maxAcceleration < dof.maxAcceleration) {
    if (hasBit(pushingDofs, index) && abs<f32>(dof.setVelocity) > tuning.maxAcceleration * period) return Result.Moving;
    if (live) brakePath();
  }
  if (hasPath()) slowQueue(slowdown(dof, tuning));
  if (state !== State.Enabled || isGrasping()) keepGrip(dof, tuning);
  applyTuning(dof, tuning);
  noteTuning(index);
  dof.low = lesser(dof.low, dof.min);
  dof.high = greater(dof.high, dof.max);
  return Result.Ok;
}

// Commands that move the hand. Each checks its whole payload before it changes anything.
import { Fault, Result } from "../../../shared/codes";
import { MAX_SEGMENT_MS, MAX_TURN, MIN_SEGMENT_MS } from "../../../shared/limits";
import { SegmentFlag } from "../../../shared/protocol";
import { motorsOn, powerUp } from "../control/power";
import { dofState } from "../dof";
import { isDriverStarting } from "../drivers/driver";
import { raise } from "../faults";
import { CreepHead, ForceHead, GraspHead, GraspItem, SegmentHead, SegmentItem, TargetHead } from "../generated/records";
import { PAYLOAD, payloadBytes, received } from "../link/framing";
import { element, floatAt, hasBit } from "../memory";
import { dofCount } from "../model/hand";
import { checkCreep, startCreep } from "../motion/creep";
import { startPushing } from "../motion/force-mode";
import { isGrasping, startGrasp } from "../motion/grasp";
import { beginOtherMotion, beginPathWith, isMoving, startTargets } from "../motion/motion";
import { completePath, extendPath, hasPath, isOpenToSegments, pathState, startPath } from "../motion/path";
import { isSteering, setTargets, takesTargets } from "../motion/targets";
import { endSegment, isAtRest } from "../path/queue";
import { within } from "../scalar";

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
    if (head.path !== pathName || head.index !== u32(endSegment - pathState().firstSegment)) return Result.BadValue;
  }
  const yields = (head.flags & u16(SegmentFlag.Yield)) !== 0;
  const result = head.index === 0 ? beginPathWith(items, head.duration, yields) : extendPath(items, head.duration);
  if (result !== Result.Ok) return result;
  pathName = head.path;
  if (last) completePath();
  else if (head.flags & u16(SegmentFlag.Start)) startPath();
  return Result.Ok;
}

export function takeForce(): Result {
  if (!hasItemForEachDof(offsetof<ForceHead>(), 4)) return Result.BadLength;
  if (hasPath() || isSteering() || isGrasping()) return Result.Moving;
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
  beginOtherMotion();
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
  beginOtherMotion();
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
  if (!takesTargets() || !hasItemForEachDof(offsetof<TargetHead>(), 4)) return;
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

export function takeCreep(): Result {
  if (payloadBytes !== offsetof<CreepHead>()) return Result.BadLength;
  const head = changetype<CreepHead>(PAYLOAD);
  // A servo that limits its own force must have been given the cap.
  let result = !motorsOn && isDriverStarting() ? Result.NoSensors : checkCreep(head);
  if (result === Result.Ok) result = powerUp();
  if (result !== Result.Ok) return result;
  startCreep(head);
  beginOtherMotion();
  return result;
}

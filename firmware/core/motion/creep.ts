// Creeping: the only motion of a hand whose readings or gains cannot be trusted yet.
//
// It rests on neither. One set point moves, slowly, for a bounded way and time, on a leash from its DOF. Every motor's
// force is capped. A DOF that gets away from its set point is a fault, and every fault switches the motors off.
import { Fault, Result } from "../../../shared/codes";
import { CREEP_FORCE_SHARE, CREEP_LEASH, CREEP_SPEED_SHARE } from "../../../shared/commissioning";
import { CREEP_STRAY, MAX_CREEP_SECONDS } from "../../../shared/commissioning";
import { isUncalibrated } from "../sensing/calibration";
import { raise } from "../faults";
import { CreepHead } from "../generated/records";
import { hasBit } from "../memory";
import { dofStiffness } from "../model/coupling";
import { dofCount, dofRecord, period, rate } from "../model/hand";
import { approach, clamp, lesser, TURN, within } from "../scalar";
import { Dof, dofState } from "../dof";

/** A DOF that makes no progress at the end of its leash for this long has met something. */
const PRESS_SECONDS: f32 = 0.1;
const NO_DOF = -1;

/** A bit for each DOF that holds its set point. It is 0 unless the motors are on for creeping. */
export let creepingDofs: u32 = 0;
/** Ticks since the last creep began. */
export let creepTicks: u32 = 0;
let mover = NO_DOF;
let goal: f32 = 0;
let speed: f32 = 0;
let seconds: f32 = 0;
let pressedSeconds: f32 = 0;
let pressedAt: f32 = 0;

export function isCreepUnderWay(): bool {
  return mover !== NO_DOF;
}

export function isCreepForce(index: i32, force: f32): bool {
  return force <= dofRecord(index).maxForce * f32(CREEP_FORCE_SHARE);
}

function leashOf(index: i32, dof: Dof): f32 {
  return lesser(dof.maxForce / dof.kp, dofRecord(index).maxError * f32(CREEP_LEASH));
}

/** With a speed of 0 the set point steps, so it may go only a little way. */
export function checkCreep(head: CreepHead): Result {
  if (isCreepUnderWay()) return Result.Moving;
  if (head.dof >= u32(dofCount) || head.held >> dofCount) return Result.BadValue;
  for (let index = 0; index < dofCount; index++) {
    if (!isCreepForce(index, dofState(index).maxForce)) return Result.OutOfRange;
  }
  const record = dofRecord(head.dof);
  const sweep = (record.continuous ? TURN : record.max - record.min) + record.maxError * 2;
  const travel = head.speed === 0 ? record.maxError * f32(CREEP_LEASH) : sweep;
  const allowed =
    abs<f32>(head.goal - dofState(head.dof).setPoint) <= travel &&
    within(head.speed, 0, record.maxSpeed * f32(CREEP_SPEED_SHARE)) &&
    within(head.seconds, 0, f32(MAX_CREEP_SECONDS));
  return allowed ? Result.Ok : Result.OutOfRange;
}

export function startCreep(head: CreepHead): void {
  mover = head.dof;
  creepingDofs = head.held | (1 << mover);
  goal = head.goal;
  speed = head.speed;
  seconds = head.seconds;
  creepTicks = 0;
  pressedSeconds = 0;
  if (speed === 0) dofState(mover).setPoint = goal;
}

/** The DOF holds its set point, or where it is if the creep was cut short. */
export function endCreep(): void {
  if (!isCreepUnderWay()) return;
  const dof = dofState(mover);
  if (dof.setPoint !== goal) dof.setPoint = dof.position;
  dof.setVelocity = 0;
  mover = NO_DOF;
}

export function leaveCreeping(): void {
  endCreep();
  creepingDofs = 0;
}

function advance(dof: Dof): void {
  const lead = goal > dof.setPoint ? dof.setPoint - dof.position : dof.position - dof.setPoint;
  const next = approach(dof.setPoint, goal, clamp(leashOf(mover, dof) - lead, 0, speed * period));
  dof.setVelocity = (next - dof.setPoint) * rate;
  dof.setPoint = next;
  const slack = lead + speed * period < leashOf(mover, dof);
  if (slack || abs<f32>(dof.position - pressedAt) > dofRecord(mover).progressStep) {
    pressedAt = dof.position;
    pressedSeconds = 0;
  } else pressedSeconds += period;
  if (next === goal || pressedSeconds > PRESS_SECONDS) endCreep();
}

/** Plain PD. Weight and springs are carried only where the pose is known. */
function hold(index: i32, dof: Dof): void {
  dof.error = dof.setPoint - dof.position;
  dof.filteredSetVelocity += dof.gain * (dof.setVelocity - dof.filteredSetVelocity);
  const load = isUncalibrated() ? f32(0) : dofStiffness(index) * dof.position - dof.gravity;
  const force = dof.kp * dof.error + dof.kd * (dof.filteredSetVelocity - dof.velocity) + load;
  dof.force = isFinite<f32>(force) ? clamp(force, -dof.maxForce, dof.maxForce) : 0;
  const stray = dofRecord(index).maxError * f32(CREEP_STRAY);
  const limit = stray + (isUncalibrated() ? leashOf(index, dof) : dofRecord(index).maxError * f32(CREEP_LEASH));
  if (!(abs<f32>(dof.error) <= limit)) raise(Fault.FollowingError, index, dof.error, limit);
}

/** Takes the place of the control law. */
export function creep(): void {
  if (f32(creepTicks++) * period >= seconds) endCreep();
  if (isCreepUnderWay() && speed > 0) advance(dofState(mover));
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    if (hasBit(creepingDofs, index)) hold(index, dof);
    else {
      dof.setPoint = dof.position;
      dof.force = 0;
    }
  }
}

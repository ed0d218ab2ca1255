// Creeping: the only motion of a hand whose readings or gains cannot be trusted yet.
//
// It rests on neither. One set point moves, slowly, for a bounded way and time, on a leash from its DOF. Every motor's
// force is capped. A DOF that gets away from its set point is a fault, and every fault switches the motors off.
// Where the readings do say where the hand is, it is guarded like any other motion. Where they do not, it is slower
// and weaker still, since any link may be in the way.
import { Result } from "../../../shared/codes";
import { BLIND_CREEP_SPEED, CREEP_FORCE_SHARE, CREEP_LEASH, CREEP_SPEED_SHARE } from "../../../shared/commissioning";
import { BLIND_CREEP_LEVER, MAX_CREEP_SECONDS } from "../../../shared/commissioning";
import { Dof, dofState, placeSetPoint } from "../dof";
import { CreepHead } from "../generated/records";
import { brakingOf } from "../guard/braking";
import { sideOf } from "../guard/fence";
import { drive, isHalted } from "../guard/limiter";
import { isFenceRenewed } from "../guard/survey";
import { Freedom, wish } from "../guard/wishes";
import { hasBit } from "../memory";
import { firstJoint } from "../model/coupling";
import { dofCount, dofRecord, period, rate } from "../model/hand";
import { isPrismatic } from "../model/kinematics";
import { approach, clamp, greater, HUGE, lesser, TURN, within } from "../scalar";
import { isUncalibrated } from "../sensing/calibration";

@unmanaged
class Creep {
  /** The DOF that moves, or `NO_DOF`. */
  mover!: i32;
  goal!: f32;
  /** 0 for a step. */
  speed!: f32;
  seconds!: f32;
  /** Whether a step has yet to be made. */
  stepping!: bool;
  /** For how long, and where, the DOF has made no progress at the end of its leash. */
  pressedSeconds!: f32;
  pressedAt!: f32;
}

/** A DOF that makes no progress at the end of its leash for this long has met something. */
const PRESS_SECONDS: f32 = 0.1;
const NO_DOF = -1;

const CREEP = changetype<Creep>(memory.data(28, 4));
CREEP.mover = NO_DOF;

/** A bit for each DOF that holds its set point. It is 0 unless the motors are on for creeping. */
export let creepingDofs: u32 = 0;
/** Ticks since the last creep began. */
export let creepTicks: u32 = 0;

export function isCreepUnderWay(): bool {
  return CREEP.mover !== NO_DOF;
}

export function isCreepForce(index: i32, force: f32): bool {
  return force <= dofRecord(index).maxForce * f32(CREEP_FORCE_SHARE);
}

export function creepLeash(index: i32, dof: Dof): f32 {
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

/** A step becomes a slow move too. */
function blindSpeed(index: i32, asked: f32): f32 {
  const most = f32(BLIND_CREEP_SPEED) * (isPrismatic(firstJoint(index)) ? f32(BLIND_CREEP_LEVER) : 1);
  return lesser(asked === 0 ? dofRecord(index).maxSpeed * f32(CREEP_SPEED_SHARE) : asked, most);
}

export function startCreep(head: CreepHead): void {
  const index: i32 = head.dof;
  CREEP.mover = index;
  CREEP.goal = head.goal;
  CREEP.speed = isUncalibrated() ? blindSpeed(index, head.speed) : head.speed;
  CREEP.seconds = head.seconds;
  CREEP.stepping = CREEP.speed === 0;
  CREEP.pressedSeconds = 0;
  creepingDofs = head.held | (1 << index);
  creepTicks = 0;
  // It is how the ends of the range are found.
  dofState(index).low = -HUGE;
  dofState(index).high = HUGE;
}

/** The DOF holds its set point, or where it is if the creep was cut short. */
export function endCreep(): void {
  if (!isCreepUnderWay()) return;
  const dof = dofState(CREEP.mover);
  if (dof.setPoint !== CREEP.goal) placeSetPoint(dof, dof.position);
  dof.setVelocity = 0;
  CREEP.mover = NO_DOF;
}

export function leaveCreeping(): void {
  endCreep();
  creepingDofs = 0;
}

/** A step asks for the room of a motion that would take as far to stop. */
export function wishForCreep(): void {
  if (!isCreepUnderWay() || (CREEP.speed === 0 && !CREEP.stepping)) return;
  const way = CREEP.goal - dofState(CREEP.mover).setPoint;
  const braking = brakingOf(CREEP.mover);
  const speed = CREEP.stepping ? braking.speedWithin(abs<f32>(way) * (braking.overshoot + 1), 0) : CREEP.speed;
  wish(CREEP.mover, copysign<f32>(speed, way), 0, Freedom.Slow);
}

function step(index: i32, dof: Dof): void {
  const give = brakingOf(index).overshoot + 1;
  const up = greater(sideOf(index, 0).post - dof.setPoint, 0) / give;
  const down = greater(sideOf(index, 1).post + dof.setPoint, 0) / give;
  placeSetPoint(dof, clamp(CREEP.goal, dof.setPoint - down, dof.setPoint + up));
  CREEP.stepping = false;
}

function advance(index: i32, dof: Dof): void {
  const leash = creepLeash(index, dof);
  const lead = CREEP.goal > dof.setPoint ? dof.setPoint - dof.position : dof.position - dof.setPoint;
  const next = approach(dof.setPoint, CREEP.goal, clamp(leash - lead, 0, CREEP.speed * period));
  const velocity = (next - dof.setPoint) * rate;
  drive(index, velocity, HUGE, false);
  if (dof.setVelocity === velocity) placeSetPoint(dof, next);
  const slack = lead + CREEP.speed * period < leash;
  if (slack || abs<f32>(dof.position - CREEP.pressedAt) > dofRecord(index).progressStep) {
    CREEP.pressedAt = dof.position;
    CREEP.pressedSeconds = 0;
  } else CREEP.pressedSeconds += period;
  if (dof.setPoint === CREEP.goal || CREEP.pressedSeconds > PRESS_SECONDS || isHalted(index)) endCreep();
}

export function advanceCreep(): void {
  if (isCreepUnderWay() && CREEP.stepping) {
    if (!isFenceRenewed()) return;
    step(CREEP.mover, dofState(CREEP.mover));
  }
  if (f32(creepTicks++) * period >= CREEP.seconds) endCreep();
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    if (!hasBit(creepingDofs, index)) placeSetPoint(dof, dof.position);
    else if (index === CREEP.mover && CREEP.speed > 0) advance(index, dof);
    else drive(index, 0, HUGE, false);
  }
}

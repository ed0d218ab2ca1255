// What the driver keeps in a servo's registers: the settings that it checks at start-up, and each cycle's goal.
import { DriverKind, SERVO_COUNTS } from "../../../../shared/wiring";
import { blindForceLimit } from "../../control/creep-pd";
import { Dof, dofState } from "../../dof";
import { dofRecord, header, motorRecord, period } from "../../model/hand";
import { clamp, lesser, rounded, wrapAngle } from "../../scalar";
import { driveSign, isUncalibrated, stepOf } from "../../sensing/calibration";
import { sensorOf } from "../../sensing/sensors";
import { isFeetech, putNumber } from "./packets";

/** In the order of their checks. Those from `Errors` on can be checked again while the servo works. */
export enum Setting {
  Model,
  Torque,
  ReturnDelay,
  Mode,
  CurrentLimit,
  Acceleration,
  Velocity,
  IGain,
  Errors,
  ClearWatchdog,
  Watchdog,
  DGain,
  PGain,
  GoalCurrent,
  Done,
}

/** For each `Setting`, its address and its size. A size of 0 is one that these servos do without. */
const DYNAMIXEL = memory.data<u8>([
  0, 2, 64, 1, 9, 1, 11, 1, 38, 2, 108, 4, 112, 4, 82, 2, 70, 1, 98, 1, 98, 1, 80, 2, 84, 2, 102, 2,
]);
const FEETECH = memory.data<u8>([
  3, 2, 40, 1, 0, 0, 33, 1, 0, 0, 41, 1, 0, 0, 23, 1, 65, 1, 0, 0, 0, 0, 0, 0, 21, 1, 0, 0,
]);

const DYNAMIXEL_GOAL_POSITION = 116;
const DYNAMIXEL_POSITION = 132;
const CURRENT_MODE = 0;
const CURRENT_BASED_POSITION_MODE = 5;
/** In the register's units of 20 ms, and in seconds. */
const WATCHDOG = 5;
export const WATCHDOG_SECONDS: f32 = 0.1;
/** The registers hold the controller's gains times these. Its derivative is taken to be over 1 ms. */
const P_GAIN_SCALE: f32 = 128;
const D_GAIN_SCALE: f32 = 16000;
const MOST_GAIN: f32 = 16383;

/** The goal position, a field that position mode ignores, the speed limit and the duty limit lie together. */
export const FEETECH_GOALS = 42;
const FEETECH_POSITION = 56;
/** The host's figure for the servo's stiffness rests on this. */
const FEETECH_P_GAIN = 32;
/** In counts a second. It is above any servo's own, since the set points keep to the DOF's limit. */
const FEETECH_SPEED = 8000;
const FEETECH_FULL_DUTY: f32 = 1000;
/** The rest of the force limit is left for the back-EMF of a DOF that is pushed back too slowly for its counts to show. */
const FEETECH_FORCE_SHARE: f32 = 0.95;
const FEETECH_SIGN = 0x8000;

function isCurrentMode(): bool {
  return header().driver === u8(DriverKind.DynamixelCurrent);
}

export function addressOf(setting: Setting): i32 {
  return load<u8>((isFeetech ? FEETECH : DYNAMIXEL) + 2 * setting);
}

export function sizeOf(setting: Setting): i32 {
  if (setting >= Setting.DGain && isCurrentMode()) return 0;
  return load<u8>((isFeetech ? FEETECH : DYNAMIXEL) + 2 * setting + 1);
}

/** In a Dynamixel's own units of current. */
function currentFor(index: i32, force: f32): i32 {
  const motor = motorRecord(index);
  return rounded(clamp(force / motor.fullForce, -1, 1) * f32(motor.fullCurrent));
}

function gainFor(index: i32, gain: f32): i32 {
  const motor = motorRecord(index);
  return rounded(clamp((gain * motor.scale * f32(motor.fullCurrent)) / motor.fullForce, 0, MOST_GAIN));
}

/** Whether a servo that limits its own force is to have that of a blind creep, which it must be told ahead of time. */
export function isWeakened(): bool {
  return header().driver === u8(DriverKind.DynamixelPosition) && isUncalibrated();
}

export function wantedValue(setting: Setting, index: i32): i32 {
  if (isFeetech) return setting === Setting.PGain ? FEETECH_P_GAIN : 0;
  const dof = dofState(index);
  switch (setting) {
    case Setting.Model:
      return motorRecord(index).model;
    case Setting.Mode:
      return isCurrentMode() ? CURRENT_MODE : CURRENT_BASED_POSITION_MODE;
    case Setting.CurrentLimit:
      return currentFor(index, dofRecord(index).maxForce);
    case Setting.Watchdog:
      return WATCHDOG;
    case Setting.DGain:
      return gainFor(index, dof.kd * D_GAIN_SCALE);
    case Setting.PGain:
      return gainFor(index, dof.kp * P_GAIN_SCALE);
    case Setting.GoalCurrent:
      return currentFor(index, isWeakened() ? blindForceLimit(index) : dof.maxForce);
    default:
      return 0;
  }
}

export function positionAddress(): i32 {
  return isFeetech ? FEETECH_POSITION : DYNAMIXEL_POSITION;
}

export function positionSize(): i32 {
  return isFeetech ? 2 : 4;
}

/** The count that a position register holds. */
export function countIn(value: u32): i32 {
  return isFeetech && value & FEETECH_SIGN ? FEETECH_SIGN - i32(value) : i32(value);
}

export function goalAddress(): i32 {
  if (isFeetech) return FEETECH_GOALS;
  return isCurrentMode() ? addressOf(Setting.GoalCurrent) : DYNAMIXEL_GOAL_POSITION;
}

export function goalSize(): i32 {
  return isFeetech ? 8 : isCurrentMode() ? 2 : 4;
}

/**
 * A servo in a position mode is a spring towards its goal, so the goal lies `stretch` beyond where the DOF is. Within
 * the force limit the DOF's position cancels out, which leaves the set point and its feed-forward: the loop closes in
 * the servo. The goal stands for a whole cycle, so it leads by half of one.
 */
function goalCount(index: i32, dof: Dof, count: i32, stretch: f32): i32 {
  const lead = dof.setVelocity * f32(header().cycleTicks) * period * 0.5;
  const sinceReading = dof.position - sensorOf(index).reading;
  const moved = dofRecord(index).continuous ? wrapAngle(sinceReading) : sinceReading;
  return count + rounded(clamp((moved + stretch + lead) / stepOf(index), -f32(SERVO_COUNTS), f32(SERVO_COUNTS)));
}

/** `duty` is the share of the supply that the servo may use. */
export function putFeetechGoal(count: i32, duty: f32): void {
  putNumber(min<i32>(max<i32>(count, 0), SERVO_COUNTS - 1), 4);
  putNumber(FEETECH_SPEED, 2);
  putNumber(rounded(clamp(duty, 0, 1) * FEETECH_FULL_DUTY), 2);
}

/** Puts `goalSize` bytes that give the DOF its force. `count` is the servo's latest position. */
export function putGoal(index: i32, count: i32): void {
  const dof = dofState(index);
  const motor = motorRecord(index);
  if (isFeetech) {
    const backEmf = motor.backEmf * dof.velocity;
    const goal = goalCount(index, dof, count, (dof.force + backEmf) / motor.stiffness);
    // Back-EMF takes from a force that drives the DOF on, and adds to one that brakes it. The filtered velocity would
    // be slow to show that the DOF has met something.
    const sign = copysign<f32>(1, dof.force + backEmf);
    const speed = lesser(dof.velocity * sign, sensorOf(index).speed * sign);
    putFeetechGoal(goal, (dof.forceLimit * FEETECH_FORCE_SHARE + motor.backEmf * speed) / motor.fullForce);
  } else if (isCurrentMode()) putNumber(currentFor(index, dof.force * driveSign(index)), 2);
  else putNumber(goalCount(index, dof, count, dof.undampedForce / dof.kp), 4);
}

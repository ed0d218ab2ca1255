// From a motor's own counts to its DOF's value: the one place that knows each motor's direction and zero.
import { element } from "../memory";
import { dofCount, motorRecord } from "../model/hand";

@unmanaged
export class Calibration {
  /** The count at which the DOF's value is 0. */
  zero!: f32;
  /** 1 if the count rises with the DOF's value, and else -1. */
  direction!: f32;
  /** 1 if driving the motor forwards raises its count, and else -1. */
  polarity!: f32;
}

let table: usize = 0;

export function calibrationOf(index: i32): Calibration {
  return element<Calibration>(table, index);
}

/** Starts from the hand file's values. Returns the end of the memory that it took from `start`. */
export function openCalibration(start: usize): usize {
  table = start;
  for (let index = 0; index < dofCount; index++) {
    const record = motorRecord(index);
    const calibration = calibrationOf(index);
    calibration.zero = record.zero;
    calibration.direction = record.reversed ? -1 : 1;
    calibration.polarity = record.inverted ? -1 : 1;
  }
  return start + usize(dofCount) * offsetof<Calibration>();
}

/** The DOF's motion for each count, with its sign. */
export function stepOf(index: i32): f32 {
  return motorRecord(index).scale * calibrationOf(index).direction;
}

export function dofValue(index: i32, count: i32): f32 {
  return (f32(count) - calibrationOf(index).zero) * stepOf(index);
}

/** 1 if driving the motor forwards raises the DOF's value, and else -1. */
export function driveSign(index: i32): f32 {
  return calibrationOf(index).direction * calibrationOf(index).polarity;
}

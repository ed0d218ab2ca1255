// From raw readings to each DOF's position, velocity, external force and progress, with checks on the sensors.
import { Fault } from "../../../shared/codes";
import { MAX_DOFS, MAX_JOINTS } from "../../../shared/limits";
import { raise } from "../faults";
import { DofRecord } from "../generated/records";
import { floatAt, hasBit } from "../memory";
import { dofStiffness } from "../model/coupling";
import { dofCount, dofRecord, period, rate } from "../model/hand";
import { clamp, filterGain, PI, within, wrapAngle } from "../scalar";
import { Dof, dofState } from "./dof";
import { isFrozen } from "./frozen";

/** A driver fills these before each tick: a reading for each DOF, and for each joint that has a sensor. */
export const MOTOR_READINGS = memory.data(MAX_DOFS * 4, 4);
export const JOINT_READINGS = memory.data(MAX_JOINTS * 4, 4);

const EXTERNAL_FORCE_HZ: f32 = 25;
/** Below this speed, as a share of the limit, friction is taken to fade to nothing. */
const CREEP: f32 = 0.01;
/** A DOF is blocked when it has been still for this long under this share of its force limit. */
const BLOCKED_SECONDS: f32 = 0.03;
const BLOCKED_LOAD: f32 = 0.1;

/** A bit for each joint whose contact switch is closed. */
export let switches: u32 = 0;
/** A bit for each DOF whose sensor has failed. Its motor stays off until the fault is cleared. */
export let brokenSensors: u32 = 0;
/** A bit for each DOF whose latest reading could not be right. */
export let badReadings: u32 = 0;
export let blockedDofs: u32 = 0;
/** A bit for each DOF that has had a good reading to differentiate from. */
let tracked: u32 = 0;

export function setSwitches(bits: u32): void {
  switches = bits;
}

export function hasAllReadings(): bool {
  return tracked === (1 << dofCount) - 1;
}

export function resetSensing(): void {
  tracked = brokenSensors = badReadings = blockedDofs = switches = 0;
}

export function forgiveSensors(): void {
  brokenSensors = 0;
}

/** What the motor spends on itself at a given velocity. */
export function drag(record: DofRecord, velocity: f32): f32 {
  return record.damping * velocity + record.friction * clamp(velocity / (record.maxSpeed * CREEP), -1, 1);
}

export function breakSensor(index: i32, fault: Fault, value: f32, limit: f32): void {
  brokenSensors |= 1 << index;
  raise(fault, index, value, limit);
}

export function rejectReading(index: i32, reading: f32, low: f32, high: f32): void {
  badReadings |= 1 << index;
  breakSensor(index, isFinite<f32>(reading) ? Fault.SensorRange : Fault.NonFinite, reading, reading < low ? low : high);
}

/** A momentum observer: whatever acceleration the known forces do not explain came from outside. */
function estimateExternalForce(index: i32, dof: Dof, record: DofRecord, acceleration: f32, gain: f32): void {
  const known = dof.force + dof.gravity - dofStiffness(index) * dof.position - drag(record, dof.velocity);
  dof.netForce += dof.gain * (known - dof.netForce);
  dof.roughExternalForce += gain * (record.inertia * acceleration - dof.netForce - dof.roughExternalForce);
  dof.externalForce += gain * (dof.roughExternalForce - dof.externalForce);
}

function isStill(dof: Dof, record: DofRecord, stillLimit: i32): bool {
  if (abs<f32>(dof.position - dof.anchor) > record.progressStep) {
    dof.anchor = dof.position;
    dof.stillTicks = 0;
  } else if (dof.stillTicks < stillLimit) dof.stillTicks++;
  return dof.stillTicks >= stillLimit;
}

/** `ticks` is how many periods have passed since the last readings. */
export function senseDofs(ticks: i32, motorsOn: bool): void {
  const gain = filterGain(EXTERNAL_FORCE_HZ, period);
  const stillLimit = i32(BLOCKED_SECONDS * rate);
  const elapsed = f32(ticks);
  const perSecond = rate / elapsed;
  const driven: u32 = motorsOn ? ~brokenSensors : 0;
  badReadings = blockedDofs = 0;
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    const record = dofRecord(index);
    const reading = floatAt(MOTOR_READINGS, index);
    if (!within(reading, record.sensorMin, record.sensorMax)) {
      rejectReading(index, reading, record.sensorMin, record.sensorMax);
      continue;
    }
    if (!(tracked & (1 << index))) dof.position = dof.reading = reading;
    tracked |= 1 << index;

    let step = reading - dof.reading;
    if (record.continuous && abs<f32>(step) > PI) step = wrapAngle(step);
    dof.reading = reading;
    dof.position = record.continuous ? dof.position + wrapAngle(reading - dof.position) : reading;
    if (abs<f32>(step) > record.maxJump * elapsed) {
      if (motorsOn) breakSensor(index, Fault.SensorJump, step, record.maxJump);
      continue;
    }
    if (isFrozen(dof, record, step !== 0 || !hasBit(driven, index))) {
      breakSensor(index, Fault.SensorFrozen, dof.position, f32(dof.doubtTicks));
    }

    const change = dof.gain * (step * perSecond - dof.velocity);
    dof.velocity += change;
    estimateExternalForce(index, dof, record, change * perSecond, gain);
    const loaded = abs<f32>(dof.externalForce) > dof.maxForce * BLOCKED_LOAD;
    if (isStill(dof, record, stillLimit) && loaded) blockedDofs |= 1 << index;
  }
}

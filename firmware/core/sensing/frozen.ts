// Tells a frozen sensor or a dead motor from a DOF that has met something rigid.
//
// All show a reading that stays put while the motor presses harder. But a block holds one way only, so the motor is
// nudged the other way for a few ticks. A sound DOF then moves by a count, and the press goes on. The same nudge
// brakes a motor that is running away behind a frozen sensor.
import { MAX_DOFS } from "../../../shared/limits";
import { Dof, dofState } from "../dof";
import { DofRecord } from "../generated/records";
import { clearWords, element } from "../memory";
import { period, rate } from "../model/hand";
import { greater, lesser } from "../scalar";

@unmanaged
export class Trial {
  /** The error when the DOF last showed life, and the readings for which it has been suspect or under a nudge. */
  errorAtStep!: f32;
  readings!: i32;
  /** The force that is testing it, or 0. */
  nudge!: f32;
  /** Where the last nudge found a block, and on which side: 1, -1, or 0 for none. */
  blockAt!: f32;
  blockSide!: f32;
}

/** How soon a reading that stays put is tested. */
export enum Suspicion {
  /** As soon as a free DOF could have gone some way unseen. */
  Prompt,
  /** Once the force is well up, since a press is meant to end against something. */
  Pressing,
  /** Once much of the force limit has been on it for a while. A servo's replies show that its sensor works. */
  Patient,
}

/** A reading is suspect when the error has grown with no count to show for it. It has this long to catch up. */
const SUSPECT_TICKS = 4;
/** In progress steps: the growth, or the unseen travel, that calls for a nudge; and the reach of a known block. */
const SUSPECT_STEPS: f32 = 2;
/** Shares of the force limit, on top of friction. A harder nudge would fling a DOF whose sensor is frozen. */
const SUSPECT_FORCE: f32 = 0.1;
const PATIENT_FORCE: f32 = 0.4;
const LEAST_NUDGE: f32 = 0.02;
const MOST_NUDGE: f32 = 0.25;
const PATIENT_READINGS = 20;
/** How far the friction may exceed the hand file's. */
const FRICTION_ALLOWANCE: f32 = 3;
/** A nudge lasts until it would have moved a free DOF by this many counts, and this many ticks more for delays. */
const NUDGE_COUNTS: f32 = 8;
const NUDGE_DELAY_TICKS: f32 = 4;

const TRIALS = memory.data(MAX_DOFS * 20, 4);

export function trialOf(index: i32): Trial {
  return element<Trial>(TRIALS, index);
}

export function resetTrials(): void {
  clearWords(TRIALS, MAX_DOFS * 20);
}

/** The error that a DOF has now is no sign of anything. */
export function acceptError(index: i32): void {
  trialOf(index).errorAtStep = dofState(index).error;
}

/** The force that has been added since the last count, unless a known block explains it. */
function addedForce(trial: Trial, dof: Dof, record: DofRecord, side: f32): f32 {
  const known =
    side === trial.blockSide && abs<f32>(dof.position - trial.blockAt) < record.progressStep * SUSPECT_STEPS;
  if (known) return 0;
  trial.blockSide = 0;
  return dof.kp * (dof.error * side - greater(trial.errorAtStep * side, 0));
}

function isTestDue(trial: Trial, dof: Dof, record: DofRecord, force: f32, suspicion: Suspicion): bool {
  if (suspicion === Suspicion.Patient) {
    return trial.readings > PATIENT_READINGS && force > dof.forceLimit * PATIENT_FORCE;
  }
  const reach = record.progressStep * SUSPECT_STEPS;
  if (force > lesser(dof.kp * reach, dof.maxForce * SUSPECT_FORCE)) return true;
  const seconds = f32(trial.readings) * period;
  // Between the half of a steady force and the sixth of a ramp.
  return suspicion === Suspicion.Prompt && force * seconds * seconds > record.inertia * reach * 3;
}

/** Away from the block on `side`. At an end of the range it is inwards first, since a load may pin the DOF to its stop. */
function nudgeFor(dof: Dof, record: DofRecord, side: f32): f32 {
  const countEachTick = record.inertia * record.encoderStep * rate * rate;
  const enough = lesser(countEachTick + dof.maxForce * LEAST_NUDGE, dof.maxForce * MOST_NUDGE);
  const force = enough + record.friction * FRICTION_ALLOWANCE;
  const room = side > 0 ? dof.position - record.min : record.max - dof.position;
  return room > record.progressStep ? force * -side : force * side;
}

function nudgeTicks(trial: Trial, record: DofRecord): f32 {
  const seconds = sqrt<f32>((record.inertia * record.encoderStep * NUDGE_COUNTS * 2) / abs<f32>(trial.nudge));
  return seconds * rate + NUDGE_DELAY_TICKS;
}

function nudgeIfSuspect(trial: Trial, dof: Dof, record: DofRecord, suspicion: Suspicion): void {
  const side: f32 = dof.error > 0 ? 1 : -1;
  const force = addedForce(trial, dof, record, side) - record.friction;
  trial.readings = force > 0 ? trial.readings + 1 : 0;
  if (trial.readings < SUSPECT_TICKS || !isTestDue(trial, dof, record, force, suspicion)) return;
  trial.nudge = nudgeFor(dof, record, side);
  trial.blockAt = dof.position;
  trial.blockSide = side;
  trial.readings = 0;
}

/**
 * Ends any trial, for a reading that has changed or a motor that is off. `proven` is false if the change says nothing
 * of the motor, as when the DOF has fallen or been pushed against it.
 */
export function noteLife(index: i32, dof: Dof, proven: bool): void {
  const trial = trialOf(index);
  if (proven || trial.nudge !== 0) trial.errorAtStep = dof.setPoint - dof.position;
  trial.readings = 0;
  trial.nudge = 0;
}

/** Call for each reading of a driven DOF that is the same as the last. */
export function isFrozen(index: i32, dof: Dof, record: DofRecord, suspicion: Suspicion): bool {
  const trial = trialOf(index);
  if (trial.nudge === 0) {
    nudgeIfSuspect(trial, dof, record, suspicion);
    return false;
  }
  if (f32(++trial.readings) < nudgeTicks(trial, record)) return false;
  if (trial.nudge * trial.blockSide > 0) {
    // It is at an end of its range, and a block may be right there. What little is left to the stop will do.
    trial.nudge = -trial.nudge;
    trial.readings = 0;
    return false;
  }
  trial.blockSide = 0;
  return true;
}

/** The force during a nudge, given what it would else be. */
export function nudged(nudge: f32, force: f32): f32 {
  return nudge * force > 0 ? force + nudge : nudge;
}

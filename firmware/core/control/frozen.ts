// Tells a frozen sensor from a DOF that has met something rigid.
//
// Both show a reading that stays put while the motor presses harder. But a block holds one way only, so the motor is
// nudged the other way for a few ticks. A sound sensor then moves by a count, and the press goes on. The same nudge
// brakes a motor that is running away behind a frozen one.
import { DofRecord } from "../generated/records";
import { rate } from "../model/hand";
import { greater, lesser } from "../scalar";
import { Dof } from "./dof";

/** A reading is in doubt once it has been the same for this many ticks, while the effort rose by `doubtfulEffort`. */
const SAME_TICKS = 6;
/** In progress steps: the error that raises that doubt, and how far from a known block it stays settled. */
const DOUBT_STEPS: f32 = 2;
/** Shares of the force limit, on top of friction. A harder nudge would fling a DOF whose sensor is frozen. */
const DOUBT_FORCE: f32 = 0.1;
const LEAST_NUDGE: f32 = 0.02;
const MOST_NUDGE: f32 = 0.25;
/** How far the friction may exceed the hand file's. */
const FRICTION_ALLOWANCE: f32 = 3;
/** A nudge lasts until it would have moved a free DOF by this many counts, and this many ticks more for delays. */
const NUDGE_COUNTS: f32 = 8;
const NUDGE_DELAY_TICKS: f32 = 4;

function doubtfulEffort(dof: Dof, record: DofRecord): f32 {
  const stiff = lesser(dof.kp * record.progressStep * DOUBT_STEPS, dof.maxForce * DOUBT_FORCE);
  return stiff + record.friction * FRICTION_ALLOWANCE;
}

/** Away from the block on `side`. At an end of the range it is inwards, since a load may pin the DOF to its stop. */
function nudgeFor(dof: Dof, record: DofRecord, side: f32): f32 {
  const countEachTick = record.inertia * record.encoderStep * rate * rate;
  const enough = lesser(countEachTick + dof.maxForce * LEAST_NUDGE, dof.maxForce * MOST_NUDGE);
  const force = enough + record.friction * FRICTION_ALLOWANCE;
  const room = side > 0 ? dof.position - record.min : record.max - dof.position;
  return room > record.progressStep ? force * -side : force * side;
}

function nudgeTicks(dof: Dof, record: DofRecord): f32 {
  const seconds = sqrt<f32>((record.inertia * record.encoderStep * NUDGE_COUNTS * 2) / abs<f32>(dof.nudge));
  return seconds * rate + NUDGE_DELAY_TICKS;
}

function nudgeIfInDoubt(dof: Dof, record: DofRecord): void {
  const side: f32 = dof.effort > 0 ? 1 : -1;
  const nearBlock = abs<f32>(dof.position - dof.blockAt) < record.progressStep * DOUBT_STEPS;
  if (side === dof.blockSide && nearBlock) return;
  dof.blockSide = 0;
  if (dof.effort * side - greater(dof.effortAtStep * side, 0) < doubtfulEffort(dof, record)) return;
  dof.nudge = nudgeFor(dof, record, side);
  dof.blockAt = dof.position;
  dof.blockSide = side;
  dof.sameTicks = 0;
}

/** Call each tick. `changed` says that the reading differs from the last, or that the motor is off and proves nothing. */
export function isFrozen(dof: Dof, record: DofRecord, changed: bool): bool {
  if (changed) {
    dof.sameTicks = 0;
    dof.nudge = 0;
    // The effort less what only balances the damping: the force, without the encoder's noise.
    dof.effortAtStep = dof.effort - dof.kd * dof.filteredSetVelocity;
    return false;
  }
  if (dof.nudge === 0) {
    if (dof.sameTicks < SAME_TICKS) dof.sameTicks++;
    if (dof.sameTicks === SAME_TICKS) nudgeIfInDoubt(dof, record);
    return false;
  }
  if (f32(++dof.sameTicks) < nudgeTicks(dof, record)) return false;
  dof.blockSide = 0;
  return true;
}

/** The force during a nudge, given what it would else be. */
export function nudged(dof: Dof, force: f32): f32 {
  return dof.nudge * force > 0 ? force + dof.nudge : dof.nudge;
}

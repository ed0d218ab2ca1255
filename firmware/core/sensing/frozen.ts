// Tells a frozen sensor from a DOF that has met something rigid.
//
// Both show a reading that stays put while the motor presses harder. But a block holds one way only, so the motor is
// nudged the other way for a few ticks. A sound sensor then moves by a count, and the press goes on. The same nudge
// brakes a motor that is running away behind a frozen one.
import { DofRecord } from "../generated/records";
import { period, rate } from "../model/hand";
import { greater, lesser } from "../scalar";
import { Dof } from "../dof";

/** A reading is in doubt when the error has grown with no count to show for it. It has this long to catch up. */
const DOUBT_TICKS = 4;
/** In progress steps: the growth, or the unseen travel, that calls for a nudge; and the reach of a known block. */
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

/** The force that has been added since the last count, unless a known block explains it. */
function addedForce(dof: Dof, record: DofRecord, side: f32): f32 {
  if (side === dof.blockSide && abs<f32>(dof.position - dof.blockAt) < record.progressStep * DOUBT_STEPS) return 0;
  dof.blockSide = 0;
  return dof.kp * (dof.error * side - greater(dof.errorAtStep * side, 0));
}

/**
 * Either the force is large, or a small one has had time to carry a free DOF too far. The second does not hold for a
 * press, which is meant to end against something.
 */
function isTestDue(dof: Dof, record: DofRecord, force: f32, pressing: bool): bool {
  const reach = record.progressStep * DOUBT_STEPS;
  if (force > lesser(dof.kp * reach, dof.maxForce * DOUBT_FORCE)) return true;
  const seconds = f32(dof.doubtTicks) * period;
  // Between the half of a steady force and the sixth of a ramp.
  return !pressing && force * seconds * seconds > record.inertia * reach * 3;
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

function nudgeIfInDoubt(dof: Dof, record: DofRecord, pressing: bool): void {
  const side: f32 = dof.error > 0 ? 1 : -1;
  const force = addedForce(dof, record, side) - record.friction;
  dof.doubtTicks = force > 0 ? dof.doubtTicks + 1 : 0;
  if (dof.doubtTicks < DOUBT_TICKS || !isTestDue(dof, record, force, pressing)) return;
  dof.nudge = nudgeFor(dof, record, side);
  dof.blockAt = dof.position;
  dof.blockSide = side;
  dof.doubtTicks = 0;
}

/** Call each tick. `changed` says that the reading differs from the last, or that the motor is off and proves nothing. */
export function isFrozen(dof: Dof, record: DofRecord, changed: bool, pressing: bool): bool {
  if (changed) {
    dof.doubtTicks = 0;
    dof.nudge = 0;
    dof.errorAtStep = dof.setPoint - dof.position;
    return false;
  }
  if (dof.nudge === 0) {
    nudgeIfInDoubt(dof, record, pressing);
    return false;
  }
  if (f32(++dof.doubtTicks) < nudgeTicks(dof, record)) return false;
  dof.blockSide = 0;
  return true;
}

/** The force during a nudge, given what it would else be. */
export function nudged(dof: Dof, force: f32): f32 {
  return dof.nudge * force > 0 ? force + dof.nudge : dof.nudge;
}

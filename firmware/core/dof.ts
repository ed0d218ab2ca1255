// Each DOF's state while it runs. Its fixed facts are in its record in the image.
import { MAX_DOFS } from "../../shared/limits";
import { Tuning } from "./generated/records";
import { clearWords, copyWords, element } from "./memory";
import { dofCount, dofRecord, period } from "./model/hand";
import { filterGain, greater, lesser } from "./scalar";

@unmanaged
export class Dof extends Tuning {
  /** The share of a new sample that the derivative's filter takes. */
  gain!: f32;

  position!: f32;
  velocity!: f32;
  /** The last reading as it came, before any unwrapping. */
  reading!: f32;
  /** The ticks since it came, and the speed from the one before it to it. */
  readingAge!: f32;
  readingSpeed!: f32;
  /** What the world pushes with, in the direction of a rising value. */
  externalForce!: f32;
  /** The stages of the filter behind `externalForce`. */
  netForce!: f32;
  roughExternalForce!: f32;
  /** The fingers' weight, as the motor feels it. */
  gravity!: f32;

  /** Where the DOF last made progress, and the ticks since. */
  anchor!: f32;
  stillTicks!: i32;
  stalledTicks!: i32;
  /** The error when the reading last changed, and the ticks for which it has been in doubt or under a nudge. */
  errorAtStep!: f32;
  doubtTicks!: i32;
  /** The force that is testing the sensor, or 0. */
  nudge!: f32;
  /** Where the last nudge found a block, and on which side: 1, -1, or 0 for none. */
  blockAt!: f32;
  blockSide!: f32;

  setPoint!: f32;
  setVelocity!: f32;
  setAcceleration!: f32;
  /** `setVelocity` through the filter that `velocity` has been through, so that the two lag alike. */
  filteredSetVelocity!: f32;
  /** The range, widened to take in a set point that began outside it. */
  low!: f32;
  high!: f32;

  /** Force mode: the force now, where it is heading, by how much a tick, and the speed while nothing resists. */
  push!: f32;
  pushGoal!: f32;
  pushStep!: f32;
  pushSpeed!: f32;

  error!: f32;
  /** The part of `force` that drives the DOF, as against damping it or carrying its weight and springs. */
  effort!: f32;
  force!: f32;
  /** The winding's temperature rise, where 1 is the most that it stands. Last, since it outlives a hand image. */
  heat!: f32;
}

const STATES = memory.data(MAX_DOFS * 164, 4);
assert(offsetof<Dof>() <= 164);

export function dofState(index: i32): Dof {
  return element<Dof>(STATES, index);
}

export function applyTuning(dof: Dof, tuning: Tuning): void {
  copyWords(changetype<usize>(dof), changetype<usize>(tuning), offsetof<Tuning>());
  dof.gain = filterGain(dof.filterHz, period);
}

export function widenRangeToSetPoint(dof: Dof): void {
  dof.low = lesser(dof.min, dof.setPoint);
  dof.high = greater(dof.max, dof.setPoint);
}

export function resetDofs(): void {
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    clearWords(changetype<usize>(dof), offsetof<Dof>("heat"));
    applyTuning(dof, changetype<Tuning>(dofRecord(index)));
  }
}

// The grasp: closes each DOF until it meets the object, ramps to its force, and holds, with no help from the host.
//
// - Closing: each DOF moves with little more force than moving takes. So one that arrives early waits for the others,
//   and does not shove the object away.
// - Squeezing: the forces ramp up together. A DOF moves on as far as its force takes it, which is how a clutch lets go
//   and a tendon conforms.
// - Holding: each set point is locked, since a constant force would yield to any load that exceeds it. A DOF whose load
//   falls away closes again, and has lost the object if it comes to its end.
import { GraspStage } from "../../../shared/codes";
import { MAX_DOFS } from "../../../shared/limits";
import { COST_DOF_GRASP, spend } from "../budget";
import { GraspItem } from "../generated/records";
import { element, floatAt, hasBit } from "../memory";
import { dofCount, dofRecord, period, rate } from "../model/hand";
import { clamp, greater, lesser } from "../scalar";
import { Dof, dofState } from "./dof";
import { FORCE_MODE_ACCELERATION, startPushing } from "./force-mode";

@unmanaged
class Grip extends GraspItem {
  /** The load and the position at which the DOF was locked. */
  heldLoad!: f32;
  heldAt!: f32;
}

const GRIPS = memory.data(MAX_DOFS * 20, 4);
assert(offsetof<Grip>() <= 20);

/** A light touch takes this many times the motor's friction, and this share of the force limit. */
const TOUCH_FRICTIONS: f32 = 2.5;
const TOUCH_SHARE: f32 = 0.005;
/** A DOF with this share of its push on it is being resisted. */
const RESISTED: f32 = 0.8;
/** A locked DOF that keeps less than this share of its load closes again. */
const SLACK: f32 = 0.8;
/** In seconds: how long a DOF makes no progress to be at rest, and how long all must rest to end the squeeze. */
const STILL_TIME: f32 = 0.02;
const SETTLING_TIME: f32 = 0.1;
/** A stage that takes this many seconds longer than the slowest DOF's whole travel is chattering, and is ended. */
const SPARE_TIME: f32 = 1;
const MAX_STAGE_TIME: f32 = 60;
/** In progress steps. A DOF that runs on this far to its end has lost the object, whatever load a clutch leaves on it. */
const LOST_STEPS: f32 = 20;

export let graspStage = GraspStage.None;
/** A bit for each DOF that presses on the object, that found nothing, and that had it and no longer does. */
export let contactDofs: u32 = 0;
export let missedDofs: u32 = 0;
export let lostDofs: u32 = 0;
/** A bit for each DOF that is not locked, and for each that the guard has stopped. */
let closingDofs: u32 = 0;
let stoppedDofs: u32 = 0;

let rampTime: f32 = 0;
/** In seconds: the most that a stage may take, what this one has taken, and for how long all DOFs have rested. */
let patience: f32 = 0;
let stageTime: f32 = 0;
let restTime: f32 = 0;

export function isGrasping(): bool {
  return graspStage !== GraspStage.None;
}

/** Whether a grasp has locked every DOF. The hand is then at rest, although force mode still has it. */
export function isGraspAtRest(): bool {
  return isGrasping() && closingDofs === 0;
}

function gripOf(index: i32): Grip {
  return element<Grip>(GRIPS, index);
}

function sideOf(grip: Grip): f32 {
  return grip.force < 0 ? -1 : 1;
}

/** What the DOF presses with, towards its end. */
function loadOf(dof: Dof, grip: Grip): f32 {
  return dof.kp * dof.error * sideOf(grip);
}

/** The finger's weight is allowed for, since a hand on an arm may have been turned from how its file has it. */
function touchForce(index: i32, dof: Dof, grip: Grip): f32 {
  const record = dofRecord(index);
  const drag = record.friction * TOUCH_FRICTIONS + record.damping * dof.maxSpeed * grip.speed;
  return drag + abs<f32>(dof.gravity) + dof.maxForce * TOUCH_SHARE;
}

function isStill(dof: Dof): bool {
  return f32(dof.stillTicks) + 1 > STILL_TIME * rate;
}

function lock(index: i32, dof: Dof): void {
  closingDofs &= ~(1 << index);
  dof.setVelocity = 0;
  startPushing(index, dof.maxForce * sideOf(gripOf(index)), 0, 0);
}

function close(index: i32, dof: Dof, force: f32, seconds: f32): void {
  closingDofs |= 1 << index;
  dof.stillTicks = 0;
  startPushing(index, force, seconds, gripOf(index).speed);
}

function enter(stage: GraspStage): void {
  graspStage = stage;
  stageTime = restTime = 0;
}

/** `items` has a `GraspItem` for each DOF. One with no force holds its place. The hand must be at rest. */
export function startGrasp(items: usize, ramp: f32): void {
  contactDofs = missedDofs = lostDofs = closingDofs = stoppedDofs = 0;
  rampTime = ramp;
  patience = 0;
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    const grip = gripOf(index);
    const item = element<GraspItem>(items, index);
    grip.force = item.force;
    grip.speed = item.speed;
    grip.end = item.force < 0 ? lesser(item.end, dof.setPoint) : greater(item.end, dof.setPoint);
    if (item.force === 0) {
      lock(index, dof);
      continue;
    }
    // A DOF that grips already does not let go on the way to its new force.
    const light = lesser(greater(touchForce(index, dof, grip), loadOf(dof, grip)), abs<f32>(grip.force));
    close(index, dof, light * sideOf(grip), 0);
    patience = greater(patience, abs<f32>(grip.end - dof.setPoint) / (dof.maxSpeed * grip.speed));
  }
  patience = lesser(patience + SPARE_TIME, MAX_STAGE_TIME);
  enter(GraspStage.Closing);
}

/** Force mode then has the DOFs as they are, and whoever ends the grasp must end that too. */
export function endGrasp(): void {
  graspStage = GraspStage.None;
  contactDofs = missedDofs = lostDofs = 0;
}

function hasArrived(index: i32, dof: Dof, grip: Grip): bool {
  return (grip.end - dof.setPoint) * sideOf(grip) < dofRecord(index).encoderStep;
}

/** Locks a DOF that has come to rest, and says what it found there. */
function settle(index: i32, dof: Dof, grip: Grip): void {
  const bit: u32 = 1 << index;
  const hadObject = graspStage === GraspStage.Holding;
  const load = loadOf(dof, grip);
  const loaded = load > lesser(abs<f32>(grip.force) * 0.5, touchForce(index, dof, grip) * 2);
  const ranOn = hadObject && abs<f32>(dof.position - grip.heldAt) > dofRecord(index).progressStep * LOST_STEPS;
  if (loaded && !(ranOn && hasArrived(index, dof, grip))) contactDofs |= bit;
  else {
    contactDofs &= ~bit;
    if (hadObject) lostDofs |= bit;
    else missedDofs |= bit;
  }
  grip.heldLoad = load;
  grip.heldAt = dof.position;
  lock(index, dof);
}

/** Returns whether a closing DOF is at rest: against something, or at its end. */
function advanceGrip(index: i32, dof: Dof, grip: Grip): bool {
  if (grip.force < 0) dof.low = grip.end;
  else dof.high = grip.end;
  const resisted = isStill(dof) && loadOf(dof, grip) >= abs<f32>(dof.push) * RESISTED;
  if (graspStage !== GraspStage.Holding) contactDofs = (contactDofs & ~(1 << index)) | (u32(resisted) << index);
  return dof.push === dof.pushGoal && (resisted || (isStill(dof) && hasArrived(index, dof, grip)));
}

function hold(): void {
  for (let rest = contactDofs; rest !== 0; rest &= rest - 1) {
    const index = ctz<u32>(rest);
    const dof = dofState(index);
    const grip = gripOf(index);
    if (hasBit(closingDofs, index)) {
      if (advanceGrip(index, dof, grip)) settle(index, dof, grip);
    } else if (loadOf(dof, grip) < grip.heldLoad * SLACK) close(index, dof, grip.force, 0);
  }
  if (contactDofs === 0) enter(lostDofs === 0 ? GraspStage.Missed : GraspStage.Lost);
}

function approachObject(): void {
  let resting = true;
  for (let rest = closingDofs; rest !== 0; rest &= rest - 1) {
    const index = ctz<u32>(rest);
    if (!advanceGrip(index, dofState(index), gripOf(index))) resting = false;
  }
  stageTime += period;
  restTime = resting ? restTime + period : 0;
  const squeezing = graspStage === GraspStage.Squeezing;
  const over = squeezing
    ? restTime >= SETTLING_TIME || stageTime > patience + rampTime
    : resting || stageTime > patience;
  if (!over) return;
  for (let rest = closingDofs; rest !== 0; rest &= rest - 1) {
    const index = ctz<u32>(rest);
    if (squeezing) settle(index, dofState(index), gripOf(index));
    else startPushing(index, gripOf(index).force, rampTime, gripOf(index).speed);
  }
  enter(!squeezing ? GraspStage.Squeezing : contactDofs === 0 ? GraspStage.Missed : GraspStage.Holding);
}

/** Call each tick, before force mode moves the set points. */
export function advanceGrasp(): void {
  if (!isGrasping()) return;
  spend(dofCount * COST_DOF_GRASP);
  if (graspStage === GraspStage.Holding) hold();
  else if (closingDofs !== 0) approachObject();
}

/**
 * The guard has found a gap running out. `gradient` is how fast each of `dofs` opens it. Those that close it end where
 * they can stop: the ones that move, or failing that the ones that press. Returns false if none was left to stop.
 */
export function stopGraspShort(dofs: u32, gradient: usize): bool {
  let closers: u32 = 0;
  let movers: u32 = 0;
  for (let rest = dofs & ~stoppedDofs; rest !== 0; rest &= rest - 1) {
    const index = ctz<u32>(rest);
    if (!(floatAt(gradient, index) * gripOf(index).force < 0)) continue;
    closers |= 1 << index;
    if (!isStill(dofState(index))) movers |= 1 << index;
  }
  const stopping = movers !== 0 ? movers : closers;
  for (let rest = stopping; rest !== 0; rest &= rest - 1) {
    const dof = dofState(ctz<u32>(rest));
    const grip = gripOf(ctz<u32>(rest));
    const braking = (dof.setVelocity * abs<f32>(dof.setVelocity)) / (dof.maxAcceleration * FORCE_MODE_ACCELERATION * 2);
    grip.end = clamp(dof.setPoint + braking, lesser(dof.setPoint, grip.end), greater(dof.setPoint, grip.end));
  }
  stoppedDofs |= stopping;
  return stopping !== 0;
}

// The control law: PD with feed-forward, within each motor's force limit.
import { Fault } from "../../../shared/codes";
import { raise } from "../faults";
import { DofRecord } from "../generated/records";
import { hasBit } from "../memory";
import { dofStiffness } from "../model/coupling";
import { dofCount, dofRecord, header, period } from "../model/hand";
import { clamp, lesser, wrapAngle } from "../scalar";
import { Dof, dofState } from "../dof";
import { pushingDofs } from "../motion/force-mode";
import { nudged } from "../sensing/frozen";
import { blockedDofs, brokenSensors, drag } from "../sensing/sensors";

/** Past this heat a DOF that only presses or holds is eased to a force that it can keep up for ever. */
const WARM: f32 = 0.8;
const HOT: f32 = 0.9;
/** Of the continuous force: settles at a heat of 0.81, inside that band. */
export const LASTING_FORCE: f32 = 0.9;
/** Of the force limit: a blocked DOF that presses this hard is stalled. */
const STALL_FORCE: f32 = 0.95;

/** Sets each DOF's `error` and `effort`. The guard may then lower an effort, before `applyForces`. */
export function computeEfforts(): void {
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    const record = dofRecord(index);
    const error = dof.setPoint - dof.position;
    dof.error = record.continuous ? wrapAngle(error) : error;
    dof.filteredSetVelocity += dof.gain * (dof.setVelocity - dof.filteredSetVelocity);
    const feedForward = record.inertia * dof.setAcceleration + drag(record, dof.setVelocity);
    dof.effort = dof.kp * dof.error + dof.kd * dof.filteredSetVelocity + feedForward;
  }
}

function coolLimit(dof: Dof, record: DofRecord): f32 {
  const eased = clamp((dof.heat - WARM) / (HOT - WARM), 0, 1);
  return lesser(dof.maxForce, dof.maxForce + (record.continuousForce * LASTING_FORCE - dof.maxForce) * eased);
}

/** In force mode the motor may brake as hard as it must, but presses no harder than it was asked to. */
function limitToPush(dof: Dof, force: f32): f32 {
  if (dof.push > 0 && force > dof.push) return dof.push;
  if (dof.push < 0 && force < dof.push) return dof.push;
  return force;
}

function checkTracking(index: i32, dof: Dof): void {
  if (abs<f32>(dof.error) > dof.maxError) raise(Fault.FollowingError, index, dof.error, dof.maxError);
  const stalled = hasBit(blockedDofs, index) && abs<f32>(dof.force) >= dof.maxForce * STALL_FORCE;
  dof.stalledTicks = stalled ? dof.stalledTicks + 1 : 0;
  if (u32(dof.stalledTicks) >= header().stallTicks) raise(Fault.Stall, index, dof.force, dof.maxForce);
}

/** The winding warms with the square of the current, and cools in proportion to its temperature. */
function warm(index: i32, dof: Dof, record: DofRecord): void {
  const load = dof.force / record.continuousForce;
  dof.heat += (load * load - dof.heat) * (period / record.thermalTime);
  if (dof.heat >= 1 && abs<f32>(load) >= 1) raise(Fault.Overheat, index, dof.heat, 1);
}

/** `following` is true while the hand takes commands, and false while it only holds. */
export function applyForces(following: bool): void {
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    const record = dofRecord(index);
    const pushing = hasBit(pushingDofs, index);
    const tracking = following && !pushing;
    let force = dof.effort - dof.kd * dof.velocity;
    if (pushing) force = limitToPush(dof, force);
    if (dof.nudge !== 0) force = nudged(dof, force);
    force += dofStiffness(index) * dof.position - dof.gravity;
    if (!isFinite<f32>(force)) {
      raise(Fault.NonFinite, index, force, dof.maxForce);
      force = 0;
    }
    const limit = tracking ? dof.maxForce : coolLimit(dof, record);
    dof.force = hasBit(brokenSensors, index) ? 0 : clamp(force, -limit, limit);
    if (tracking) checkTracking(index, dof);
    warm(index, dof, record);
  }
}

/** With the motors off each set point follows its DOF, so that switching them on moves nothing. */
export function coast(): void {
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    dof.setPoint = dof.position;
    dof.setVelocity = dof.setAcceleration = dof.filteredSetVelocity = dof.error = dof.effort = dof.force = 0;
    dof.stalledTicks = 0;
  }
}

export function coolMotors(): void {
  for (let index = 0; index < dofCount; index++) warm(index, dofState(index), dofRecord(index));
}

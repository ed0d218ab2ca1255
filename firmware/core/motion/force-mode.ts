// Force mode: a DOF presses with a given force, reached along a ramp.
//
// A constant force on a free finger would fling it into its stop. So the set point runs on at a limited speed, on a
// leash as long as the force needs. A free DOF follows it, and a blocked one presses with exactly that force.
import { dofCount, period, rate } from "../model/hand";
import { hasBit } from "../memory";
import { approach, brakingSpeed, clamp, greater, lesser } from "../scalar";
import { Dof, dofState, widenRangeToSetPoint } from "../dof";

/** The share of the acceleration limit that force mode uses. */
export const FORCE_MODE_ACCELERATION: f32 = 0.5;

/** A bit for each DOF in force mode, and for each of those that is braking to leave it. */
export let pushingDofs: u32 = 0;
let leavingDofs: u32 = 0;

/** `speed` is a share of the DOF's limit. */
export function startPushing(index: i32, force: f32, rampTime: f32, speed: f32): void {
  const dof = dofState(index);
  if (!hasBit(pushingDofs, index)) {
    dof.push = clamp(dof.kp * dof.error, -dof.maxForce, dof.maxForce);
    widenRangeToSetPoint(dof);
  }
  dof.pushGoal = force;
  dof.pushStep = abs<f32>(force - dof.push) / greater(rampTime * rate, 1);
  dof.pushSpeed = speed;
  pushingDofs |= 1 << index;
  leavingDofs &= ~(1 << index);
}

/** Each DOF brakes and then holds its set point, which keeps the force that it had. */
export function leaveForceMode(): void {
  leavingDofs = pushingDofs;
}

export function dropForceMode(): void {
  pushingDofs = leavingDofs = 0;
}

/** The velocity that a DOF's press is heading for, if nothing resists it. */
export function pressHeading(index: i32): f32 {
  const dof = dofState(index);
  if (!hasBit(pushingDofs & ~leavingDofs, index) || dof.pushGoal === 0) return 0;
  return copysign<f32>(dof.maxSpeed * dof.pushSpeed, dof.pushGoal);
}

function wantedVelocity(dof: Dof, acceleration: f32): f32 {
  const speed = dof.maxSpeed * dof.pushSpeed;
  if (dof.push > 0) return lesser(speed, brakingSpeed(dof.high - dof.setPoint, acceleration, period));
  if (dof.push < 0) return -lesser(speed, brakingSpeed(dof.setPoint - dof.low, acceleration, period));
  return 0;
}

function advance(dof: Dof, braking: bool): void {
  const acceleration = dof.maxAcceleration * FORCE_MODE_ACCELERATION;
  const before = dof.setVelocity;
  dof.setVelocity = approach(before, braking ? 0 : wantedVelocity(dof, acceleration), acceleration * period);
  const free = dof.setPoint + dof.setVelocity * period;
  const leash = abs<f32>(dof.push) / dof.kp;
  const leashed = clamp(free, dof.position - leash, dof.position + leash);
  dof.setAcceleration = leashed === free && dof.setVelocity !== 0 ? (dof.setVelocity - before) * rate : 0;
  if (leashed !== free) dof.setVelocity = clamp(dof.velocity, lesser(dof.setVelocity, 0), greater(dof.setVelocity, 0));
  dof.setPoint = clamp(leashed, dof.low, dof.high);
}

/** `proven` is false while the guard is behind, which slows the DOFs to a halt. */
export function advanceForceMode(proven: bool): void {
  for (let index = 0; pushingDofs !== 0 && index < dofCount; index++) {
    if (!hasBit(pushingDofs, index)) continue;
    const dof = dofState(index);
    const leaving = hasBit(leavingDofs, index);
    if (!leaving) dof.push = approach(dof.push, dof.pushGoal, dof.pushStep);
    advance(dof, leaving || !proven);
    if (!leaving || dof.setVelocity !== 0) continue;
    pushingDofs &= ~(1 << index);
    // The error that the press has built up is no sign of a frozen sensor.
    dof.errorAtStep = dof.error;
  }
}

// Switching the motors on and off, and coming to a hold that they can keep up.
import { Fault, Result } from "../../../shared/codes";
import { checkCreep, creepingDofs, leaveCreeping, startCreep } from "../motion/creep";
import { dofState } from "../dof";
import { coast, LASTING_FORCE } from "./pd";
import { badReadings, brokenSensors, forgiveSensors, hasAllReadings } from "../sensing/sensors";
import { isUncalibrated } from "../sensing/calibration";
import { isDriverStarting } from "../drivers/driver";
import { faultSerial, latchedCause, latchedFault, unlatch } from "../faults";
import { CreepHead } from "../generated/records";
import { PAYLOAD, payloadBytes } from "../link/framing";
import { hasBit } from "../memory";
import { dofCount, dofRecord, header } from "../model/hand";
import { abandonMotion, drawInSetPoint, isMoving, noteDisplacement } from "../motion/motion";
import { lesser } from "../scalar";

/** An overheated motor must cool to this before its fault can be cleared. */
const COOL_ENOUGH: f32 = 0.9;

export let motorsOn = false;
let relaxed = false;

function powerUp(): Result {
  if (!hasAllReadings() || badReadings !== 0) return Result.NoSensors;
  motorsOn = true;
  return Result.Ok;
}

/** The set points have been following the DOFs, so the first force is only what carries their weight. */
export function switchOn(): Result {
  if (isUncalibrated()) return Result.Uncalibrated;
  return creepingDofs === 0 ? powerUp() : Result.WrongState;
}

export function takeCreep(): Result {
  if (payloadBytes !== offsetof<CreepHead>()) return Result.BadLength;
  const head = changetype<CreepHead>(PAYLOAD);
  // A servo that limits its own force must have been given the cap.
  let result = !motorsOn && isDriverStarting() ? Result.NoSensors : checkCreep(head);
  if (result === Result.Ok) result = powerUp();
  if (result === Result.Ok) startCreep(head);
  return result;
}

export function switchOff(): void {
  motorsOn = relaxed = false;
  leaveCreeping();
  abandonMotion();
  coast();
}

/**
 * Once a fault has stopped the hand, draws each set point in to where it gives no more than the force limit. The grip
 * stays, but a finger that comes free cannot leap. A DOF that stalled or overheated eases to a force that it can last at.
 */
export function relaxHold(): void {
  if (relaxed || isMoving()) return;
  relaxed = true;
  const strained =
    latchedFault === Fault.Stall || latchedFault === Fault.FollowingError || latchedFault === Fault.Overheat;
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    // A fault names one DOF, though others may have failed with it.
    const alike = u32(dof.stalledTicks) >= header().stallTicks || abs<f32>(dof.error) > dof.maxError;
    const eased = strained && (alike || index === i32(latchedCause().subject));
    const force = eased ? lesser(dof.maxForce, dofRecord(index).continuousForce * LASTING_FORCE) : dof.maxForce;
    drawInSetPoint(dof, force / dof.kp);
  }
}

export function clearFault(serial: i32): Result {
  if (serial !== i32(faultSerial)) return Result.BadValue;
  if (isMoving()) return Result.Moving;
  if (badReadings !== 0) return Result.CausePersists;
  if (latchedFault === Fault.Overheat && dofState(latchedCause().subject).heat > COOL_ENOUGH) {
    return Result.CausePersists;
  }
  for (let index = 0; index < dofCount; index++) {
    dofState(index).stalledTicks = 0;
    if (hasBit(brokenSensors, index)) dofState(index).setPoint = dofState(index).position;
  }
  if (brokenSensors !== 0) noteDisplacement();
  forgiveSensors();
  unlatch();
  relaxed = false;
  return Result.Ok;
}

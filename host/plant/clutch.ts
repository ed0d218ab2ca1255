// A breakaway clutch between a motor and one joint.
// Engaged, its gear ties the joint to the motor. Once it has let go, the same constraint ties the joint to the angle
// where it stopped, and the breakaway torque stays on the joint, as it does behind a worm gear.
import type { Dof, DrivenJoint } from "../model/hand.js";
import { gearId, jointId, motorId } from "./mjcf.js";
import type { Arrays, Simulation } from "./simulation.js";

/** A clutch rides out a shock that is shorter than this, in seconds. */
const RELEASE_TIME = 0.005;
/** A motor that runs backwards faster than this part of its top speed is opening. */
const OPENING_SPEED = 0.01;

export interface Clutch {
  readonly driven: DrivenJoint;
  readonly openingSpeed: number;
  /** Indices into MuJoCo's arrays. */
  readonly motor: number;
  readonly joint: number;
  readonly row: number;
  readonly polynomial: number;
  /** Seconds for which the torque has been too high. */
  overloaded: number;
  /** The motor's position when the clutch let go. */
  releasedAt: number | undefined;
}

export function clutchesOf(dof: Dof, index: number, simulation: Simulation): Clutch[] {
  if (dof.coupling !== "breakaway") return [];
  return dof.joints
    .filter((driven) => driven.breakawayTorque > 0)
    .map((driven) => ({
      driven,
      openingSpeed: OPENING_SPEED * dof.maxSpeed,
      motor: simulation.joint(motorId(index)),
      joint: simulation.joint(jointId(driven.joint)),
      ...simulation.equality(gearId(driven.joint)),
      overloaded: 0,
      releasedAt: undefined,
    }));
}

/** Call after each step, with that step's equality forces. */
export function updateClutch(clutch: Clutch, arrays: Arrays, gearForces: Float64Array, timestep: number): void {
  const { share, offset, breakawayTorque } = clutch.driven;
  const position = arrays.qpos[clutch.motor];
  if (clutch.releasedAt !== undefined) {
    if (position >= clutch.releasedAt) return;
    clutch.releasedAt = undefined;
    tie(clutch, arrays, offset, share, 0);
    return;
  }
  const closing = Math.sign(share);
  const opening = arrays.qvel[clutch.motor] < -clutch.openingSpeed;
  const overloaded = !opening && closing * gearForces[clutch.row] > breakawayTorque;
  clutch.overloaded = overloaded ? clutch.overloaded + timestep : 0;
  if (clutch.overloaded < RELEASE_TIME - timestep / 2) return;
  clutch.overloaded = 0;
  clutch.releasedAt = position;
  tie(clutch, arrays, arrays.qpos[clutch.joint], 0, closing * breakawayTorque);
}

/** Holds the joint at `offset + slope * motorPosition`, with `torque` on it. */
function tie(clutch: Clutch, arrays: Arrays, offset: number, slope: number, torque: number): void {
  arrays.eq_data[clutch.polynomial] = offset;
  arrays.eq_data[clutch.polynomial + 1] = slope;
  arrays.qfrc_applied[clutch.joint] = torque;
}

// A breakaway clutch between a motor and one joint.
// Engaged, its gear ties the joint to the motor. Once it has let go, the same constraint ties the joint to the angle
// where it stopped, as a worm gear would. The clutch goes on passing its breakaway torque, so the link keeps pressing
// and the motor keeps that load.
import { couplingConstraints, type Clutch } from "../model/constraints.js";
import type { Hand } from "../model/hand.js";
import { gearId, jointId, motorId, RIGID_IMPEDANCE } from "./mjcf.js";
import type { Arrays, Simulation } from "./simulation.js";

/** A clutch rides out a shock that is shorter than this, in seconds. */
const RELEASE_TIME = 0.005;
/** For this long after letting go, the lock is soft and gives way. Otherwise it would trap the force of the impact. */
const SETTLING_TIME = 0.02;
const SETTLING_IMPEDANCE = 0.9;
/** A motor that runs backwards faster than this part of its top speed is opening. */
const OPENING_SPEED = 0.01;

export interface ClutchState {
  readonly gear: Clutch;
  readonly openingSpeed: number;
  /** Indices into MuJoCo's arrays. */
  readonly motor: number;
  readonly joint: number;
  readonly row: number;
  readonly polynomial: number;
  readonly impedance: number;
  /** Seconds for which the torque has been too high, or seconds since the clutch let go. */
  elapsed: number;
  /** The motor's position when the clutch let go. */
  releasedAt: number | undefined;
}

export function clutchesOf(hand: Hand, dof: number, simulation: Simulation): ClutchState[] {
  return couplingConstraints(hand, hand.dofs[dof]).clutches.map((gear) => ({
    gear,
    openingSpeed: OPENING_SPEED * hand.dofs[dof].maxSpeed,
    motor: simulation.joint(motorId(dof)),
    joint: simulation.joint(jointId(gear.joint)),
    ...simulation.equality(gearId(gear.joint)),
    elapsed: 0,
    releasedAt: undefined,
  }));
}

/** Call before each step, once the motor's own force is set. */
export function loadMotor({ gear, motor, releasedAt }: ClutchState, arrays: Arrays): void {
  if (releasedAt !== undefined) arrays.qfrc_applied[motor] -= Math.abs(gear.ratio) * gear.torque;
}

/** Call after each step, with that step's equality forces. */
export function updateClutch(clutch: ClutchState, arrays: Arrays, gearForces: Float64Array, timestep: number): void {
  clutch.elapsed += timestep;
  if (clutch.releasedAt === undefined) {
    const torque = Math.sign(clutch.gear.ratio) * gearForces[clutch.row];
    const opening = arrays.qvel[clutch.motor] < -clutch.openingSpeed;
    if (opening || torque <= clutch.gear.torque) clutch.elapsed = 0;
    else if (clutch.elapsed > RELEASE_TIME - timestep / 2) letGo(clutch, arrays);
  } else if (arrays.qpos[clutch.motor] < clutch.releasedAt) {
    engage(clutch, arrays);
  } else if (clutch.elapsed <= SETTLING_TIME) {
    const angle = arrays.qpos[clutch.joint];
    const pushedBack = clutch.gear.ratio * (angle - arrays.eq_data[clutch.polynomial]) < 0;
    if (pushedBack) arrays.eq_data[clutch.polynomial] = angle;
  } else {
    setImpedance(clutch, arrays, RIGID_IMPEDANCE);
  }
}

function letGo(clutch: ClutchState, arrays: Arrays): void {
  clutch.elapsed = 0;
  clutch.releasedAt = arrays.qpos[clutch.motor];
  arrays.eq_data.set([arrays.qpos[clutch.joint], 0], clutch.polynomial);
  arrays.qfrc_applied[clutch.joint] = Math.sign(clutch.gear.ratio) * clutch.gear.torque;
  setImpedance(clutch, arrays, SETTLING_IMPEDANCE);
}

function engage(clutch: ClutchState, arrays: Arrays): void {
  clutch.elapsed = 0;
  clutch.releasedAt = undefined;
  arrays.eq_data.set([clutch.gear.offset, clutch.gear.ratio], clutch.polynomial);
  arrays.qfrc_applied[clutch.joint] = 0;
  setImpedance(clutch, arrays, RIGID_IMPEDANCE);
}

function setImpedance(clutch: ClutchState, arrays: Arrays, impedance: number): void {
  arrays.eq_solimp.fill(impedance, clutch.impedance, clutch.impedance + 2);
}

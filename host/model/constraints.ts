// A DOF's transmission as constraints for a physics engine. Joints are indices into `Hand.joints`.
import type { Dof, DrivenJoint, Hand } from "./hand.js";

/** Holds `joint = ratio * dofValue + offset`. */
export interface Gear {
  readonly joint: number;
  readonly ratio: number;
  readonly offset: number;
}

/** A gear that lets go while closing, when the joint carries more than `torque`, and takes hold again on opening. */
export interface Clutch extends Gear {
  readonly torque: number;
}

/** A tendon over its pulleys holds `Σ arm * (joint - offset) = dofValue`. */
export interface Pulley {
  readonly joint: number;
  readonly arm: number;
  readonly offset: number;
  /** The return spring, which is relaxed at `offset`. */
  readonly stiffness: number;
}

export interface JointLimit {
  readonly joint: number;
  readonly min: number;
  readonly max: number;
}

/** Each of the DOF's joints is in exactly one of `gears`, `clutches` and `tendon`. */
export interface CouplingConstraints {
  readonly gears: readonly Gear[];
  readonly clutches: readonly Clutch[];
  readonly tendon: readonly Pulley[];
  /** A continuous joint has none. */
  readonly limits: readonly JointLimit[];
}

/** The force at the DOF, for each unit of its value, that a compliant coupling's springs take. Otherwise 0. */
export function springRate({ joints }: Pick<Dof, "joints">): number {
  return joints.reduce((sum, { stiffness, share }) => sum + stiffness * share * share, 0);
}

/** The torque on one joint of a compliant DOF for each unit of the DOF's force. */
export const tendonArm = ({ stiffness, share }: DrivenJoint, dof: Pick<Dof, "joints">): number =>
  (stiffness * share) / springRate(dof);

export function couplingConstraints(hand: Pick<Hand, "joints">, dof: Dof): CouplingConstraints {
  const gears: Gear[] = [];
  const clutches: Clutch[] = [];
  const tendon: Pulley[] = [];
  for (const driven of dof.joints) {
    const { joint, ratio, offset, stiffness, breakawayTorque } = driven;
    if (dof.coupling === "compliant") tendon.push({ joint, arm: tendonArm(driven, dof), offset, stiffness });
    else if (breakawayTorque > 0) clutches.push({ joint, ratio, offset, torque: breakawayTorque });
    else gears.push({ joint, ratio, offset });
  }
  const limits = dof.joints
    .filter(({ joint }) => hand.joints[joint].type !== "continuous")
    .map(({ joint }) => ({ joint, min: hand.joints[joint].min, max: hand.joints[joint].max }));
  return { gears, clutches, tendon, limits };
}

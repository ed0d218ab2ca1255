// A hand's DOFs as JSON gives them.
import type { Dof, Hand } from "../model/hand.js";
import { siUnit } from "../trajectory/units.js";

export type DofSummary = Omit<Dof, "joints" | "linear" | "min" | "max"> & {
  readonly unit: string;
  /** Null where there is no limit. */
  readonly min: number | null;
  readonly max: number | null;
  readonly joints: readonly { readonly name: string; readonly ratio: number; readonly offset: number }[];
};

const limit = (value: number): number | null => (Number.isFinite(value) ? value : null);

export function summariseDofs(hand: Hand): DofSummary[] {
  return hand.dofs.map((dof) => {
    const { name, coupling, maxForce, maxSpeed, maxAcceleration, maxError, kp, kd, filterHz, inertia, motor } = dof;
    return {
      ...{ name, coupling, min: limit(dof.min), max: limit(dof.max), unit: siUnit(dof).name },
      ...{ maxForce, maxSpeed, maxAcceleration, maxError, kp, kd, filterHz, inertia, motor },
      joints: dof.joints.map(({ joint, ratio, offset }) => ({ name: hand.joints[joint].name, ratio, offset })),
    };
  });
}

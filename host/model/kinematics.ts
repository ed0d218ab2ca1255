// Forward kinematics in f64: from DOF values to joint values to link poses.
import * as mat3 from "../math/mat3.js";
import { clamp } from "../math/scalar.js";
import * as transform from "../math/transform.js";
import type { Transform } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import type { Dof, Hand, Joint } from "./hand.js";

/** As much of a hand as says how its DOFs move its joints. */
export type Coupled = Pick<Hand, "joints"> & { readonly dofs: readonly Pick<Dof, "joints">[] };

/** Every DOF at zero, or as near as its range allows. */
export function restPose(hand: { readonly dofs: readonly Pick<Dof, "min" | "max">[] }): number[] {
  return hand.dofs.map((dof) => clamp(0, dof.min, dof.max));
}

export const withinRange = ({ dofs }: Pick<Hand, "dofs">, pose: ArrayLike<number>): number[] =>
  dofs.map(({ min, max }, dof) => clamp(pose[dof], min, max));

/** A value for each of `hand.joints`, with nothing blocked. Nothing is clamped. */
export function jointValues(hand: Coupled, dofValues: ArrayLike<number>): number[] {
  const values = hand.joints.map(() => 0);
  hand.dofs.forEach((dof, index) => {
    for (const { joint, share, offset } of dof.joints) values[joint] = share * dofValues[index] + offset;
  });
  return values;
}

/** The child's frame in the parent's. */
export function jointTransform(joint: Pick<Joint, "type" | "origin" | "axis">, value: number): Transform {
  if (joint.type === "fixed") return joint.origin;
  const motion =
    joint.type === "prismatic"
      ? transform.from(mat3.IDENTITY, vec3.scale(joint.axis, value))
      : transform.from(mat3.fromAxisAngle(joint.axis, value), vec3.ZERO);
  return transform.compose(joint.origin, motion);
}

/** Each link's frame in the root link's, from a value for each of `hand.joints`. */
export function linkPoses(hand: Pick<Hand, "joints">, values: ArrayLike<number>): Transform[] {
  const poses = [transform.IDENTITY];
  hand.joints.forEach((joint, index) => {
    poses.push(transform.compose(poses[joint.parent], jointTransform(joint, values[index])));
  });
  return poses;
}

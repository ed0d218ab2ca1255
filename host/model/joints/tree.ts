// What lies beyond a joint, in a robot or a hand.
import type { RobotJoint } from "../robot.js";

interface Tree {
  readonly joints: readonly Pick<RobotJoint, "parent" | "child" | "mimic">[];
}

/** The other joints that move with this one: those beyond it, its mimics, and so on from each of those. */
export function descendantJoints({ joints }: Tree, joint: number): number[] {
  // A set's loop also visits what is added during it.
  const moved = new Set([joint]);
  for (const index of moved) {
    joints.forEach(({ parent, mimic }, other) => {
      if (parent === joints[index].child || mimic?.joint === index) moved.add(other);
    });
  }
  return [...moved].slice(1).sort((a, b) => a - b);
}

/** The links that move with this joint, its own child included. */
export function descendantLinks(tree: Tree, joint: number): number[] {
  return [joint, ...descendantJoints(tree, joint)].map((index) => tree.joints[index].child).sort((a, b) => a - b);
}

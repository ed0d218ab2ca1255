// Chains of mimic joints.
import type { Robot, RobotJoint } from "../robot.js";

/**
 * Follows a joint's chain of mimics to the joint that leads it, or to the first one for which `stopAt` holds.
 * A joint that mimics none leads itself.
 */
export function leaderOf(
  robot: Pick<Robot, "joints">,
  joint: number,
  stopAt: (joint: number) => boolean = () => false,
): NonNullable<RobotJoint["mimic"]> {
  const { mimic } = robot.joints[joint];
  if (mimic === undefined || stopAt(joint)) return { joint, multiplier: 1, offset: 0 };
  const lead = leaderOf(robot, mimic.joint, stopAt);
  return {
    joint: lead.joint,
    multiplier: mimic.multiplier * lead.multiplier,
    offset: mimic.multiplier * lead.offset + mimic.offset,
  };
}

// The named variables of each type of joint.
import type { JointType, Variable } from "../robot.js";

const UNBOUNDED = {
  min: -Infinity,
  max: Infinity,
  maxVelocity: Infinity,
  maxAcceleration: Infinity,
  maxEffort: Infinity,
};

/** Named as in MoveIt. `bounds` apply to a joint with one variable. */
export function jointVariables(
  name: string,
  type: JointType,
  bounds: Partial<Omit<Variable, "name">> = {},
): Variable[] {
  const free = (part: string): Variable => ({ ...UNBOUNDED, name: `${name}/${part}` });
  const unit = (part: string): Variable => ({ ...free(part), min: -1, max: 1 });
  switch (type) {
    case "fixed":
      return [];
    case "planar":
      return ["x", "y", "theta"].map(free);
    case "floating":
      return [...["trans_x", "trans_y", "trans_z"].map(free), ...["rot_x", "rot_y", "rot_z", "rot_w"].map(unit)];
    default:
      return [{ ...UNBOUNDED, ...bounds, name }];
  }
}

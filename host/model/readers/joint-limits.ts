// Overrides a robot's bounds from MoveIt's joint_limits.yaml.
import { at, InputError } from "../../files/input-error.js";
import { didYouMean, quote } from "../../files/words.js";
import { asBoolean, asFields, asMap, asNumber, field, nameOf, type YamlNode } from "../../files/yaml.js";
import type { Robot, RobotJoint, Variable } from "../robot.js";
import { checkedLimit, checkedSpeed } from "./units.js";

const RATES = { velocity: "maxVelocity", acceleration: "maxAcceleration", effort: "maxEffort" } as const;

/** With the keys that ros2_control adds. Those that are not read here set no bound that the board could keep. */
const KEYS = [
  ...["position", "velocity", "acceleration", "deceleration", "jerk", "effort"].flatMap((kind) => [
    `has_${kind}_limits`,
    `max_${kind}`,
  ]),
  ...["min_position", "min_velocity", "angle_wraparound"],
  ...["has_soft_limits", "soft_lower_limit", "soft_upper_limit", "k_position", "k_velocity"],
];

/** The file often covers an arm as well, so joints that the robot lacks are passed over, with a warning. */
export function applyJointLimits(robot: Robot, root: YamlNode): Robot {
  const table = findTable(root);
  if (table === undefined)
    throw new InputError('there is no "joint_limits" key. Put the joints under one.', root.place);
  const entries = asMap(table);
  const warnings = [...robot.warnings];
  const names = robot.joints.flatMap((joint) => [joint, ...joint.variables]).map(({ name }) => name);
  for (const [name, { place }] of entries) {
    if (names.includes(name)) continue;
    warnings.push(
      at(
        place,
        `the model has no joint ${quote(name)}, so its limits are passed over. ${didYouMean(name, [...new Set(names)])}`,
      ),
    );
  }
  const joints = robot.joints.map((joint) => ({
    ...joint,
    variables: joint.variables.map((variable) => {
      const entry = entries.get(variable.name) ?? entries.get(joint.name);
      if (entry === undefined) return variable;
      const overridden = override(joint, variable, entry);
      if (overridden.min < variable.min || overridden.max > variable.max) {
        warnings.push(at(entry.place, `this lets ${quote(variable.name)} go past the model's own range.`));
      }
      return overridden;
    }),
  }));
  return { ...robot, joints, warnings };
}

/** ROS 2 parameter files nest the table under a node's name. */
function findTable({ value }: YamlNode): YamlNode | undefined {
  if (!(value instanceof Map)) return undefined;
  return value.get("joint_limits") ?? Array.from(value.values(), findTable).find(Boolean);
}

/** A flag that is false leaves the model's own bound: a file that lifts a limit by default would strip gears. */
function override(joint: RobotJoint, variable: Variable, entry: YamlNode): Variable {
  const fields = asFields(entry, KEYS);
  const sets = (kind: string, ...keys: string[]): boolean => {
    const flag = fields[`has_${kind}_limits`];
    return flag ? asBoolean(flag) : keys.some((key) => fields[key]);
  };
  const linear = joint.type === "prismatic" || (joint.variables.length > 1 && !variable.name.endsWith("/theta"));
  const result = { ...variable };
  if (sets("position", "min_position", "max_position")) {
    for (const end of ["min", "max"] as const) {
      const node = fields[`${end}_position`];
      if (node) result[end] = checkedLimit(asNumber(node), linear, nameOf(node), node.place);
    }
    if (result.min > result.max)
      throw new InputError(`the least position of ${nameOf(entry)} is above the greatest. Mend them.`, entry.place);
  }
  for (const [kind, bound] of Object.entries(RATES)) {
    if (!sets(kind, `max_${kind}`)) continue;
    const node = field(entry, `max_${kind}`);
    result[bound] = asNumber(node);
    if (result[bound] <= 0)
      throw new InputError(
        `${nameOf(node)} must be above 0. For no limit, set "has_${kind}_limits: false".`,
        node.place,
      );
    // MoveIt's setup copies the URDF's velocity, placeholder or not.
    if (kind === "velocity" && result[bound] !== variable[bound] && joint.variables.length === 1)
      checkedSpeed(result[bound], linear, nameOf(node), node.place);
  }
  return result;
}

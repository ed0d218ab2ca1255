// Overrides a robot's bounds from MoveIt's joint_limits.yaml.
import { at, InputError } from "../../files/input-error.js";
import { mirrorOf, quote, quoteAll, slipFor } from "../../files/words.js";
import { asBoolean, asFields, asMap, asNumber, field, nameOf, type YamlNode } from "../../files/yaml.js";
import { type Robot, type RobotJoint, type Variable, withSoftLimits } from "../robot.js";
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
  const strangers = [...entries].filter(([name]) => !names.includes(name));
  if (strangers.length > 0) {
    // Only a joint that the file leaves without limits can be what a slip was meant for.
    const bare = names.filter((name) => !entries.has(name));
    const meant = strangers.map(([name]) => (mirrorOf(name, names) ? undefined : slipFor(name, bare))).find(Boolean);
    const cause = `the model has no joint ${quoteAll(strangers.map(([name]) => name))}, so those limits are passed over.`;
    warnings.push(at(strangers[0][1].place, meant === undefined ? cause : `${cause} Did you mean ${quote(meant)}?`));
  }
  const jerky = [...entries].find(([name, entry]) => names.includes(name) && setsLimit(entry, "jerk", "max_jerk"));
  if (jerky)
    warnings.push(at(jerky[1].place, '"max_jerk" is passed over, since the board limits only speed and acceleration.'));
  const overridden = robot.joints.map((joint) => ({
    ...joint,
    variables: joint.variables.map((variable) => {
      const entry = entries.get(variable.name) ?? entries.get(joint.name);
      if (entry === undefined) return variable;
      const changed = override(joint, variable, entry);
      if (changed.min < variable.min || changed.max > variable.max) {
        warnings.push(at(entry.place, `this lets ${quote(variable.name)} go past the model's own range.`));
      }
      return changed;
    }),
  }));
  return { ...robot, joints: overridden.map((joint) => softened(joint, entries.get(joint.name))), warnings };
}

function setsLimit(entry: YamlNode, kind: string, ...keys: string[]): boolean {
  const fields = asFields(entry, KEYS);
  const flag = fields[`has_${kind}_limits`];
  return flag ? asBoolean(flag) : keys.some((key) => fields[key]);
}

function softened(joint: RobotJoint, entry: YamlNode | undefined): RobotJoint {
  const keys = ["soft_lower_limit", "soft_upper_limit"];
  if (entry === undefined || !setsLimit(entry, "soft", ...keys)) return joint;
  const [min, max] = keys.map((key) => asMap(entry).get(key)).map((node) => node && asNumber(node));
  return withSoftLimits(joint, min, max, entry.place);
}

/** ROS 2 parameter files nest the table under a node's name. */
function findTable({ value }: YamlNode): YamlNode | undefined {
  if (!(value instanceof Map)) return undefined;
  return value.get("joint_limits") ?? Array.from(value.values(), findTable).find(Boolean);
}

/** A flag that is false leaves the model's own bound: a file that lifts a limit by default would strip gears. */
function override(joint: RobotJoint, variable: Variable, entry: YamlNode): Variable {
  const fields = asFields(entry, KEYS);
  const sets = (kind: string, ...keys: string[]): boolean => setsLimit(entry, kind, ...keys);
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
  // The board has one limit for speeding up and for braking.
  const braking = sets("deceleration", "max_deceleration") ? fields.max_deceleration : undefined;
  if (braking) result.maxAcceleration = Math.min(result.maxAcceleration, Math.abs(asNumber(braking)) || Infinity);
  return result;
}

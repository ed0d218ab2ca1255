// What a URDF says of its joints outside <joint>: the mimics and limits of ros2_control, and simulators' couplings.
import { at } from "../../files/input-error.js";
import { parseNumber, quote, quoteAll } from "../../files/words.js";
import { child, children, descendants, type XmlElement } from "../../files/xml.js";
import { type NamedJoint, withSoftLimits } from "../robot.js";

const nameOf = (element: XmlElement): string | undefined => element.attributes.get("name");

const parameter = (owner: XmlElement | undefined, name: string): XmlElement | undefined =>
  children(owner, "param").find((param) => nameOf(param) === name && param.text !== "");

function numberParameter(owner: XmlElement | undefined, name: string): number | undefined {
  const param = parameter(owner, name);
  return param && parseNumber(param.text, `<param name="${name}">`, param.place);
}

export function applyControl(root: XmlElement, joints: readonly NamedJoint[], warnings: string[]): NamedJoint[] {
  const entries = children(root, "ros2_control").flatMap((system) => children(system, "joint"));
  const controlled = joints.map((joint) =>
    entries
      .filter((entry) => nameOf(entry) === joint.name && joint.variables.length === 1)
      .reduce((so, entry) => withCommandLimits(withMimic(so, entry, joints, warnings), entry), joint),
  );
  warnOfSimulatedCouplings(root, controlled, warnings);
  return controlled;
}

/** Up to ROS 2 Iron a mimic was a parameter of the joint's entry, which many files give in place of `<mimic>`. */
function withMimic(
  joint: NamedJoint,
  entry: XmlElement,
  joints: readonly NamedJoint[],
  warnings: string[],
): NamedJoint {
  const warn = (message: string): NamedJoint => {
    warnings.push(at(entry.place, `ros2_control ${message}`));
    return joint;
  };
  const name = quote(joint.name);
  if (joint.mimic && /^false$/i.test(entry.attributes.get("mimic") ?? ""))
    return warn(`drives ${name} by itself, but its <mimic> is kept. If it has a motor, list it in a DOF of its own.`);
  const leader = parameter(entry, "mimic")?.text;
  if (leader === undefined) return joint;
  const [multiplier = 1, offset] = ["multiplier", "offset"].map((key) => numberParameter(entry, key));
  const has = `has ${name} follow ${quote(leader)} by ${multiplier}`;
  if (joint.mimic) {
    const agrees = joint.mimic.joint === leader && joint.mimic.multiplier === multiplier;
    return agrees ? joint : warn(`${has}, but its <mimic> says otherwise, and is used. Make them agree.`);
  }
  if (!joints.some((other) => other.name === leader && other.variables.length === 1))
    return warn(`${has}, but the model has no such moving joint, so that is passed over.`);
  warn(`${has}, so it is read as a mimic, and is no DOF. Add a <mimic> to say so.`);
  return { ...joint, mimic: { joint: leader, multiplier, offset: offset ?? 0 } };
}

function withCommandLimits(joint: NamedJoint, entry: XmlElement): NamedJoint {
  const command = (kind: string): XmlElement | undefined =>
    children(entry, "command_interface").find((element) => nameOf(element) === kind);
  const most = (kind: string, own: number): number => {
    const sizes = ["min", "max"].map((end) => Math.abs(numberParameter(command(kind), end) ?? 0)).filter(Boolean);
    // A limit of 0 is a placeholder.
    return sizes.length === 0 ? own : Math.min(own || Infinity, ...sizes);
  };
  const variables = joint.variables.map((variable) => ({
    ...variable,
    maxVelocity: most("velocity", variable.maxVelocity),
    maxAcceleration: most("acceleration", variable.maxAcceleration),
    maxEffort: most("effort", variable.maxEffort),
  }));
  const [min, max] = ["min", "max"].map((end) => numberParameter(command("position"), end));
  return withSoftLimits({ ...joint, variables }, min, max, entry.place);
}

/** A simulator's plugin or constraint shows that the real hand has a linkage, which the URDF itself lacks. */
function warnOfSimulatedCouplings(root: XmlElement, joints: readonly NamedJoint[], warnings: string[]): void {
  const free = joints.filter(({ mimic, variables }) => !mimic && variables.length === 1).map(({ name }) => name);
  const followers = children(root, "gazebo")
    .flatMap(descendants)
    .filter(({ name, text }) => name === "mimicJoint" && free.includes(text));
  const remedy = "Add a <mimic> to each joint that has no motor.";
  if (followers.length > 0) {
    const names = quoteAll(followers.map(({ text }) => text));
    warnings.push(at(followers[0].place, `a Gazebo plugin couples ${names}, which is passed over. ${remedy}`));
  }
  const equality = child(child(root, "mujoco"), "equality");
  if (equality) warnings.push(at(equality.place, `MuJoCo's <equality> is passed over in a URDF. ${remedy}`));
}

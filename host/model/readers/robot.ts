// Reads a model file of any known format, with the MoveIt files that go with it.
import { InputError } from "../../files/input-error.js";
import { child, descendants, readXml, type XmlElement } from "../../files/xml.js";
import { readYaml } from "../../files/yaml.js";
import type { Robot } from "../robot.js";
import { readGraspit } from "./graspit/robot.js";
import { applyJointLimits } from "./joint-limits.js";
import { applySrdf } from "./srdf.js";
import { readUrdf } from "./urdf.js";
import { expandXacro, type XacroInputs } from "./xacro/expand.js";

export interface RobotSources extends XacroInputs {
  readonly srdf?: string;
  readonly jointLimits?: string;
}

export async function readRobot(file: string, sources: RobotSources): Promise<Robot> {
  const root = await readRobotXml(file, sources);
  let robot = child(root, "palm") ? await readGraspit(root) : await readUrdf(root, sources.packages);
  if (sources.srdf !== undefined) robot = applySrdf(robot, await readRobotXml(sources.srdf, sources));
  if (sources.jointLimits !== undefined) robot = applyJointLimits(robot, await readYaml(sources.jointLimits));
  return robot;
}

async function readRobotXml(file: string, inputs: XacroInputs): Promise<XmlElement> {
  const root = await readXml(file);
  if (root.name !== "robot") {
    throw new InputError(
      `the root element is <${root.name}>, not <robot>. Give a URDF, xacro or GraspIt file.`,
      root.place,
    );
  }
  const isXacro = /\.xacro$/i.test(file) || descendants(root).some(({ name }) => name.startsWith("xacro:"));
  return isXacro ? expandXacro(root, inputs) : root;
}

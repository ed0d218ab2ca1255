// Reads a model file of any known format, with the MoveIt files that go with it.
import { InputError } from "../../files/input-error.js";
import { child, descendants, readXml, type XmlElement } from "../../files/xml.js";
import { readYaml } from "../../files/yaml.js";
import type { Robot } from "../robot.js";
import { readGraspit } from "./graspit/robot.js";
import { applyJointLimits } from "./joint-limits.js";
import { readMjcf } from "./mjcf/robot.js";
import { applySrdf } from "./srdf.js";
import { readUrdf } from "./urdf.js";
import { expandXacro, type XacroInputs } from "./xacro/expand.js";

export interface RobotSources extends XacroInputs {
  readonly srdf?: string;
  readonly jointLimits?: string;
}

export async function readRobot(file: string, sources: RobotSources): Promise<Robot> {
  let robot = await readModel(await readXml(file), sources);
  if (sources.srdf !== undefined) robot = applySrdf(robot, await expanded(await readXml(sources.srdf), sources));
  if (sources.jointLimits !== undefined) robot = applyJointLimits(robot, await readYaml(sources.jointLimits));
  return robot;
}

async function readModel(written: XmlElement, inputs: XacroInputs): Promise<Robot> {
  if (written.name === "mujoco") return readMjcf(written, inputs.packages);
  const root = await expanded(written, inputs);
  return child(root, "palm") ? readGraspit(root) : readUrdf(root, inputs.packages);
}

async function expanded(root: XmlElement, inputs: XacroInputs): Promise<XmlElement> {
  const { file } = root.place;
  if (root.name === "mujocoinclude")
    throw new InputError("this is only a part of an MJCF model. Name the file that includes it.", root.place);
  if (root.name !== "robot") {
    throw new InputError(
      `the root element is <${root.name}>, not <robot>. Give a URDF, xacro, MJCF or GraspIt file.`,
      root.place,
    );
  }
  const isXacro = /\.xacro$/i.test(file) || descendants(root).some(({ name }) => name.startsWith("xacro:"));
  return isXacro ? expandXacro(root, inputs) : root;
}

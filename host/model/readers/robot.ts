// Reads a model file of any known format, with the MoveIt files that go with it.
import { InputError } from "../../files/input-error.js";
import type { Packages } from "../../files/paths.js";
import { readXml } from "../../files/xml.js";
import type { Robot } from "../robot.js";
import { readUrdf } from "./urdf.js";

export interface RobotSources {
  readonly packages: Packages;
  /** The values of a xacro file's arguments. */
  readonly args: ReadonlyMap<string, string>;
  readonly srdf?: string;
  readonly jointLimits?: string;
}

export async function readRobot(file: string, sources: RobotSources): Promise<Robot> {
  const root = await readXml(file);
  if (root.name !== "robot") {
    throw new InputError(
      `the root element is <${root.name}>, not <robot>. Give a URDF, xacro or GraspIt file.`,
      root.place,
    );
  }
  return readUrdf(root, sources.packages);
}

// What both grasp commands take.
import { Option } from "commander";
import { positiveNumber } from "../options.js";

export const forceOption = (): Option =>
  new Option("--force <N·m>", "the grip force, at the DOF with the longest lever").argParser(positiveNumber);

// The option of the commands that build firmware, or check that they could.
import { Option } from "commander";
import { CHIP_NAMES } from "../wiring/chips.js";

export const chipOption = (help: string): Option => new Option("--chip <chip>", help).choices(CHIP_NAMES);

// `knuckle grasp`: plans grasps of an object, and carries them out.
import type { Command } from "commander";
import { definePlan } from "../grasp/plan.js";
import { defineRun } from "../grasp/run.js";
import { examples } from "../options.js";
import type { Output } from "../output.js";

export function define(command: Command, output: Output): void {
  definePlan(command.command("plan").summary("search for grasps of an object, and write a table"), output);
  defineRun(command.command("run").summary("carry out a grasp of a table"), output);
  command.addHelpText("after", examples("grasp plan three-finger mug --output mug.json", "grasp run mug.json"));
}

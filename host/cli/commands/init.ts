// `knuckle init`: a commented hand file for a model.
import { writeFile } from "node:fs/promises";
import { basename } from "node:path";
import type { Command } from "commander";
import { handTemplate } from "../../commissioning/hand-template.js";
import { InputError } from "../../files/input-error.js";
import { refuseToOverwriteInput } from "../../files/inputs-read.js";
import { readHand } from "../inputs.js";
import { examples, jsonOption } from "../options.js";
import type { Output } from "../output.js";
import { count } from "../text.js";

interface Flags {
  readonly output?: string;
  readonly force?: boolean;
}

const defaultName = (model: string): string => `${basename(model).replace(/(\.(urdf|xacro|mjcf|xml))+$/i, "")}.yaml`;

async function save(file: string, text: string, force: boolean): Promise<void> {
  try {
    await writeFile(file, text, { flag: force ? "w" : "wx" });
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    const message =
      code === "EEXIST"
        ? "this file is there already. Give another name with --output, or pass --force to replace it."
        : `this file cannot be written (${code}). Check that its folder is there, and may be written.`;
    throw new InputError(message, { file });
  }
}

async function init(model: string, { output: name, force = false }: Flags, output: Output): Promise<void> {
  const file = name ?? defaultName(model);
  if (!/\.ya?ml$/i.test(file)) throw new InputError("a hand file is YAML. End its name in .yaml.", { file });
  const hand = await readHand(model, output);
  if (/\.(ya?ml|json)$/i.test(hand.file)) {
    throw new InputError("this is a hand file already. Give a URDF, xacro, MJCF or GraspIt file.", { file: hand.file });
  }
  await refuseToOverwriteInput(file, "--output");
  await save(file, handTemplate(hand, file), force);
  await output.report({ file, dofs: hand.dofs.map((dof) => dof.name) }, [
    `Wrote ${file}, with ${count(hand.dofs.length, "DOF")}. Edit it, and check it with \`knuckle inspect\`.`,
  ]);
}

export function define(command: Command, output: Output): void {
  command
    .description("Writes a commented hand file for a model. Until it is edited, it gives the same hand as the model.")
    .argument("<model>", "a URDF, xacro, MJCF or GraspIt file")
    .option("-o, --output <file>", "where to write it: by default the model's name with .yaml, in this folder")
    .option("--force", "replace a file that is there already")
    .addOption(jsonOption())
    .addHelpText("after", examples("init hand.urdf", "init models/hand.urdf --output my-hand.yaml"))
    .action((model: string, flags: Flags) => init(model, flags, output));
}

// The `knuckle` command: picks a command, runs it, and turns however it ended into an exit status.
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { watchUncachedWork } from "../files/cache.js";
import { packagePath } from "../files/package-root.js";
import { COMMANDS } from "./commands/index.js";
import { describeFailure } from "./failure.js";
import { examples } from "./options.js";
import { Output } from "./output.js";
import { slowWorkWatcher } from "./slow-work.js";
import { printableLines } from "./text.js";

const EXIT_STATUS = `
Exit status: 0 for success, 1 for a negative verdict (refused, stopped, fault), 2 for bad usage or input.
Run \`knuckle COMMAND --help\` for a command's options.`;

function version(): string {
  return (JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string }).version;
}

/** Only the command that was named is loaded, so that none pays for another's modules. */
async function createProgram(
  argv: readonly string[],
  output: Output,
  onHelp: (text: string) => void,
): Promise<Command> {
  const program = new Command("knuckle")
    .description("A real-time controller for robot hands.")
    .version(version())
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: onHelp,
      writeErr: (text) => process.stderr.write(printableLines(text)),
      outputError: () => undefined,
    })
    .addHelpText("after", examples("demo", "inspect three-finger", "run hand.urdf wave.csv --port /dev/ttyUSB0"))
    .addHelpText("after", EXIT_STATUS);
  const named = argv.find((word) => !word.startsWith("-") && word !== "help");
  for (const [name, summary, load] of COMMANDS) {
    const command = program.command(name).description(summary).summary(summary);
    if (name === named) (await load()).define(command, output);
  }
  return program;
}

/** `argv` is what follows the command's own name. */
export async function main(argv: readonly string[]): Promise<number> {
  const options = argv.includes("--") ? argv.slice(0, argv.indexOf("--")) : argv;
  const output = new Output(options.includes("--json"));
  watchUncachedWork(slowWorkWatcher(output));
  let help = "";
  try {
    const program = await createProgram(argv, output, (text) => (help += text));
    await program.parseAsync(argv, { from: "user" });
  } catch (error) {
    const wasHelp = error instanceof CommanderError && error.exitCode === 0;
    if (wasHelp) await output.report({ text: help }, help.trimEnd().split("\n"));
    else await output.fail(describeFailure(error));
  }
  return output.status;
}

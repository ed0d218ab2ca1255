// Runs the build's tools, no more at once than there are processors.
import { execFile } from "node:child_process";
import { availableParallelism } from "node:os";
import { packagePath } from "../../host/files/package-root.js";
import { BuildError } from "./step.js";

const MAX_OUTPUT_BYTES = 64 << 20;

let idleProcessors = availableParallelism();
const waiting: (() => void)[] = [];

/** Resolves to the tool's standard output. What it printed is shown only if it fails. */
export async function run(command: string, args: readonly string[]): Promise<string> {
  if (idleProcessors > 0) idleProcessors--;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await new Promise((resolve, reject) => {
      execFile(command, args, { cwd: packagePath(), maxBuffer: MAX_OUTPUT_BYTES }, (error, stdout, stderr) => {
        if (error) reject(new BuildError(`${command} failed:\n${(stdout + stderr).trim() || error.message}`));
        else resolve(stdout);
      });
    });
  } finally {
    const next = waiting.shift();
    if (next) next();
    else idleProcessors++;
  }
}

/** Runs a script from node_modules. */
export function runPackage(script: string, args: readonly string[]): Promise<string> {
  return run(process.execPath, [packagePath("node_modules", script), ...args]);
}

// `knuckle export`: a recording as CSV.
import type { Command } from "commander";
import { exportCsv, saveCsv } from "../../recording/export.js";
import { openRecording, type Recording } from "../../recording/recording.js";
import { examples } from "../options.js";
import type { Output } from "../output.js";

async function print(recording: Recording, output: Output): Promise<void> {
  const reader = new AbortController();
  process.stdout.once("error", () => reader.abort());
  for await (const piece of exportCsv(recording)) {
    await output.write([piece]);
    if (reader.signal.aborted) return;
  }
}

export function define(command: Command, output: Output): void {
  command
    .description("Writes a recording as CSV, with a row for each state. A file that was cut off gives what it has.")
    .argument("<recording>", "an MCAP file that --record made")
    .option("--output <file>", "write to this file, and not to standard output")
    .addHelpText("after", examples("export wave.mcap --output wave-measured.csv"))
    .action(async (path: string, flags: { output?: string }) => {
      const recording = await openRecording(path);
      try {
        await (flags.output === undefined ? print(recording, output) : saveCsv(recording, flags.output));
      } finally {
        output.warn(recording.warnings);
        await recording.close();
      }
    });
}

// The report of a failed scenario, from the recording that it left.
import { basename } from "node:path";
import { openRecording } from "../recording/recording.js";
import { traceOf, writeReport } from "../report/report.js";

/** Writes it beside the recording, and gives its path. */
export async function reportFailure(title: string, failures: readonly string[], recorded: string): Promise<string> {
  const path = recorded.replace(/\.mcap$/, ".html");
  const recording = await openRecording(recorded);
  try {
    await writeReport(path, {
      title,
      hand: recording.hand,
      verdicts: failures.map((text) => ({ passed: false, text })),
      facts: [
        ["started", recording.started.toISOString()],
        ["time", `${recording.duration.toFixed(3)} s`],
        ["recording", basename(recorded)],
      ],
      trace: await traceOf(recording),
    });
    return path;
  } finally {
    await recording.close();
  }
}

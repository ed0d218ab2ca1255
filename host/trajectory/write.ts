// Writes a trajectory as a CSV file that `loadTrajectory` reads back.
import { csvRow } from "../files/csv-write.js";
import { replaceFile } from "../files/replace.js";
import type { Hand } from "../model/hand.js";
import { headingReader, velocityHeading } from "./headings.js";
import type { Spline } from "./spline.js";

export interface WriteOptions {
  /** True by default. Without velocity columns the file reads back as a new spline through the same knots. */
  readonly velocities?: boolean;
}

const ROWS_PER_WRITE = 1000;

/** The file appears whole or not at all, since half of one would be a valid, shorter motion. */
export async function writeTrajectory(
  path: string,
  hand: Hand,
  trajectory: Spline,
  options: WriteOptions = {},
): Promise<void> {
  await replaceFile(path, csvChunks(hand, trajectory, options));
}

/** The file's text in pieces, for a pipe or standard output. */
export function* csvChunks(hand: Hand, { knots }: Spline, { velocities = true }: WriteOptions = {}): Generator<string> {
  const names = hand.dofs.map(({ name }) => name);
  const timeHeading = headingReader(hand)("time")?.meaning.kind === "time" ? "time" : "time (s)";
  yield csvRow([timeHeading, ...names, ...(velocities ? names.map(velocityHeading) : [])]);
  for (let first = 0; first < knots.length; first += ROWS_PER_WRITE) {
    yield knots
      .slice(first, first + ROWS_PER_WRITE)
      .map(({ time, position, velocity }) => csvRow([time, ...position, ...(velocities ? velocity : [])]))
      .join("");
  }
}

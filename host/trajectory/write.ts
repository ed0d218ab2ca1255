// Writes a trajectory as a CSV file that `loadTrajectory` reads back.
import { rename, rm, writeFile } from "node:fs/promises";
import { csvRow } from "../files/csv-write.js";
import { InputError } from "../files/input-error.js";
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
  const partial = `${path}.${process.pid}.partial`;
  try {
    await writeFile(partial, csvChunks(hand, trajectory, options));
    await rename(partial, path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    await rm(partial, { force: true }).catch(() => undefined);
    const remedy = "Name a file in a folder that exists, has room and may be written to.";
    throw new InputError(`the file cannot be written (${code}). ${remedy}`, { file: path });
  }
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

// What every reader of waypoints gives, and the reader of CSV.
import { findHeader, readRows } from "../files/csv.js";
import type { Place } from "../files/input-error.js";
import type { Hand } from "../model/hand.js";
import { type LoadOptions, matchColumns, positionsIn, valueIn } from "./columns.js";
import { headingReader } from "./headings.js";
import { SECONDS } from "./units.js";
import type { Source } from "./waypoints.js";

/** A file's rows in SI, in the order of `hand.dofs`, and not yet judged. */
export interface WaypointTable {
  readonly times?: number[];
  readonly points: number[][];
  readonly velocities: (number[] | undefined)[];
  readonly source: Source;
  /** Where the columns are named. */
  readonly header: Place;
  readonly warnings: string[];
}

export function parseCsvWaypoints(text: string, file: string, hand: Hand, options: LoadOptions): WaypointTable {
  const read = headingReader(hand);
  const found = findHeader(text, file, (heading) => read(heading) !== undefined);
  const header = { file, line: found.line };
  const layout = matchColumns(hand, found.headings, header, options);
  const { time, positions, velocities } = layout;
  const { rows, lines } = readRows(text, file, found);
  return {
    times: time && rows.map((row) => valueIn(row, time)),
    points: rows.map((row, index) => positionsIn(hand, layout, row, { file, line: lines[index] })),
    velocities: velocities.length === 0 ? [] : rows.map((row) => velocities.map((column) => valueIn(row, column))),
    source: { file, lines, units: positions.map(({ unit }) => unit), timeUnit: time?.unit ?? SECONDS },
    header,
    warnings: [],
  };
}

// Reads waypoints from a NumPy array. Unless its fields have names, its columns are the DOFs in the hand's order.
import { at, InputError } from "../files/input-error.js";
import { parseNpy } from "../files/npy.js";
import { quote, quoteAll } from "../files/words.js";
import type { Hand } from "../model/hand.js";
import { type LoadOptions, matchColumns } from "./columns.js";
import { spareWarnings } from "./csv-waypoints.js";
import { tableOf, type WaypointTable } from "./waypoint-table.js";

/** Far more than a hand has, with each joint's velocity and effort. */
const MAX_COLUMNS = 1000;

export function readArrayWaypoints(bytes: Uint8Array, file: string, hand: Hand, options: LoadOptions): WaypointTable {
  const place = { file };
  const array = parseNpy(bytes, file, MAX_COLUMNS);
  const headings = array.headings ?? headingsByOrder(hand, array.rows, file);
  const names = { headings, noun: "column", place } as const;
  const layout = matchColumns(hand, names, options);
  const used = headings.flatMap((_, column) => ([...layout.unknown, ...layout.unused].includes(column) ? [] : column));
  array.rows.forEach((row, index) => {
    const bad = used.find((column) => !Number.isFinite(row[column]));
    if (bad === undefined) return;
    throw new InputError(`waypoint ${index + 1}: ${quote(headings[bad])} is ${row[bad]}. Give a finite number.`, place);
  });
  const rows = { rows: array.rows, lines: [] };
  const order = at(place, `the array's columns have no names, so they are read as ${quoteAll(headings)}.`);
  const warnings = array.headings ? spareWarnings(hand, names, layout, rows, options) : [order];
  const table = tableOf(hand, layout, rows, place, { warnings });
  return array.headings ? table : { ...table, timeHeading: undefined };
}

function headingsByOrder({ dofs }: Hand, rows: readonly (readonly number[])[], file: string): string[] {
  const names = dofs.map(({ name }) => name);
  const width = rows[0].length;
  if (width === dofs.length) return names;
  const rises = rows.every((row, index) => index === 0 || row[0] >= rows[index - 1][0]);
  if (width === dofs.length + 1 && rises) return ["time (s)", ...names];
  const first = width === dofs.length + 1 ? ", and the first is no rising time" : "";
  const turned = [dofs.length, dofs.length + 1].includes(rows.length) && rows.length > 1;
  const remedy = turned
    ? "If each row is a DOF, save its transpose."
    : "Give a column for each, in the order of `knuckle inspect`, with or without the time before them.";
  throw new InputError(`the array has ${width} columns${first}, but the hand has ${dofs.length} DOFs. ${remedy}`, {
    file,
  });
}

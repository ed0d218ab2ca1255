// Reads waypoints from a CSV: one that a person or a script wrote, PlotJuggler's export, or Knuckle's own.
import { findHeader, readRows } from "../files/csv.js";
import { at } from "../files/input-error.js";
import type { Hand } from "../model/hand.js";
import { type Layout, listed, type LoadOptions, matchColumns, type Names, passOver } from "./columns.js";
import { headingReader } from "./headings.js";
import { type NumberRows, tableOf, type WaypointTable } from "./waypoint-table.js";

/** With the time, these mark the file that `knuckle export` writes. */
const EXPORT_MARKS = ["tick", "mode"];
const EXPORTED_POSITION = /^(.*)[\s._]position$/is;
const PLOTTED_TIME = /^__time$/i;
/** PlotJuggler names a series by its topic and its joint. */
const PLOTTED_POSITION = /^\/(.+)\/position$/is;
/** What pandas calls its index, on writing it and on writing it again. */
const INDEX = /^(|Unnamed: 0)$/i;

type Reader = ReturnType<typeof headingReader>;

/** The joint that a series is of. A topic and a joint may both have slashes in their names. */
function plottedJoint(heading: string, read: Reader): string | undefined {
  const parts = PLOTTED_POSITION.exec(heading)?.[1].split("/");
  const endings = parts?.map((_, first) => parts.slice(first).join("/"));
  return endings?.find((name) => read(name)) ?? endings?.at(-1);
}

/** A log's velocities are measured and noisy, so of all its columns only the time and the positions are read. */
function logHeadings(
  headings: readonly string[],
  read: Reader,
): { kind: "export" | "plot"; headings: Names["headings"] } | undefined {
  const isTime = (heading: string): boolean => read(heading)?.meaning.kind === "time";
  const only = (jointOf: (heading: string) => string | undefined): Names["headings"] =>
    headings.map((heading) => {
      if (PLOTTED_TIME.test(heading) || /^time$/i.test(heading)) return isTime("time") ? "time" : "time (s)";
      return isTime(heading) ? heading : jointOf(heading);
    });
  const lowered = headings.map((heading) => heading.toLowerCase());
  if (EXPORT_MARKS.every((mark) => lowered.includes(mark)) && headings.some((text) => EXPORTED_POSITION.test(text))) {
    return { kind: "export", headings: only((heading) => EXPORTED_POSITION.exec(heading)?.[1]) };
  }
  if (!headings.some((heading) => PLOTTED_TIME.test(heading) || (!read(heading) && PLOTTED_POSITION.test(heading))))
    return undefined;
  const plotted = (heading: string): string | undefined => (read(heading) ? heading : plottedJoint(heading, read));
  return { kind: "plot", headings: only(plotted) };
}

export function parseCsvWaypoints(text: string, file: string, hand: Hand, options: LoadOptions): WaypointTable {
  const read = headingReader(hand);
  const isKnown = (heading: string): boolean =>
    PLOTTED_TIME.test(heading) || read(plottedJoint(heading, read) ?? heading) !== undefined;
  const header = findHeader(text, file, isKnown);
  const place = { file, line: header.line };
  const log = logHeadings(header.headings, read);
  const names = { headings: log?.headings ?? header.headings, noun: "column", place } as const;
  const layout = matchColumns(hand, names, options);

  const ofLog = names.headings.flatMap((heading, index) => (heading === undefined ? [index] : []));
  // PlotJuggler gives the messages of other topics rows of their own.
  const isOfOtherTopic = (cells: readonly string[]): boolean =>
    layout.positions.every((column) => !column || cells[column.index] === "");
  const rows = readRows(text, file, header, {
    spare: new Set([...layout.unknown, ...layout.unused, ...ofLog]),
    skip: log?.kind === "plot" ? isOfOtherTopic : undefined,
  });
  const unused = log?.kind === "plot" ? [at(place, `these columns are not used: ${listed(header, ofLog)}.`)] : [];
  const warnings = [...spareWarnings(hand, names, layout, rows, options), ...(ofLog.length > 0 ? unused : [])];
  const table = tableOf(hand, layout, rows, place, { warnings, measured: log !== undefined });
  return { ...table, recorded: log?.kind === "export" };
}

/** Warns of the columns that are not read. One with a number in every row may be a joint, unless it counts the rows. */
export function spareWarnings(
  hand: Hand,
  names: Names,
  { unknown, unused }: Layout,
  { rows }: NumberRows,
  options: LoadOptions,
): string[] {
  const counts = (column: number): boolean =>
    (column === 0 && INDEX.test(names.headings[0] ?? "")) ||
    (rows.length > 1 && rows.every((row, index) => row[column] === Math.round(rows[0][column]) + index));
  const joints = unknown.filter((column) => rows.every((row) => !Number.isNaN(row[column])) && !counts(column));
  const others = [...unknown.filter((column) => !joints.includes(column)), ...unused].sort((a, b) => a - b);
  return [
    ...passOver(hand, names, joints, options),
    ...(others.length > 0 ? [at(names.place, `these columns are not used: ${listed(names, others)}.`)] : []),
  ];
}

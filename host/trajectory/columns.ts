// Matches a file's columns to a hand's DOFs, and takes SI values from its rows. No column is guessed.
import { at, InputError, type Place } from "../files/input-error.js";
import { didYouMean, mirrorOf, quote, quoteAll, slipFor } from "../files/words.js";
import { clamp } from "../math/scalar.js";
import type { DrivenJoint, Hand } from "../model/hand.js";
import { type Heading, headingReader, type Meaning, velocityHeading } from "./headings.js";
import { DEGREES, METRES, RADIANS, roundingOf, SECONDS, shown, type Unit, unitNamed, unitNames } from "./units.js";

export interface LoadOptions {
  /** Angles are in degrees, except in columns whose heading gives a unit. */
  readonly degrees?: boolean;
  /** Holds the DOFs that the file leaves out, and passes over the joints that the hand lacks. */
  readonly partial?: boolean;
  /** Brings values that are just out of range into it. */
  readonly clamp?: boolean;
  /** Rows a second, for a file that has no times. */
  readonly rate?: number;
}

export interface Column {
  readonly index: number;
  readonly heading: string;
  readonly meaning: Meaning;
  /** For a velocity, the unit that is covered each second. */
  readonly unit: Unit;
}

export interface Layout {
  readonly time?: Column;
  /** One for each DOF, which is undefined if the file leaves that DOF out. */
  readonly positions: readonly (Column | undefined)[];
  /** Likewise, or none at all. */
  readonly velocities: readonly (Column | undefined)[];
  readonly followers: readonly Column[];
  /** The indices of the columns that name nothing of the hand's. The caller must refuse them or warn of them. */
  readonly unknown: readonly number[];
  /** The indices of the columns that say something else of the hand's joints. */
  readonly unused: readonly number[];
}

/** The names that a file gives its values. A table has columns, and a ROS message has joints. */
export interface Names {
  /** Undefined for a column that is known to hold no joint. */
  readonly headings: readonly (string | undefined)[];
  readonly noun: "column" | "joint";
  readonly place: Place;
}

/** How far a coupled joint may be from where its DOF puts it, beyond the rounding of both, in radians or metres. */
const FOLLOWER_TOLERANCE = 1e-4;

export function matchColumns(hand: Hand, names: Names, options: LoadOptions): Layout {
  const { headings, place } = names;
  const read = headingReader(hand);
  const columns: Column[] = [];
  const unknown: number[] = [];
  const unused: number[] = [];
  headings.forEach((heading, index) => {
    if (heading === undefined) return;
    const found = read(heading);
    if (found === undefined) unknown.push(index);
    else if (found.meaning.kind === "unused") unused.push(index);
    else columns.push({ index, heading, meaning: found.meaning, unit: unitOf(hand, heading, found, place, options) });
  });
  refuseRepeats(columns, names);

  const forEachDof = (kind: Meaning["kind"]): (Column | undefined)[] =>
    hand.dofs.map((_, dof) =>
      columns.find(({ meaning }) => meaning.kind === kind && "dof" in meaning && meaning.dof === dof),
    );
  const positions = forEachDof("position");
  const missing = hand.dofs.filter((_, dof) => !positions[dof]).map(({ name }) => name);
  if (missing.length > (options.partial ? hand.dofs.length - 1 : 0)) throw lacking(hand, names, missing, unknown);

  const isHeld = ({ meaning }: Column): boolean => "dof" in meaning && !positions[meaning.dof];
  const velocities = forEachDof("velocity").map((column) => (column && isHeld(column) ? undefined : column));
  const still = hand.dofs
    .filter((_, dof) => positions[dof] && !velocities[dof])
    .map(({ name }) => velocityHeading(name));
  if (velocities.some(Boolean) && still.length > 0) {
    throw new InputError(
      `there is no column for ${quoteAll(still)}. Give a velocity for every DOF, or for none.`,
      place,
    );
  }
  return {
    time: columns.find(({ meaning }) => meaning.kind === "time"),
    positions,
    velocities: velocities.some(Boolean) ? velocities : [],
    followers: columns.filter((column) => column.meaning.kind === "follower" && !isHeld(column)),
    unknown,
    unused: [...unused, ...columns.filter(isHeld).map(({ index }) => index)],
  };
}

/** A stray name is the likelier cause of a missing one, if it looks like that one or if no name fits at all. */
function lacking(hand: Hand, names: Names, missing: readonly string[], unknown: readonly number[]): InputError {
  const { headings, noun, place } = names;
  const strays = unknown.map((index) => headings[index] ?? "").filter((heading) => heading.trim() !== "");
  const noneFits = missing.length === hand.dofs.length;
  const suspect =
    strays.find((stray) => mirrorOf(stray, missing) ?? slipFor(stray, missing)) ??
    (noneFits ? strays.at(0) : undefined);
  const hold = noneFits ? "" : " To hold the DOFs that the file leaves out, pass --partial.";
  if (suspect !== undefined) {
    return new InputError(`${notADof(hand, noun, suspect)} ${didYouMean(suspect, missing)}${hold}`, place);
  }
  const cause =
    noun === "column"
      ? `there is no column for ${quoteAll(missing)}`
      : `there is no position for ${quoteAll(missing)}${strays.length > 0 ? `, and no DOF for ${quoteAll(strays)}` : ""}`;
  return new InputError(`${cause}. Give every DOF a value.${hold}`, place);
}

function notADof(hand: Hand, noun: Names["noun"], heading: string): string {
  const fixed = hand.joints.some(({ name }) => name === heading);
  return fixed ? `joint ${quote(heading)} is fixed.` : `${noun} ${quote(heading)} is not a DOF of ${quote(hand.name)}.`;
}

/** How a warning lists columns, of which one may have no name. */
export const listed = ({ headings }: Pick<Names, "headings">, indices: readonly number[]): string =>
  quoteAll(indices.map((index) => headings[index]?.trim() || `column ${index + 1}`));

/** Values that may be another joint's are passed over only on request, since that part of the motion is then lost. */
export function passOver(hand: Hand, names: Names, strays: readonly number[], { partial }: LoadOptions): string[] {
  if (strays.length === 0) return [];
  if (partial) return [at(names.place, `the hand has no DOF for ${listed(names, strays)}, so that is passed over.`)];
  const heading = names.headings[strays[0]] ?? "";
  const cause = heading.trim() === "" ? `column ${strays[0] + 1} has no name.` : notADof(hand, names.noun, heading);
  const isTime = names.noun === "column" && slipFor(heading, ["time"]) !== undefined;
  const remedy = isTime ? 'Did you mean "time"?' : "Remove it, or pass --partial to pass over what the hand lacks.";
  throw new InputError(`${cause} ${remedy}`, names.place);
}

function unitOf(hand: Hand, heading: string, { meaning, unit }: Heading, place: Place, options: LoadOptions): Unit {
  const usual = usualUnit(hand, meaning, options);
  if (unit === undefined) return usual;
  const rate = meaning.kind === "velocity" ? "/s" : "";
  const named = unit.toLowerCase().endsWith(rate) ? unitNamed(unit.slice(0, unit.length - rate.length)) : undefined;
  if (named?.measures === usual.measures) return named;
  const choices = unitNames(usual.measures).map((name) => name + rate);
  throw new InputError(`column ${quote(heading)} cannot be in ${quote(unit)}. Use one of ${quoteAll(choices)}.`, place);
}

function usualUnit(hand: Hand, meaning: Meaning, { degrees = false }: LoadOptions): Unit {
  if (!("dof" in meaning)) return SECONDS;
  const linear =
    meaning.kind === "follower"
      ? hand.joints[meaning.driven.joint].type === "prismatic"
      : hand.dofs[meaning.dof].linear;
  if (linear) return METRES;
  return degrees ? DEGREES : RADIANS;
}

function refuseRepeats(columns: readonly Column[], { noun, place }: Names): void {
  const seen = new Map<string, Column>();
  for (const column of columns) {
    const key = JSON.stringify(column.meaning);
    const first = seen.get(key);
    if (first !== undefined) {
      const both = `${noun}s ${first.index + 1} and ${column.index + 1}, ${quote(first.heading)} and ${quote(column.heading)},`;
      throw new InputError(`${both} name the same thing. Remove one.`, place);
    }
    seen.set(key, column);
  }
}

export const valueIn = (row: readonly number[], { index, unit }: Column): number => row[index] * unit.size;

/** A row's value for each DOF, and 0 for one that has no column. */
export const valuesIn = (row: readonly number[], columns: Layout["positions"]): number[] =>
  columns.map((column) => (column ? valueIn(row, column) : 0));

/** What is wrong, if a coupled joint's value in the row is not where its DOF puts it. */
export function strayFollower(hand: Hand, layout: Layout, row: readonly number[]): string | undefined {
  for (const column of layout.followers) {
    if (column.meaning.kind !== "follower") continue;
    const leader = layout.positions[column.meaning.dof];
    const complaint = leader && checkFollower(hand, column.meaning.driven, column, leader, row);
    if (complaint !== undefined) return complaint;
  }
  return undefined;
}

function checkFollower(
  hand: Hand,
  { joint, share, offset }: DrivenJoint,
  column: Column,
  leader: Column,
  row: readonly number[],
): string | undefined {
  const [value, leading] = [valueIn(row, column), valueIn(row, leader)];
  const expected = share * leading + offset;
  const { name, min, max } = hand.joints[joint];
  // Some tools stop a mimic joint at its own limit.
  const gap = Math.min(Math.abs(value - expected), Math.abs(value - clamp(expected, min, max)));
  if (gap <= FOLLOWER_TOLERANCE) return undefined;
  if (gap <= FOLLOWER_TOLERANCE + roundingOf(value, column.unit) + Math.abs(share) * roundingOf(leading, leader.unit))
    return undefined;
  return (
    `joint ${quote(name)} is ${row[column.index]}, but it follows ${quote(leader.heading)}, which puts it at ` +
    `${shown(expected, column.unit)}.`
  );
}

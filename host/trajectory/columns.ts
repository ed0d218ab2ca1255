// Matches a file's columns to a hand's DOFs, and takes SI values from its rows. No column is guessed or passed over.
import { InputError, type Place } from "../files/input-error.js";
import { didYouMean, quote, quoteAll } from "../files/words.js";
import { clamp } from "../math/scalar.js";
import type { DrivenJoint, Hand } from "../model/hand.js";
import { type Heading, headingReader, type Meaning, velocityHeading } from "./headings.js";
import { DEGREES, METRES, RADIANS, roundingOf, SECONDS, shown, type Unit, unitNamed, unitNames } from "./units.js";

export interface LoadOptions {
  /** Angles are in degrees, except in columns whose heading gives a unit. */
  readonly degrees?: boolean;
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
  /** One for each DOF. */
  readonly positions: readonly Column[];
  /** One for each DOF, or none at all. */
  readonly velocities: readonly Column[];
  readonly followers: readonly Column[];
}

/** How far a coupled joint may be from where its DOF puts it, beyond the rounding of both, in radians or metres. */
const FOLLOWER_TOLERANCE = 1e-4;

export function matchColumns(hand: Hand, headings: readonly string[], place: Place, options: LoadOptions): Layout {
  const read = headingReader(hand);
  const columns = headings.map((heading, index): Column => {
    const found = read(heading);
    if (found === undefined) throw new InputError(unknownColumn(hand, heading, index), place);
    return { index, heading, meaning: found.meaning, unit: unitOf(hand, heading, found, place, options) };
  });
  refuseRepeats(columns, place);

  const ofKind = (kind: Meaning["kind"]): Column[] => columns.filter(({ meaning }) => meaning.kind === kind);
  const forEachDof = (kind: Meaning["kind"], nameOf: (name: string) => string, remedy: string): Column[] => {
    const found = hand.dofs.map((_, dof) =>
      ofKind(kind).find(({ meaning }) => "dof" in meaning && meaning.dof === dof),
    );
    const missing = hand.dofs.filter((_, dof) => found[dof] === undefined).map(({ name }) => nameOf(name));
    if (missing.length > 0) throw new InputError(`there is no column for ${quoteAll(missing)}. ${remedy}`, place);
    return found.filter((column) => column !== undefined);
  };
  return {
    time: ofKind("time").at(0),
    positions: forEachDof("position", (name) => name, "Give every DOF a value, even one that stays still."),
    velocities:
      ofKind("velocity").length === 0
        ? []
        : forEachDof("velocity", velocityHeading, "Give a velocity for every DOF, or for none."),
    followers: ofKind("follower"),
  };
}

function unknownColumn(hand: Hand, heading: string, index: number): string {
  if (heading.trim() === "")
    return `column ${index + 1} has no name. Name it, or remove it if it only counts the rows.`;
  if (hand.joints.some(({ name }) => name === heading)) return `joint ${quote(heading)} is fixed. Remove its column.`;
  const choices = [...hand.dofs.map(({ name }) => name), "time"];
  return `column ${quote(heading)} is not a DOF of ${quote(hand.name)}. Remove or rename it. ${didYouMean(heading, choices)}`;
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
  if (meaning.kind === "time") return SECONDS;
  const linear =
    meaning.kind === "follower"
      ? hand.joints[meaning.driven.joint].type === "prismatic"
      : hand.dofs[meaning.dof].linear;
  if (linear) return METRES;
  return degrees ? DEGREES : RADIANS;
}

function refuseRepeats(columns: readonly Column[], place: Place): void {
  const seen = new Map<string, Column>();
  for (const column of columns) {
    const key = JSON.stringify(column.meaning);
    const first = seen.get(key);
    if (first !== undefined) {
      const both = `columns ${first.index + 1} and ${column.index + 1}, ${quote(first.heading)} and ${quote(column.heading)},`;
      throw new InputError(`${both} name the same thing. Remove one.`, place);
    }
    seen.set(key, column);
  }
}

export const valueIn = (row: readonly number[], { index, unit }: Column): number => row[index] * unit.size;

/** A row's value for each DOF. The columns of coupled joints must agree with them. */
export function positionsIn(hand: Hand, layout: Layout, row: readonly number[], place: Place): number[] {
  for (const column of layout.followers) {
    if (column.meaning.kind !== "follower") continue;
    checkFollower(hand, column.meaning.driven, column, layout.positions[column.meaning.dof], row, place);
  }
  return layout.positions.map((column) => valueIn(row, column));
}

function checkFollower(
  hand: Hand,
  { joint, share, offset }: DrivenJoint,
  column: Column,
  leader: Column,
  row: readonly number[],
  place: Place,
): void {
  const [value, leading] = [valueIn(row, column), valueIn(row, leader)];
  const expected = share * leading + offset;
  const { name, min, max } = hand.joints[joint];
  // Some tools stop a mimic joint at its own limit.
  const gap = Math.min(Math.abs(value - expected), Math.abs(value - clamp(expected, min, max)));
  if (gap <= FOLLOWER_TOLERANCE) return;
  if (gap <= FOLLOWER_TOLERANCE + roundingOf(value, column.unit) + Math.abs(share) * roundingOf(leading, leader.unit))
    return;
  throw new InputError(
    `joint ${quote(name)} is ${row[column.index]}, but it follows ${quote(leader.heading)}, which puts it at ` +
      `${shown(expected, column.unit)}. It cannot move on its own, so remove its column.`,
    place,
  );
}

// Judges the values that a user gave, as waypoints or as poses, against the DOFs' ranges.
import { at, InputError, type Place } from "../files/input-error.js";
import { quote } from "../files/words.js";
import { clamp } from "../math/scalar.js";
import type { Dof, DrivenJoint, Hand } from "../model/hand.js";
import { withinRange } from "../model/kinematics.js";
import { METRES, RADIANS, roundingOf, shown, siUnit, type Unit } from "./units.js";

/** Where rows of values came from, for messages. The values themselves are always SI. */
export interface Source {
  readonly file: string;
  /** A line for each row. */
  readonly lines: readonly (number | undefined)[];
  /** The unit that each DOF was written in. */
  readonly units: readonly Unit[];
  readonly timeUnit: Unit;
}

/** A difference that is not worth a word: what a limit loses on its way through f32, or to a sixth decimal. */
const UNNOTICEABLE = 1e-5;

/** Out of range and past this size, a value is no stray pose but one in another unit. */
const IMPLAUSIBLE = new Map([
  [RADIANS, 2 * Math.PI],
  [METRES, 1],
]);

interface Stray {
  readonly row: number;
  readonly value: number;
  readonly dof: Dof;
  readonly unit: Unit;
}

export const placeOf = (source: Source | undefined, row: number): Place | undefined =>
  source && { file: source.file, line: source.lines[row] };

/** Waypoints within the DOFs' ranges. One that only rounding or a coupled joint puts outside is moved in. */
export function limitWaypoints(
  hand: Hand,
  points: readonly (readonly number[])[],
  source?: Source,
): { points: number[][]; warnings: string[] } {
  const warnings = reportStrays(hand, points, source, (stray) => {
    const { value, dof, unit } = stray;
    const limit = clamp(value, dof.min, dof.max);
    const slack = roundingOf(value, unit) + UNNOTICEABLE;
    if (Math.abs(value - limit) <= slack) return "That is within rounding, so it stops at the limit.";
    const follower = followerThatLimits(hand, stray, slack);
    if (follower !== undefined)
      return `It stops at ${shown(limit, unit)}, where ${quote(follower)} reaches its own limit.`;
    throw refusal(stray, source);
  });
  const limited = points.map((point) => withinRange(hand, point));
  return { points: limited, warnings };
}

/** Warnings for poses out of range. A value that looks to be in another unit is an error. */
export function judgePoses(hand: Hand, poses: readonly (readonly number[])[], source: Source): string[] {
  return reportStrays(hand, poses, source, (stray) => {
    if (Math.abs(stray.value) > (IMPLAUSIBLE.get(stray.unit) ?? Infinity)) throw refusal(stray, source);
    return "The pose is taken as given.";
  });
}

/** Has `judge` refuse or explain every value out of range, and gives one warning for each DOF that had any. */
function reportStrays(
  hand: Hand,
  points: readonly (readonly number[])[],
  source: Source | undefined,
  judge: (stray: Stray) => string,
): string[] {
  const found = new Map<Dof, { warning: string; others: number }>();
  points.forEach((point, row) => {
    hand.dofs.forEach((dof, axis) => {
      const value = point[axis];
      if (value >= dof.min - UNNOTICEABLE && value <= dof.max + UNNOTICEABLE) return;
      const stray = { row, value, dof, unit: source?.units[axis] ?? siUnit(dof) };
      const outcome = judge(stray);
      const earlier = found.get(dof);
      if (earlier !== undefined) earlier.others++;
      else found.set(dof, { warning: at(placeOf(source, row), `${describe(stray, source)} ${outcome}`), others: 0 });
    });
  });
  return [...found.values()].map(({ warning, others }) =>
    others === 0 ? warning : `${warning} The same goes for ${others} more of its values.`,
  );
}

/** The coupled joint that ends the DOF's range early, if the value is within the limits of the joint it is named for. */
function followerThatLimits(hand: Hand, { dof, value }: Stray, slack: number): string | undefined {
  const endsOf = ({ joint, share, offset }: DrivenJoint): number[] =>
    [hand.joints[joint].min, hand.joints[joint].max].map((end) => (end - offset) / share).sort((a, b) => a - b);
  const leader = dof.joints.find(({ joint }) => hand.joints[joint].name === dof.name);
  if (leader === undefined) return undefined;
  const [min, max] = endsOf(leader);
  if (value < min - slack || value > max + slack) return undefined;
  const limit = clamp(value, dof.min, dof.max);
  const follower = dof.joints.find((driven) => endsOf(driven).some((end) => Math.abs(end - limit) < UNNOTICEABLE));
  return follower && hand.joints[follower.joint].name;
}

function describe({ row, value, dof, unit }: Stray, source: Source | undefined): string {
  const range = `${shown(dof.min, unit)} to ${shown(dof.max, unit)} ${unit.name}`;
  const where = source?.lines[row] === undefined ? `waypoint ${row + 1}: ` : "";
  return `${where}joint ${quote(dof.name)} is ${shown(value, unit, 9)}, but its range is ${range}.`;
}

function refusal(stray: Stray, source: Source | undefined): InputError {
  return new InputError(`${describe(stray, source)} ${remedy(stray, source)}`, placeOf(source, stray.row));
}

function remedy({ dof, unit }: Stray, source: Source | undefined): string {
  if (source === undefined) return "Give a value within it.";
  if (unit === RADIANS) return "If the file is in degrees, pass --degrees.";
  if (unit === METRES) return `If the file is in millimetres, name the column ${quote(`${dof.name} (mm)`)}.`;
  return "Change the value to one within it.";
}

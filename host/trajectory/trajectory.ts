// A hand's motion over time: what it is, how to read it, and how to make one through waypoints.
import { at, InputError, type Place } from "../files/input-error.js";
import { quote } from "../files/words.js";
import { clamp } from "../math/scalar.js";
import type { Hand } from "../model/hand.js";
import { accelerationAt, cubicBetween, type Knot, positionAt, velocityAt } from "./cubic.js";
import { keepWithinRange } from "./range.js";
import { checkVector, segmentAt, type Spline, splineKnots } from "./spline.js";
import { SECONDS, shown, shownTime, siUnit } from "./units.js";
import { limitWaypoints, placeOf, type RangeOptions, type Source } from "./waypoints.js";

export type { Knot };

/** Cubic Hermite between its knots, which hold a value for each of `hand.dofs`. The first knot is at time 0. */
export interface Trajectory extends Spline {
  readonly file?: string;
  /** What the user's own clock read at time 0, if that was not 0. */
  readonly startTime?: number;
  readonly warnings: readonly string[];
  /**
   * Present if the motion depends on where the hand is: it holds some DOFs, or is due at its first waypoint after some
   * time. The knots are then those for a hand at rest, and this gives the motion from another pose.
   */
  readonly startingFrom?: (pose: readonly number[]) => Trajectory;
}

export interface Sample {
  readonly position: number[];
  readonly velocity: number[];
  readonly acceleration: number[];
}

export interface WaypointOptions extends RangeOptions {
  /** Velocities to keep, for any of the waypoints. The first and the last are always at rest. */
  readonly velocities?: readonly (readonly number[] | undefined)[];
  readonly source?: Source;
}

/** In seconds, about 11 days. Only times in the wrong unit come near it. */
export const MAX_DURATION = 1e6;
/** Waypoints nearer than this, in seconds, are at the same time. */
export const MIN_INTERVAL = 1e-9;
/** Where one interval is this many times its neighbour, a plain spline would swing wide through the longer. */
const UNEVEN_RATIO = 10;
/** An overshoot of less than this share of the DOF's range is mended without a warning. */
const NEGLIGIBLE_OVERSHOOT = 0.001;

export const duration = ({ knots }: Spline): number => knots[knots.length - 1].time - knots[0].time;

/** A time of the trajectory on the clock of the file that it came from, for messages. */
export const fileTime = (trajectory: Trajectory, time: number): number => time + (trajectory.startTime ?? 0);

export const filePlace = ({ file }: Trajectory): Place | undefined => (file === undefined ? undefined : { file });

/** The curve at `time`. A time past either end reads as that end. */
export function sample({ knots }: Spline, time: number): Sample {
  if (knots.length === 1) {
    const [{ position, velocity }] = knots;
    return { position: [...position], velocity: [...velocity], acceleration: position.map(() => 0) };
  }
  const segment = segmentAt(knots, time);
  const [start, end] = [knots[segment], knots[segment + 1]];
  const t = clamp(time, start.time, end.time) - start.time;
  const cubics = start.position.map((_, axis) => cubicBetween(start, end, axis));
  const atEnd = time >= end.time;
  return {
    position: atEnd ? [...end.position] : cubics.map((cubic) => positionAt(cubic, t)),
    velocity: atEnd ? [...end.velocity] : cubics.map((cubic) => velocityAt(cubic, t)),
    acceleration: cubics.map((cubic) => accelerationAt(cubic, t)),
  };
}

/** A cubic spline through the waypoints, at rest at both ends and within the DOFs' ranges all the way. */
export function trajectoryThrough(
  hand: Hand,
  times: readonly number[],
  points: readonly (readonly number[])[],
  { velocities = [], source, ...rangeOptions }: WaypointOptions = {},
): Trajectory {
  checkShape(hand, times, points, velocities);
  checkTimes(times, source);
  const limited = limitWaypoints(hand, points, source, rangeOptions);
  const elapsed = times.map((time) => time - times[0]);
  const rest = hand.dofs.map(() => 0);
  const last = times.length - 1;
  const pinned = elapsed.map((_, row) =>
    row === 0 || row === last ? rest : (velocities[row] ?? velocityAtUnevenStep(elapsed, limited.points, row)),
  );
  const { knots, overshoots } = keepWithinRange(hand.dofs, splineKnots(elapsed, limited.points, pinned));

  const warnings = limited.warnings;
  for (const row of new Set([0, last])) {
    if (!velocities[row]?.some((velocity) => Math.abs(velocity) > 1e-6)) continue;
    const end = row === 0 ? "starts" : "ends";
    warnings.push(at(placeOf(source, row), `a trajectory ${end} at rest, so the velocities given there are not used.`));
  }
  for (const { dof: axis, time, amount } of overshoots) {
    const dof = hand.dofs[axis];
    if (amount < NEGLIGIBLE_OVERSHOOT * (dof.max - dof.min)) continue;
    const unit = source?.units[axis] ?? siUnit(dof);
    const message =
      `at ${shownTime(times[0] + Number(time.toFixed(3)), source?.timeUnit)} the spline would take joint ` +
      `${quote(dof.name)} ${shown(amount, unit, 2)} ${unit.name} past its limit, so it is flattened there.`;
    warnings.push(at(placeOf(source, segmentAt(knots, time)), message));
  }
  return { knots, warnings, ...(source && { file: source.file }), ...(times[0] !== 0 && { startTime: times[0] }) };
}

function checkShape(
  hand: Hand,
  times: readonly number[],
  points: readonly (readonly number[])[],
  velocities: readonly (readonly number[] | undefined)[],
): void {
  if (points.length === 0) throw new InputError("there are no waypoints. Give at least one.");
  checkVector(times, points.length, "the list of times");
  points.forEach((point, row) => {
    checkVector(point, hand.dofs.length, `waypoint ${row + 1}`);
    if (velocities[row]) checkVector(velocities[row], hand.dofs.length, `the velocity of waypoint ${row + 1}`);
  });
}

function checkTimes(times: readonly number[], source: Source | undefined): void {
  const show = (time: number): string => shownTime(time, source?.timeUnit ?? SECONDS);
  const refuse = (row: number, message: string): InputError =>
    new InputError(
      `${source?.lines[row] === undefined ? `waypoint ${row + 1}: ` : ""}${message}`,
      placeOf(source, row),
    );
  for (let row = 1; row < times.length; row++) {
    const [previous, time] = [times[row - 1], times[row]];
    if (time < previous) {
      throw refuse(row, `time runs backwards, from ${show(previous)} to ${show(time)}. Put the waypoints in order.`);
    }
    if (time - previous < MIN_INTERVAL) {
      throw refuse(row, `time stays at ${show(time)}. Give each waypoint a later time than the one before.`);
    }
    if (time - times[0] > MAX_DURATION) {
      const cause = `this is ${show(time - times[0])} after the start, and the limit is ${show(MAX_DURATION)}.`;
      throw refuse(row, `${cause} If the times are in another unit, name it in the header, as in "time (ns)".`);
    }
  }
}

/**
 * Where a long interval meets a much shorter one, as a pause meets a jump: the short one's slope, as far as the long
 * one can take it and still go straight from waypoint to waypoint. That is up to three times its own slope.
 */
function velocityAtUnevenStep(
  times: readonly number[],
  points: readonly (readonly number[])[],
  row: number,
): number[] | undefined {
  const [before, after] = [times[row] - times[row - 1], times[row + 1] - times[row]];
  if (Math.max(before, after) <= UNEVEN_RATIO * Math.min(before, after)) return undefined;
  const [near, far] = before < after ? [row - 1, row + 1] : [row + 1, row - 1];
  return points[row].map((value, axis) => {
    const slopeTo = (other: number): number => (points[other][axis] - value) / (times[other] - times[row]);
    const most = 3 * slopeTo(far);
    return clamp(slopeTo(near), Math.min(0, most), Math.max(0, most));
  });
}

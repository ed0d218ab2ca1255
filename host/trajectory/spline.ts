// Natural and clamped cubic splines through vectors of any length: joint values, points or anything else.
import { InputError } from "../files/input-error.js";
import type { Knot } from "./cubic.js";

type Vector = readonly number[];

/** A cubic Hermite curve. It has at least one knot, and the knots' times rise. */
export interface Spline {
  readonly knots: readonly Knot[];
}

export interface Timing {
  /** A time for each point. Left out, the points are `interval` apart, from time 0. */
  readonly times?: readonly number[];
  /** 1 by default. */
  readonly interval?: number;
}

export interface SplineOptions<Velocity = Vector> extends Timing {
  /** Makes the spline clamped, with these first and last velocities. Left out, it is natural. */
  readonly endVelocities?: readonly [Velocity, Velocity];
}

/** The curve through `points` whose acceleration is continuous. A natural one has no acceleration at its ends. */
export function cubicSpline(points: readonly Vector[], options: SplineOptions = {}): Spline {
  const times = timesOf(points.length, options);
  const axes = points[0].length;
  points.forEach((point, index) => checkVector(point, axes, `point ${index + 1}`));
  const pinned = new Array<Vector | undefined>(points.length);
  if (options.endVelocities !== undefined) {
    for (const velocity of options.endVelocities) checkVector(velocity, axes, "an end velocity");
    [pinned[0], pinned[points.length - 1]] = options.endVelocities;
  }
  return { knots: splineKnots(times, points, pinned) };
}

/** A rising time for each of `count` points. */
export function timesOf(count: number, { times, interval = 1 }: Timing): readonly number[] {
  if (count === 0) throw new InputError("there are no points. Give at least one.");
  const result = times ?? Array.from({ length: count }, (_, index) => index * interval);
  checkVector(result, count, "the list of times");
  const late = result.findIndex((time, index) => index > 0 && time <= result[index - 1]);
  if (late >= 0) {
    throw new InputError(`point ${late + 1} is at time ${result[late]}, after ${result[late - 1]}. Times must rise.`);
  }
  return result;
}

/** Refuses anything but `length` finite numbers. `what` starts the message. */
export function checkVector(vector: Vector, length: number, what: string): void {
  if (vector.length !== length) throw new InputError(`${what} has ${vector.length} values, but needs ${length}.`);
  const bad = vector.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw new InputError(`${what} holds ${vector[bad]}. Every value must be a finite number.`);
}

/**
 * Knots through `points`, with the `pinned` velocities where there are any. The others make the acceleration
 * continuous, and zero at an end. That is a tridiagonal system, diagonally dominant, so it needs no pivoting.
 */
export function splineKnots(
  times: readonly number[],
  points: readonly Vector[],
  pinned: readonly (Vector | undefined)[],
): Knot[] {
  const last = points.length - 1;
  const upper = new Float64Array(points.length);
  const velocities: number[][] = [];
  points.forEach((point, index) => {
    const given = last === 0 ? (pinned[0] ?? point.map(() => 0)) : pinned[index];
    if (given !== undefined) {
      velocities.push([...given]);
      return;
    }
    const [previous, next] = [Math.max(index - 1, 0), Math.min(index + 1, last)];
    const before = index > 0 ? 1 / (times[index] - times[previous]) : 0;
    const after = index < last ? 1 / (times[next] - times[index]) : 0;
    const diagonal = 2 * (before + after) - before * upper[previous];
    upper[index] = after / diagonal;
    velocities.push(
      point.map((value, axis) => {
        const slopes =
          before * before * (value - points[previous][axis]) + after * after * (points[next][axis] - value);
        return (3 * slopes - (index > 0 ? before * velocities[previous][axis] : 0)) / diagonal;
      }),
    );
  });
  for (let index = last - 1; index >= 0; index--) {
    const [velocity, next] = [velocities[index], velocities[index + 1]];
    for (let axis = 0; axis < velocity.length; axis++) velocity[axis] -= upper[index] * next[axis];
  }
  return points.map((position, index) => ({ time: times[index], position, velocity: velocities[index] }));
}

/** The segment of `points`, two or more, that holds `time`; outside them, the nearer end's. */
export function segmentAt(points: readonly { readonly time: number }[], time: number): number {
  let [low, high] = [0, points.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (points[middle].time <= time) low = middle;
    else high = middle;
  }
  return low;
}

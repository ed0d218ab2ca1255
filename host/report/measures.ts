// The figures of a control engineer, from samples of a motion.
import type { HandState } from "../link/telemetry.js";

export interface Point {
  /** Seconds. */
  readonly time: number;
  readonly value: number;
}

/** A time that the samples do not reach is infinite. */
export interface StepResponse {
  /** Seconds from 10% of the step to 90%. */
  readonly riseTime: number;
  /** How far it went past the goal, as a share of the step. */
  readonly overshoot: number;
  /** Seconds from the first sample until it stays within the band about the goal. */
  readonly settlingTime: number;
  /** The last sample less the goal. */
  readonly finalError: number;
}

export interface TrackingError {
  readonly rms: number;
  readonly max: number;
}

const RISE_FROM = 0.1;
const RISE_TO = 0.9;

/** When the line between two samples has this value. */
function timeOf(value: number, before: Point, after: Point): number {
  return before.time + ((after.time - before.time) * (value - before.value)) / (after.value - before.value);
}

function firstReaches(progress: readonly Point[], level: number): number {
  const index = progress.findIndex(({ value }) => value >= level);
  return index < 0 ? Infinity : timeOf(level, progress[index - 1], progress[index]);
}

function settlesAt(progress: readonly Point[], band: number): number {
  const last = progress.findLastIndex(({ value }) => Math.abs(value - 1) > band);
  if (last === progress.length - 1) return Infinity;
  return timeOf(1 + Math.sign(progress[last].value - 1) * band, progress[last], progress[last + 1]);
}

/** The step is from the first sample to `goal`. `band` is a share of it, above 0 and below 1. */
export function stepResponse(points: readonly Point[], goal: number, band: number): StepResponse {
  const [start] = points;
  const progress = points.map(({ time, value }) => ({ time, value: (value - start.value) / (goal - start.value) }));
  const risen = firstReaches(progress, RISE_TO);
  return {
    riseTime: risen === Infinity ? risen : risen - firstReaches(progress, RISE_FROM),
    overshoot: progress.reduce((most, { value }) => Math.max(most, value - 1), 0),
    settlingTime: settlesAt(progress, band) - start.time,
    finalError: points[points.length - 1].value - goal,
  };
}

/** Between the set points and the measured positions, over all DOFs. */
export function trackingError(states: readonly HandState[]): TrackingError {
  const errors = states.flatMap(({ position, setPoint }) => position.map((value, dof) => value - setPoint[dof]));
  return {
    rms: Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / errors.length),
    max: errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0),
  };
}

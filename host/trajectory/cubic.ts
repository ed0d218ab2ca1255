// The cubic Hermite curve between two knots: its values and its exact extremes.

/** A point of a curve, with a position and a velocity for each axis. A hand's axes are its DOFs. */
export interface Knot {
  readonly time: number;
  readonly position: readonly number[];
  readonly velocity: readonly number[];
}

/** One axis between two knots: `p + v t + a t²/2 + jerk t³/6`, for `t` from 0 to `duration`. */
export interface Cubic {
  readonly p: number;
  readonly v: number;
  readonly a: number;
  readonly jerk: number;
  readonly duration: number;
}

export function cubicBetween(start: Knot, end: Knot, axis: number): Cubic {
  const duration = end.time - start.time;
  const p = start.position[axis];
  const v = start.velocity[axis];
  const endVelocity = end.velocity[axis];
  const slope = (end.position[axis] - p) / duration;
  const a = (6 * slope - 4 * v - 2 * endVelocity) / duration;
  const jerk = (6 * (v + endVelocity - 2 * slope)) / (duration * duration);
  return { p, v, a, jerk, duration };
}

export const positionAt = ({ p, v, a, jerk }: Cubic, t: number): number => p + t * (v + t * (a / 2 + (t * jerk) / 6));
export const velocityAt = ({ v, a, jerk }: Cubic, t: number): number => v + t * (a + (t * jerk) / 2);
export const accelerationAt = ({ a, jerk }: Cubic, t: number): number => a + t * jerk;

/** The knot that splits a segment at `time` and leaves its curve as it was. */
export function knotBetween(start: Knot, end: Knot, time: number): Knot {
  const cubics = start.position.map((_, axis) => cubicBetween(start, end, axis));
  return {
    time,
    position: cubics.map((cubic) => positionAt(cubic, time - start.time)),
    velocity: cubics.map((cubic) => velocityAt(cubic, time - start.time)),
  };
}

/** The times strictly inside the cubic at which its velocity is zero. */
export function turningTimes({ v, a, jerk, duration }: Cubic): number[] {
  // This form of the quadratic formula stays accurate as the jerk vanishes. A missing root comes out as NaN or infinite.
  const q = -(a + (a < 0 ? -1 : 1) * Math.sqrt(a * a - 2 * jerk * v)) / 2;
  return [(2 * q) / jerk, v / q].filter((t) => t > 0 && t < duration);
}

export function timeOfPeakSpeed(cubic: Cubic): number {
  const speedAt = (t: number): number => Math.abs(velocityAt(cubic, t));
  const end = speedAt(cubic.duration) > speedAt(0) ? cubic.duration : 0;
  const vertex = -cubic.a / cubic.jerk;
  return vertex > 0 && vertex < cubic.duration && speedAt(vertex) > speedAt(end) ? vertex : end;
}

export const timeOfPeakAcceleration = (cubic: Cubic): number =>
  Math.abs(accelerationAt(cubic, cubic.duration)) > Math.abs(cubic.a) ? cubic.duration : 0;

// A cubic B-spline from rest to rest, timed to the DOFs' limits.
//
// The curve rounds its control points' corners and stays among them, so it keeps within range, and its acceleration is
// continuous whatever the intervals are. That lets each interval be stretched for the limits on its own.
import type { Dof } from "../model/hand.js";
import type { Knot } from "../trajectory/cubic.js";
import { stretchNeeded } from "../trajectory/pace.js";
import type { Pacer } from "./pacer.js";
import { between, type Path, type Pose, type Space } from "./space.js";

/** The most that an interval grows in a round. Small steps let its neighbours take their share. */
const GROWTH = 1.15;
/** With less than this left to stretch, the whole curve is slowed by it. */
const NEARLY_WITHIN = 1.02;
const MAX_ROUNDS = 100;

/** Knots at least `shortest` seconds apart: one near each control point, and one more at each end. */
export async function timedBSpline(space: Space, points: Path, shortest: number, pacer: Pacer): Promise<Knot[]> {
  const atTopSpeed = points.slice(1).map((point, index) => leastTime(space.dofs, points[index], point));
  let intervals = [0, ...atTopSpeed, 0].map((interval) => Math.max(interval, shortest));
  for (let round = 0; ; round++) {
    await pacer.breathe();
    const knots = knotsOf(space, points, intervals);
    const stretches = intervals.map((_, index) => stretchNeeded(space.dofs, knots[index], knots[index + 1]));
    const most = stretches.reduce((a, b) => Math.max(a, b));
    if (most <= NEARLY_WITHIN || round === MAX_ROUNDS) {
      return knotsOf(
        space,
        points,
        intervals.map((interval) => interval * most),
      );
    }
    intervals = intervals.map((interval, index) => {
      const near = stretches.slice(Math.max(index - 1, 0), index + 2);
      return interval * Math.min(Math.sqrt(Math.max(...near) * stretches[index]), GROWTH);
    });
  }
}

const leastTime = (dofs: readonly Dof[], from: Pose, to: Pose): number =>
  Math.max(...dofs.map(({ maxSpeed }, dof) => Math.abs(to[dof] - from[dof]) / maxSpeed));

/** Control point `i` lies between intervals `i` and `i + 1`. The first and the last count three times, to be at rest. */
function knotsOf(space: Space, points: Path, intervals: readonly number[]): Knot[] {
  const last = points.length - 1;
  const rest = points[0].map(() => 0);
  const span = (middle: number): number =>
    (intervals[middle - 1] ?? 0) + intervals[middle] + (intervals[middle + 1] ?? 0);
  let time = 0;
  const inner = points.map((point, index): Knot => {
    const [before, after] = [intervals[index], intervals[index + 1]];
    // The Bézier points on each side of the knot.
    const behind = between(point, points[Math.max(index - 1, 0)], before / span(index));
    const ahead = between(point, points[Math.min(index + 1, last)], after / span(index + 1));
    return {
      time: (time += before),
      position: space.clamp(between(behind, ahead, before / (before + after))),
      velocity: ahead.map((value, dof) => (3 * (value - behind[dof])) / (before + after)),
    };
  });
  return [
    { time: 0, position: points[0], velocity: rest },
    ...inner,
    { time: time + intervals[last + 1], position: points[last], velocity: rest },
  ];
}

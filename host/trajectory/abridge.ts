// Cuts the time out of a trajectory's long, slow stretches, so that checking it costs by its motion and not its length.
import type { Hand } from "../model/hand.js";
import { cubicBetween, type Knot, knotBetween, timeOfPeakSpeed, velocityAt } from "./cubic.js";
import { segmentAt } from "./spline.js";
import type { Trajectory } from "./trajectory.js";

/** In seconds. A shorter segment is left as it is. */
const LONG_SEGMENT = 60;
/** In radians and metres. Over so short a way, the straight line is far within a micrometre of the curve. */
const PIECE = { angle: 0.001, length: 0.0001 };

export interface Abridged {
  /** The same path. It is the very trajectory that was given, if that has nothing to cut. */
  readonly trajectory: Trajectory;
  /** The time at which the whole trajectory is where this one is at `time`. */
  readonly wholeTime: (time: number) => number;
}

/** How many pieces keep each DOF's travel in one to a `PIECE`. */
function piecesOf({ dofs }: Hand, start: Knot, end: Knot): number {
  const pieces = dofs.map(({ linear }, axis) => {
    const cubic = cubicBetween(start, end, axis);
    return (Math.abs(velocityAt(cubic, timeOfPeakSpeed(cubic))) * cubic.duration) / PIECE[linear ? "length" : "angle"];
  });
  return Math.max(1, Math.ceil(Math.max(...pieces)));
}

/** Each piece of a slow segment takes one second. */
export function abridge(hand: Hand, whole: Trajectory): Abridged {
  const knots = [whole.knots[0]];
  const wholeTimes = [0];
  let cut = 0;
  const add = (knot: Knot): void => {
    knots.push(cut === 0 ? knot : { ...knot, time: knot.time - cut });
    wholeTimes.push(knot.time);
  };
  whole.knots.slice(1).forEach((end, index) => {
    const start = whole.knots[index];
    const span = end.time - start.time;
    const pieces = span > LONG_SEGMENT ? piecesOf(hand, start, end) : Infinity;
    if (pieces >= span) return add(end);
    for (let piece = 1; piece <= pieces; piece++) {
      cut += span / pieces - 1;
      add(piece === pieces ? end : knotBetween(start, end, start.time + (span * piece) / pieces));
    }
  });
  if (cut === 0) return { trajectory: whole, wholeTime: (time) => time };

  function wholeTime(time: number): number {
    const at = segmentAt(knots, time);
    const share = (time - knots[at].time) / (knots[at + 1].time - knots[at].time);
    return wholeTimes[at] + share * (wholeTimes[at + 1] - wholeTimes[at]);
  }
  return { trajectory: { knots, warnings: [] }, wholeTime };
}

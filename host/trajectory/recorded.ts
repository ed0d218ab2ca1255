// Makes what Knuckle recorded fit to be played, with no editing.
import { at } from "../files/input-error.js";
import { quoteAll } from "../files/words.js";
import type { Hand } from "../model/hand.js";
import { onlyRows, type TimedTable } from "./timing.js";
import { broughtIn } from "./waypoints.js";

/** In seconds. A board has read all the servos of its bus within this. */
const START_UP = 2;
/** In steps of a DOF's encoder. A change of no more may be its noise. */
export const NOISE_STEPS = 4;

/** A hand that was measured at a stop reads a little past it, so such values are brought to the limit. */
export function playable(hand: Hand, whole: TimedTable): TimedTable {
  const first = firstRowRead(hand, whole);
  const table = onlyRows(whole, (row) => row >= first);
  const points = table.points.map((point) => broughtIn(hand, point));
  const stopped = hand.dofs.filter(
    (_, dof) => !table.held.includes(dof) && points.some((point, row) => point[dof] !== table.points[row][dof]),
  );
  if (stopped.length === 0) return table;
  const warning = `the readings of ${quoteAll(stopped.map(({ name }) => name))} go just past a limit, and stop at it.`;
  return { ...table, points, warnings: [...table.warnings, at({ file: table.source.file }, warning)] };
}

/** A board gives 0 for a servo until it has first read it. The leap from there is no motion, and must not be played. */
function firstRowRead({ dofs }: Hand, { times, points }: TimedTable): number {
  const rows = dofs.map(({ maxSpeed, motor }, dof) => {
    const row = points.findIndex((point) => point[dof] !== 0);
    if (row < 1 || times[row] - times[0] > START_UP) return 0;
    const possible = Math.max(maxSpeed * (times[row] - times[row - 1]), NOISE_STEPS * motor.encoderStep);
    return Math.abs(points[row][dof]) > possible ? row : 0;
  });
  return Math.max(...rows);
}

// Keeps a curve within its DOFs' ranges between the knots, as the board demands.
import { clamp } from "../math/scalar.js";
import type { Dof } from "../model/hand.js";
import { cubicBetween, type Knot, positionAt, turningTimes } from "./cubic.js";

/** Rounding error in f64, far below what the board allows. */
const NO_OVERSHOOT = 1e-12;

export interface Overshoot {
  /** An index into the DOFs. */
  readonly dof: number;
  readonly time: number;
  readonly amount: number;
}

export const isContinuous = (dof: Dof): boolean => !dof.linear && dof.min === -Infinity && dof.max === Infinity;

/**
 * Lowers knot velocities wherever the curve would leave a range. The knots' positions must be in range, and are kept.
 * `overshoots` holds the worst that was mended for each DOF that had any.
 */
export function keepWithinRange(
  dofs: readonly Dof[],
  original: readonly Knot[],
): { knots: Knot[]; overshoots: Overshoot[] } {
  const knots = [...original];
  const worst = new Map<number, Overshoot>();
  for (let segment = 0; segment + 1 < knots.length; segment++) {
    dofs.forEach((dof, axis) => {
      const found = overshootOf(original[segment], original[segment + 1], dof, axis);
      if (found !== undefined && found.amount > (worst.get(axis)?.amount ?? 0)) worst.set(axis, found);
      // Mending a segment changes the one before it. A mended segment stays in range, so each is mended at most once.
      for (let index = segment; index >= 0 && overshootOf(knots[index], knots[index + 1], dof, axis); index--) {
        const third = (knots[index + 1].time - knots[index].time) / 3;
        knots[index] = withControlPointInRange(knots[index], third, dof, axis);
        knots[index + 1] = withControlPointInRange(knots[index + 1], -third, dof, axis);
      }
    });
  }
  return { knots, overshoots: [...worst.values()].sort((a, b) => a.time - b.time) };
}

function overshootOf(start: Knot, end: Knot, { min, max }: Dof, axis: number): Overshoot | undefined {
  const third = (end.time - start.time) / 3;
  const first = start.position[axis] + start.velocity[axis] * third;
  const second = end.position[axis] - end.velocity[axis] * third;
  if (Math.min(first, second) >= min && Math.max(first, second) <= max) return undefined;

  const cubic = cubicBetween(start, end, axis);
  let worst: Overshoot | undefined;
  for (const t of turningTimes(cubic)) {
    const position = positionAt(cubic, t);
    const amount = Math.max(min - position, position - max);
    if (amount > (worst?.amount ?? NO_OVERSHOOT)) worst = { dof: axis, time: start.time + t, amount };
  }
  return worst;
}

/** A cubic lies between its Bézier control points, and a knot's own is `position + velocity * reach`. */
function withControlPointInRange(knot: Knot, reach: number, { min, max }: Dof, axis: number): Knot {
  const position = knot.position[axis];
  const step = knot.velocity[axis] * reach;
  const allowed = clamp(step, min - position, max - position);
  return allowed === step ? knot : { ...knot, velocity: knot.velocity.with(axis, allowed / reach) };
}

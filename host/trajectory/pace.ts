// The exact check of a curve against the speed and acceleration at which the board follows it without slowing.
import { PATH_ACCELERATION_SHARE } from "../../shared/limits.js";
import type { Dof, Hand } from "../model/hand.js";
import {
  accelerationAt,
  cubicBetween,
  type Knot,
  timeOfPeakAcceleration,
  timeOfPeakSpeed,
  velocityAt,
} from "./cubic.js";
import type { Spline } from "./spline.js";

export interface LimitBreach {
  /** When `value` is reached: the peak of the first segment that is too fast. */
  readonly time: number;
  /** An index into `hand.dofs`. */
  readonly dof: number;
  readonly quantity: "speed" | "acceleration";
  /** A magnitude, like `limit`. */
  readonly value: number;
  readonly limit: number;
}

/** A curve that only touches a limit is within it, whatever f64 rounding says. */
const TOUCHING = 1 + 1e-9;

export const pathAcceleration = (dof: Dof): number => dof.maxAcceleration * PATH_ACCELERATION_SHARE;

/** The first place where the board would have to slow down, if there is one. */
export function firstLimitBreach(hand: Hand, { knots }: Spline): LimitBreach | undefined {
  for (let index = 1; index < knots.length; index++) {
    const breaches = breachesBetween(hand.dofs, knots[index - 1], knots[index]);
    if (breaches.length > 0) return breaches.reduce((first, other) => (other.time < first.time ? other : first));
  }
  return undefined;
}

/** How many times as long a segment must take to be within the limits: 1 if it already is. */
export function stretchNeeded(dofs: readonly Dof[], start: Knot, end: Knot): number {
  const stretches = breachesBetween(dofs, start, end).map(({ quantity, value, limit }) =>
    quantity === "speed" ? value / limit : Math.sqrt(value / limit),
  );
  return Math.max(1, ...stretches);
}

function breachesBetween(dofs: readonly Dof[], start: Knot, end: Knot): LimitBreach[] {
  const breaches: LimitBreach[] = [];
  const check = (dof: number, quantity: LimitBreach["quantity"], t: number, value: number, limit: number): void => {
    if (value > limit * TOUCHING) breaches.push({ time: start.time + t, dof, quantity, value, limit });
  };
  dofs.forEach((dof, axis) => {
    const cubic = cubicBetween(start, end, axis);
    const [fastest, hardest] = [timeOfPeakSpeed(cubic), timeOfPeakAcceleration(cubic)];
    check(axis, "speed", fastest, Math.abs(velocityAt(cubic, fastest)), dof.maxSpeed);
    check(axis, "acceleration", hardest, Math.abs(accelerationAt(cubic, hardest)), pathAcceleration(dof));
  });
  return breaches;
}

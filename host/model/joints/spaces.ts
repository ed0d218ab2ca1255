// The spaces that a joint's values lie in. Every joint is a translation, a turn, or both.
import * as quat from "../../math/quat.js";
import type { Random } from "../../math/random.js";
import * as rot2 from "../../math/rot2.js";
import { clamp } from "../../math/scalar.js";
import type { Quat } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import type { Variable } from "../robot.js";

/** How far a quaternion's length may be from 1 and still be in bounds. */
const UNIT_TOLERANCE = 1e-6;

export type Values = readonly number[];

export interface Space {
  readonly size: number;
  /** The greatest distance between two of its points. */
  readonly extent: number;
  contains(values: Values, margin: number): boolean;
  /** The nearest values in bounds. */
  enforce(values: Values): Values;
  sample(random: Random): Values;
  /** At most `reach` from `values`, which are in bounds. */
  sampleNear(values: Values, reach: number, random: Random): Values;
  distance(a: Values, b: Values): number;
  interpolate(a: Values, b: Values, t: number): Values;
}

const uniform = (low: number, high: number, random: Random): number => low + (high - low) * random();

/** Uniform in a ball of radius 1. */
function inBall(size: number, random: Random): number[] {
  const point = Array.from({ length: size }, () => uniform(-1, 1, random));
  return Math.hypot(...point) <= 1 ? point : inBall(size, random);
}

/** Lengths, or an angle with end stops. A variable with no bounds is sampled at 0. */
export function boxSpace(bounds: readonly Variable[]): Space {
  const enforce = (values: Values): Values => bounds.map(({ min, max }, index) => clamp(values[index], min, max));
  return {
    size: bounds.length,
    extent: Math.hypot(...bounds.map(({ min, max }) => max - min)),
    contains: (values, margin) =>
      bounds.every(({ min, max }, index) => values[index] >= min - margin && values[index] <= max + margin),
    enforce,
    sample: (random) =>
      enforce(bounds.map(({ min, max }) => (Number.isFinite(max - min) ? uniform(min, max, random) : 0))),
    sampleNear(values, reach, random) {
      const step = reach / Math.sqrt(bounds.length);
      return bounds.map(({ min, max }, index) =>
        uniform(Math.max(min, values[index] - step), Math.min(max, values[index] + step), random),
      );
    },
    distance: (a, b) => Math.hypot(...a.map((value, index) => value - b[index])),
    interpolate: (a, b, t) => a.map((value, index) => value + t * (b[index] - value)),
  };
}

/** An angle with no end stops. */
export const CIRCLE: Space = {
  size: 1,
  extent: Math.PI,
  contains: ([angle]) => Number.isFinite(angle),
  enforce: ([angle]) => [rot2.wrap(angle)],
  sample: (random) => [uniform(-Math.PI, Math.PI, random)],
  sampleNear: ([angle], reach, random) => [rot2.wrap(angle + Math.min(reach, Math.PI) * uniform(-1, 1, random))],
  distance: ([a], [b]) => Math.abs(rot2.between(a, b)),
  interpolate: ([a], [b], t) => [rot2.wrap(rot2.slerp(a, b, t))],
};

export const toQuat = ([x, y, z, w]: Values): Quat =>
  Math.hypot(x, y, z, w) > 0 ? quat.normalize([x, y, z, w]) : quat.IDENTITY;

/** Rotations in three dimensions, as unit quaternions. */
export const ROTATIONS: Space = {
  size: 4,
  extent: Math.PI,
  contains: (values, margin) => Math.abs(Math.hypot(...values) - 1) <= margin + UNIT_TOLERANCE,
  enforce: toQuat,
  sample: (random) => toQuat(inBall(4, random)),
  sampleNear(values, reach, random) {
    const halfTurn = vec3.scale(vec3.at(inBall(3, random), 0), Math.min(reach, Math.PI) / 2);
    return quat.multiply(toQuat(values), quat.exp(halfTurn));
  },
  distance: (a, b) => quat.angularDistance(toQuat(a), toQuat(b)),
  interpolate: (a, b, t) => quat.slerp(toQuat(a), toQuat(b), t),
};

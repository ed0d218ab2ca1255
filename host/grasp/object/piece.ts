// What grasping needs to know of one solid, in the solid's own frame.
import type { Random } from "../../math/random.js";
import type { Vec3 } from "../../math/types.js";

export interface SurfacePoint {
  readonly point: Vec3;
  /** Unit, outwards. */
  readonly normal: Vec3;
}

export interface Piece {
  readonly area: number;
  readonly volume: number;
  /** The centre of its volume; with no volume, of its area. */
  readonly center: Vec3;
  /** Uniform over its area. */
  readonly sample: (random: Random) => SurfacePoint;
  /** The nearest point of its surface, from inside or outside. */
  readonly nearest: (point: Vec3) => Vec3;
  readonly contains: (point: Vec3) => boolean;
  /** The outward normal at a point of its surface. */
  readonly normalAt: (point: Vec3) => Vec3;
  /** How far it reaches from a point. */
  readonly reachFrom: (point: Vec3) => number;
}

/** Picks an index, with odds in proportion to its weight. */
export function weightedChoice(weights: ArrayLike<number>): (random: Random) => number {
  let total = 0;
  const totals = Float64Array.from(weights, (weight) => (total += weight));
  return (random) => firstAbove(totals, random() * total);
}

/** The index of the first of some rising values that is over `limit`; the last index if none is. */
export function firstAbove(values: ArrayLike<number>, limit: number): number {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] > limit) high = middle;
    else low = middle + 1;
  }
  return low;
}

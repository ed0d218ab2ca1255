// A convex body that is known by its farthest point in each direction, so that a Minkowski sum is never listed.
import { dot, MAX_DIMENSION, padded, paddedDot, type Vector } from "./vector.js";

/** The Minkowski sum of the hulls of some sets of points. One set makes a plain convex hull. */
export interface Body {
  /** None of them is empty. */
  readonly summands: readonly (readonly Vector[])[];
  /** For each axis, the size of the numbers from which its coordinates were computed. It tells rounding from shape. */
  readonly scales: Vector;
}

/** The points p for which `normal · p` is at most `offset`. */
export interface HalfSpace {
  /** Unit, outwards. */
  readonly normal: Vector;
  readonly offset: number;
}

/** A thickness or a margin of this share of `scales`, or less, counts as none. */
export const RESOLUTION = 1e-9;

/** Writes the farthest point along `direction` to `point`. Both are padded. */
export type Support = (direction: Float64Array, point: Float64Array) => void;

/** Points that differ by less than this along a direction are level. */
const TIE = 1e-13;
/** Ties go to the point that is farthest along this arbitrary direction, so that the answer is a vertex of the sum. */
const TIE_BREAKER = [2, 3, 5, 7, 11, 13].map(Math.sqrt);

export function supportOf(summands: Body["summands"]): Support {
  const lists = summands.map((points) => padded(points.toSorted((a, b) => dot(b, TIE_BREAKER) - dot(a, TIE_BREAKER))));
  return (direction, point) => {
    for (let axis = 0; axis < MAX_DIMENSION; axis++) point[axis] = 0;
    for (const list of lists) {
      let farthest = 0;
      let most = -Infinity;
      for (let start = 0; start < list.length; start += MAX_DIMENSION) {
        const along = paddedDot(list, start, direction);
        if (along <= most + TIE) continue;
        most = along;
        farthest = start;
      }
      for (let axis = 0; axis < MAX_DIMENSION; axis++) point[axis] += list[farthest + axis];
    }
  };
}

// Finds how many dimensions a body spans, and coordinates in which it is round however thin or long it is.
import { type Body, type HalfSpace, RESOLUTION, type Support, supportOf } from "./body.js";
import { addScaled, divideEach, dot, MAX_DIMENSION, norm, scale, unit, type Vector, zero } from "./vector.js";

/**
 * Built on a large simplex of the body's points. A point that has been divided by the body's scales, p, has the local
 * coordinates `rows[i] · p - shift[i]`. They put the simplex's centre at zero, and its first vertex's edges along the
 * axes with unit length.
 */
export interface Frame {
  /** One for each dimension that the body spans. */
  readonly rows: readonly Vector[];
  readonly shift: Vector;
  /** Each vertex's height over those before it. */
  readonly heights: Vector;
  /** Planes at right angles to each other that hold the whole of the scaled body. */
  readonly flats: readonly HalfSpace[];
}

export function frameOf({ summands, scales }: Body): Frame {
  const farthest = farthestPoint(supportOf(summands.map((points) => points.map((point) => divideEach(point, scales)))));
  let unspanned = scales.map((_, axis) => unit(scales.length, axis));
  const first = farthest(unspanned[0]);
  let rows: Vector[] = [];
  const heights: number[] = [];
  while (unspanned.length > 0) {
    const { edge, height } = highestEdge(farthest, first, unspanned);
    if (height <= RESOLUTION) break;
    const [along, ...others] = turnedTowards(unspanned, edge);
    const row = scale(along, 1 / dot(along, edge));
    rows = [...rows.map((earlier) => addScaled(earlier, row, -dot(earlier, edge))), row];
    heights.push(height);
    unspanned = others;
  }
  return {
    rows,
    shift: rows.map((row) => dot(row, first) + 1 / (rows.length + 1)),
    heights,
    flats: unspanned.map((normal) => ({ normal, offset: dot(normal, first) })),
  };
}

function farthestPoint(support: Support): (direction: Vector) => Vector {
  const [towards, point] = [new Float64Array(MAX_DIMENSION), new Float64Array(MAX_DIMENSION)];
  return (direction) => {
    towards.set(direction);
    support(towards, point);
    return direction.map((_, axis) => point[axis]);
  };
}

/** The edge from `first` that reaches farthest into the space of the orthonormal `directions`. */
function highestEdge(
  farthest: (direction: Vector) => Vector,
  first: Vector,
  directions: readonly Vector[],
): { edge: Vector; height: number } {
  let best = { edge: first, height: -1 };
  for (const direction of directions) {
    for (const way of [direction, scale(direction, -1)]) {
      const edge = addScaled(farthest(way), first, -1);
      const height = norm(directions.map((other) => dot(other, edge)));
      if (height > best.height) best = { edge, height };
    }
  }
  return best;
}

/** An orthonormal basis of the same space, of which only the first vector has a part along `edge` (Householder). */
function turnedTowards(basis: readonly Vector[], edge: Vector): Vector[] {
  const parts = basis.map((vector) => dot(vector, edge));
  const mirror = parts.with(0, parts[0] + (parts[0] < 0 ? -1 : 1) * norm(parts));
  const across = basis.reduce((sum, vector, index) => addScaled(sum, vector, mirror[index]), zero(edge.length));
  return basis.map((vector, index) => addScaled(vector, across, (-2 * mirror[index]) / dot(mirror, mirror)));
}

export function localSupport({ summands, scales }: Body, { rows, shift }: Frame): Support {
  const unscaled = rows.map((row) => divideEach(row, scales));
  const turned = summands.map((points) => points.map((point) => unscaled.map((row) => dot(row, point))));
  return supportOf([...turned, [scale(shift, -1)]]);
}

/** A half-space of scaled points, whose normal may have any length, in the body's own units. */
export function unscaled({ normal, offset }: HalfSpace, scales: Vector): HalfSpace {
  const own = divideEach(normal, scales);
  const length = norm(own);
  return { normal: scale(own, 1 / length), offset: offset / length };
}

export const opposite = ({ normal, offset }: HalfSpace): HalfSpace => ({ normal: scale(normal, -1), offset: -offset });

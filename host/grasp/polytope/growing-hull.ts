// A hull of simplices that grows inside a body, one vertex at a time, until it meets the body's surface.
//
// The hull is held as its polar: the simplex on the plane `y · p = 1` is the corner y, and a new vertex p cuts off the
// corners with `y · p > 1`. So every simplex lies on its plane to within the tolerance, the simplices always close
// round the centre, and one that `grow` leaves alone is on the body's surface. No input can break any of the three.
import type { Body, HalfSpace, Support } from "./body.js";
import { CutPolytope } from "./cut-polytope.js";
import { type Frame, localSupport } from "./frame.js";
import { addScaled, dot, MAX_DIMENSION, padded, scale, unit, type Vector, zero } from "./vector.js";

/** About 120 bytes each. A little under a power of two, since the arrays double. */
export const MAX_SIMPLICES = 4_000_000;

/** A vertex this near to a plane is on it, as a share of the plane's distance from the centre. */
const COPLANAR = 1e-11;
/** Rounding in the scaled body. Making a thin body round magnifies it. */
const ROUNDING = 1e-14;

export class GrowingHull {
  /** A corner for each simplex, and a plane for each vertex. */
  readonly polar: CutPolytope;
  /** In the frame's coordinates, padded. */
  readonly vertices: Float64Array[];
  /** After `grow`, how far the body went beyond that simplex, as a share of its distance from the centre. */
  overshoot = 0;

  private readonly support: Support;
  private readonly direction = new Float64Array(MAX_DIMENSION);
  private readonly farthest = new Float64Array(MAX_DIMENSION);

  /** The frame must span at least one dimension. */
  constructor(
    body: Body,
    private readonly frame: Frame,
  ) {
    const rank = frame.rows.length;
    const axes = frame.rows.map((_, axis) => unit(rank, axis));
    const ones = axes.map(() => 1);
    const faces = [ones, ...axes.map((axis) => scale(axis, -1))].map((normal) => scale(normal, rank + 1));
    this.polar = new CutPolytope(faces, Math.max(COPLANAR, ROUNDING / Math.min(...frame.heights)));
    this.vertices = [zero(rank), ...axes].map((vertex) => padded([addScaled(vertex, ones, -1 / (rank + 1))]));
    this.support = localSupport(body, frame);
  }

  get isFull(): boolean {
    return this.polar.end > MAX_SIMPLICES;
  }

  /** Adds the body's farthest point beyond a simplex, and returns the new simplices: none if it is on the surface. */
  grow(simplex: number): number[] | undefined {
    const { polar, direction, farthest } = this;
    for (let axis = 0; axis < MAX_DIMENSION; axis++)
      direction[axis] = polar.coordinates[MAX_DIMENSION * simplex + axis];
    this.support(direction, farthest);
    this.overshoot = polar.excess(simplex, farthest, 1);
    if (this.overshoot <= polar.tolerance) return undefined;
    this.vertices.push(farthest.slice());
    return polar.cut(simplex, farthest, 1);
  }

  /** Grows until it is the whole body, and says whether it got there within `MAX_SIMPLICES`. */
  complete(): boolean {
    const waiting = this.polar.corners();
    const isWaiting = waiting.map(() => true);
    for (let next = 0; next < waiting.length && !this.isFull; next++) {
      const simplex = waiting[next];
      isWaiting[simplex] = false;
      for (const made of (this.polar.has(simplex) ? this.grow(simplex) : undefined) ?? []) {
        if (!isWaiting[made]) waiting.push(made);
        isWaiting[made] = true;
      }
    }
    return !this.isFull;
  }

  /** The inner side of the polar point `y`, for scaled points. Its normal is not of unit length. */
  halfSpace(y: Vector): HalfSpace {
    const { rows, shift } = this.frame;
    const normal = rows.reduce((sum, row, axis) => addScaled(sum, row, y[axis]), zero(rows[0].length));
    return { normal, offset: 1 + dot(y, shift) };
  }
}

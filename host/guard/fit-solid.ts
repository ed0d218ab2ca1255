// Fits shapes around one collision solid: a box, a sphere, a cylinder or a mesh.
import * as aabb from "../math/aabb.js";
import { fromPointAndNormal } from "../math/plane.js";
import * as transform from "../math/transform.js";
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import type { Geometry } from "../model/hand.js";
import { halfSizeOf } from "../proximity/convex.js";
import { splitMesh, type ConvexPart } from "./convex-pieces.js";
import { convexSolid, type ConvexSolid } from "./convex-solid.js";
import { ALLOWANCE, costOf, fitConvex, outlineOf, SPARE, type Fit } from "./fit-convex.js";
import { convexHull, extentOf, HULL_PRECISION, type Hull } from "./hull.js";
import { divide, pointsOf } from "./polygon.js";
import { aroundBall } from "./shapes.js";

/** How closely to fit. */
export interface Fineness {
  /** The looseness to aim for. */
  readonly tolerance: number;
  /** Hollows that a ball of this radius cannot enter are filled. */
  readonly probe: number;
  /** For a link. */
  readonly maxShapes: number;
}

/** The depth, in tolerances, of a hollow that is worth a cut. */
const HOLLOW = 1.5;
/** A shape that misses its allowance by less than this factor is not worth a second one. */
const NEAR_MISS = 1.1;
/** The share of the tolerance by which the prism that stands for a cylinder may stand off it. */
const PRISM_ERROR = 1 / 16;

export function fitSolid(geometry: Geometry, fineness: Fineness): Fit[] {
  const { tolerance, probe, maxShapes } = fineness;
  if (geometry.kind === "mesh")
    return fitParts(splitMesh(geometry.mesh, HOLLOW * tolerance, maxShapes, probe), fineness);
  if (geometry.kind === "cylinder") {
    const looseness = PRISM_ERROR * tolerance;
    return fitParts([{ points: prismAround(geometry.radius, geometry.length, looseness), looseness }], fineness);
  }
  const halfSize = geometry.kind === "box" ? halfSizeOf(geometry) : vec3.ZERO;
  const radius = geometry.kind === "box" ? 0 : geometry.radius;
  const points = geometry.kind === "box" ? aabb.corners(aabb.fromCenter(vec3.ZERO, halfSize)) : aroundBall(radius);
  const shape = { pose: transform.IDENTITY, halfSize, radius: radius + SPARE, vertices: [] };
  return [{ shape, cloud: { points, slack: 0 }, looseness: SPARE }];
}

function prismAround(radius: number, length: number, error: number): Vec3[] {
  const sides = 4 * Math.ceil(Math.PI / Math.acos(radius / (radius + error)) / 4);
  const toCorner = radius / Math.cos(Math.PI / sides);
  return Array.from({ length: 2 * sides }, (_, index) => {
    const angle = (2 * Math.PI * (index + 0.5)) / sides;
    return [toCorner * Math.cos(angle), toCorner * Math.sin(angle), index < sides ? length / 2 : -length / 2];
  });
}

interface Piece {
  readonly fit: Fit;
  /** The convex part of the solid that the piece is of, and how far that stands off the solid. */
  readonly whole: ConvexSolid;
  readonly hollow: number;
}

/** Fits each convex part, and halves those that are too round for one shape. */
function fitParts(parts: readonly ConvexPart[], { tolerance, maxShapes }: Fineness): Fit[] {
  const pieces = parts.map(({ points, looseness }): Piece => {
    const whole = convexSolid(outlineOf(points, tolerance));
    return { fit: fitConvex({ points, slack: 0 }, tolerance, whole), whole, hollow: looseness };
  });
  while (pieces.length > 0 && pieces.length < maxShapes) {
    const loosest = pieces.reduce((a, b) => (b.fit.looseness > a.fit.looseness ? b : a));
    if (loosest.fit.looseness <= NEAR_MISS * ALLOWANCE * tolerance) break;
    const halves = halvesOf(loosest, tolerance).map((fit) => ({ ...loosest, fit }));
    if (halves.length === 0) break;
    pieces.splice(pieces.indexOf(loosest), 1, ...halves);
  }
  return pieces.map(({ fit, hollow }) => ({ ...fit, looseness: fit.looseness + hollow }));
}

/** Cuts across whichever axis of its box leaves the cheapest halves. */
function halvesOf({ fit: { cloud, shape }, whole }: Piece, tolerance: number): Fit[] {
  const cut = (hull: Hull, axis: number, slack: number): Fit[] => {
    const { pose } = shape;
    const plane = fromPointAndNormal(transform.translation(pose), [pose[axis], pose[axis + 4], pose[axis + 8]]);
    const { below, above, on } = divide(
      hull.faces.map(({ corners }) => corners),
      plane,
      0,
    );
    if (below.length === 0 || above.length === 0) return [];
    return [below.concat(on), above].map((half) => fitConvex({ points: pointsOf(half), slack }, tolerance, whole));
  };
  const outline = outlineOf(cloud.points, tolerance);
  const costs = [0, 1, 2].map((axis) => {
    const halves = cut(outline, axis, 0);
    const overrun = (half: Fit): number => Math.max(1, half.looseness / (ALLOWANCE * tolerance));
    return halves.reduce((sum, half) => sum + costOf(half) * overrun(half) ** 2, 0) || Infinity;
  });
  const slack = cloud.slack + HULL_PRECISION * extentOf(cloud.points);
  return cut(convexHull(cloud.points), costs.indexOf(Math.min(...costs)), slack);
}

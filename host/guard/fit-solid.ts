// Fits shapes around one collision solid: a box, a sphere, a cylinder or a mesh.
import * as aabb from "../math/aabb.js";
import { fromPointAndNormal } from "../math/plane.js";
import * as transform from "../math/transform.js";
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import type { Geometry } from "../model/hand.js";
import { halfSizeOf } from "../solids/convex.js";
import { treeOf } from "../solids/tree.js";
import { splitMesh, type ConvexPart } from "../solids/convex-pieces.js";
import { convexSolid, type ConvexSolid } from "../solids/convex-solid.js";
import { ALLOWANCE, costOf, fitConvex, outlineOf, SPARE, type Fineness, type Fit } from "./fit-convex.js";
import { convexHull, extentOf, HULL_PRECISION, type Hull } from "../solids/hull.js";
import { mergeFits } from "./merge.js";
import { divide, pointsOf } from "../solids/polygon.js";
import { aroundBall } from "./shapes.js";

/** The depth, in tolerances, of a hollow that is worth a cut. */
const HOLLOW = 1.5;
/** A shape that misses its allowance by less than this factor is not worth a second one. */
const NEAR_MISS = 1.1;
/** The least tolerance, as a share of a solid's half diagonal. It bounds the work on something as large as a table. */
const FINEST = 0.002;
/** Merging wins many cuts back, so a solid is first cut into this many times the pieces that it may keep. */
const OVERCUT = 2;
/** How many times rougher an outline will do for comparing cuts. */
const TRIAL_ROUGHNESS = 3;
/** The share of the tolerance by which the prism that stands for a cylinder may stand off it. */
const PRISM_ERROR = 1 / 16;

export function fitSolid(geometry: Geometry, asked: Fineness): Fit[] {
  const fineness = { ...asked, tolerance: Math.max(asked.tolerance, FINEST * treeOf(geometry).reach) };
  const { tolerance, probe, maxShapes } = fineness;
  if (geometry.kind === "mesh")
    return fitParts(splitMesh(geometry.mesh, HOLLOW * tolerance, OVERCUT * maxShapes, probe), fineness);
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
function fitParts(parts: readonly ConvexPart[], fineness: Fineness): Fit[] {
  const { tolerance, maxShapes } = fineness;
  const pieces = parts.map(({ points, looseness }): Piece => {
    const whole = convexSolid(outlineOf(points, tolerance));
    return { fit: fitConvex({ points, slack: 0 }, tolerance, whole), whole, hollow: looseness };
  });
  while (pieces.length > 0 && pieces.length < OVERCUT * maxShapes) {
    const loosest = pieces.reduce((a, b) => (b.fit.looseness > a.fit.looseness ? b : a));
    if (loosest.fit.looseness <= NEAR_MISS * ALLOWANCE * tolerance) break;
    const halves = halvesOf(loosest, tolerance).map((fit) => ({ ...loosest, fit }));
    if (halves.length === 0) break;
    pieces.splice(pieces.indexOf(loosest), 1, ...halves);
  }
  const fitsOf = (whole: ConvexSolid): Fit[] =>
    pieces
      .filter((piece) => piece.whole === whole)
      .map(({ fit, hollow }) => ({ ...fit, looseness: fit.looseness + hollow }));
  return mergeFits([...new Set(pieces.map(({ whole }) => whole))].map(fitsOf), fineness);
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
  const outline = outlineOf(cloud.points, TRIAL_ROUGHNESS * tolerance);
  const costs = [0, 1, 2].map((axis) => {
    const halves = cut(outline, axis, 0);
    const overrun = (half: Fit): number => Math.max(1, half.looseness / (ALLOWANCE * tolerance));
    return halves.reduce((sum, half) => sum + costOf(half) * overrun(half) ** 2, 0) || Infinity;
  });
  const slack = cloud.slack + HULL_PRECISION * extentOf(cloud.points);
  return cut(convexHull(cloud.points), costs.indexOf(Math.min(...costs)), slack);
}

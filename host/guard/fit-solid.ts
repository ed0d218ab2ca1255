// Fits shapes around one collision solid: a box, a sphere, a cylinder or a mesh.
import * as aabb from "../math/aabb.js";
import { fromPointAndNormal } from "../math/plane.js";
import * as transform from "../math/transform.js";
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import type { Geometry } from "../model/hand.js";
import { halfSizeOf } from "../proximity/convex.js";
import { splitMesh } from "./convex-pieces.js";
import { boxAlong, tightAxes } from "./enclosing-box.js";
import { fitConvex, SPARE, trimmed, type Cloud, type Fit } from "./fit-convex.js";
import { convexHull, extentOf, HULL_PRECISION } from "./hull.js";
import { divide, pointsOf } from "./polygon.js";
import { aroundBall } from "./shapes.js";

/** How closely to fit. */
export interface Fineness {
  /** The looseness to aim for. Twice as much is put up with to save a shape. */
  readonly tolerance: number;
  /** Hollows that a ball of this radius cannot enter are filled. */
  readonly probe: number;
  /** For a link. */
  readonly maxShapes: number;
}

/** The share of the tolerance by which the prism that stands for a cylinder may stand off it. */
const PRISM_ERROR = 1 / 16;

export function fitSolid(geometry: Geometry, fineness: Fineness): Fit[] {
  const { tolerance, probe, maxShapes } = fineness;
  if (geometry.kind === "mesh") {
    const pieces = splitMesh(geometry.mesh, tolerance, maxShapes, probe);
    return fitPieces(
      pieces.map(({ points, looseness }) => ({ cloud: { points, slack: 0 }, looseness })),
      fineness,
    );
  }
  if (geometry.kind === "cylinder") {
    const points = prismAround(geometry.radius, geometry.length, PRISM_ERROR * tolerance);
    return fitPieces([{ cloud: { points, slack: 0 }, looseness: PRISM_ERROR * tolerance }], fineness);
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

/** A convex cloud, and how far it stands off the solid. */
type Piece = Omit<Fit, "shape">;

/** Halves the pieces that are too round for one shape. */
function fitPieces(pieces: readonly Piece[], { tolerance, maxShapes }: Fineness): Fit[] {
  const fitted = (piece: Piece): { piece: Piece; fit: Fit } => ({ piece, fit: fitConvex(piece.cloud, tolerance) });
  const all = pieces.map(fitted);
  while (all.length > 0 && all.length < maxShapes) {
    const loosest = all.reduce((a, b) => (b.fit.looseness > a.fit.looseness ? b : a));
    if (loosest.fit.looseness <= 2 * tolerance) break;
    const halves = halvesOf(loosest.piece.cloud, tolerance).map((cloud) => fitted({ ...loosest.piece, cloud }));
    all.splice(all.indexOf(loosest), 1, ...halves);
  }
  return all.map(({ piece, fit }) => ({ ...fit, looseness: fit.looseness + piece.looseness }));
}

/** Cuts across whichever axis of its box leaves the simplest halves. */
function halvesOf({ points, slack }: Cloud, tolerance: number): Cloud[] {
  const hull = convexHull(points);
  const polygons = hull.faces.map(({ corners }) => corners);
  const { frame } = boxAlong(tightAxes(convexHull(points, tolerance)), hull.vertices);
  const cuts = [0, 1, 2].map((axis) => {
    const plane = fromPointAndNormal(transform.translation(frame), [frame[axis], frame[axis + 4], frame[axis + 8]]);
    const { below, above, on } = divide(polygons, plane, 0);
    const halves = [below.concat(on), above].map(pointsOf);
    const sizes = halves.map((half) => (half.length === 0 ? Infinity : convexHull(half, tolerance).vertices.length));
    return { halves, size: Math.max(...sizes) };
  });
  const { halves } = cuts.reduce((a, b) => (b.size < a.size ? b : a));
  return halves.map((half) => trimmed({ points: half, slack: slack + HULL_PRECISION * extentOf(points) }));
}

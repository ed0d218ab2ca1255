// Splits a mesh into convex pieces that together contain its solid. The piece that stands farthest off is cut by a
// plane, again and again; a piece is the hull of all of the solid that lies in its cell.
import * as mat3 from "../math/mat3.js";
import { fromPointAndNormal, intersectLine, intersectPlane, signedDistance, type Plane } from "../math/plane.js";
import type { Mesh, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { convexHull, extentOf, volumeOf, type Hull } from "./hull.js";
import { meshSolid, type MeshSolid } from "./mesh-solid.js";
import { lidsOf, shellsOf } from "./mesh-topology.js";
import { centerOf, divide, pointsOf, type Polygon } from "./polygon.js";
import { standOff, type StandOff } from "./stand-off.js";
import { woundOutwards } from "./winding.js";

/** A vertex this near a cutting plane, as a share of the mesh's extent, is on it. */
const ON_PLANE = 1e-6;
/** How far to step off a plane, as a share of the mesh's extent, to see whether the solid is there. */
const STEP_OFF = 4e-6;
/** As a share of the mesh's extent. */
const SKIN = 1e-4;
/** About how many polygons stand for a piece while cuts are compared. */
const TRIAL_POLYGONS = 400;
/** Cuts tried around the normal of the face that stands farthest off. */
const TRIAL_ANGLES = 4;
/** Cutting a tube along its wall gains as little as halving it, but only the halving leads anywhere. */
const WALL_CUT_HANDICAP = 1.01;

export interface ConvexPart {
  readonly points: Vec3[];
  /** How far the piece's hull stands off the solid. */
  readonly looseness: number;
}

interface Cell {
  readonly solid: MeshSolid;
  /** The cell lies below all of these. */
  readonly planes: readonly Plane[];
  readonly polygons: readonly Polygon[];
  readonly points: Vec3[];
  readonly worst: StandOff;
}

interface Goal {
  readonly tolerance: number;
  readonly probe: number;
  readonly extent: number;
}

/**
 * The hull vertices of at most `maxPieces` convex pieces that contain the solid mesh, to `HULL_PRECISION`. They stand
 * about `tolerance` off it at most, if that many pieces can. A piece of a flat mesh is flat.
 */
export function convexPieces(mesh: Mesh, tolerance: number, maxPieces: number): Vec3[][] {
  return splitMesh(mesh, tolerance, maxPieces, 0).map(({ points }) => convexHull(points).vertices);
}

/** As `convexPieces`, with inner points left in. A ball of radius `probe` does the measuring, as in `standOff`. */
export function splitMesh(given: Mesh, tolerance: number, maxPieces: number, probe: number): ConvexPart[] {
  const mesh = woundOutwards(given);
  const triangles = trianglesOf(mesh);
  if (triangles.length === 0) return [];
  const goal = { tolerance, probe, extent: extentOf(pointsOf(triangles)) };
  const whole = cellOf(meshSolid(mesh), [], triangles, goal);
  let cells = [whole];
  if (whole.worst.distance > tolerance && maxPieces > 1) {
    const shells = shellsOf(mesh);
    cells = (shells.length > 1 && shells.length <= maxPieces ? shells : [mesh])
      .map((shell) => sealed(shell, goal))
      .map((shell) => (shell === mesh ? whole : cellOf(meshSolid(shell), [], trianglesOf(shell), goal)));
  }
  const uncuttable: Cell[] = [];
  while (cells.length > 0 && cells.length + uncuttable.length < maxPieces) {
    const loosest = cells.reduce((a, b) => (b.worst.distance > a.worst.distance ? b : a));
    if (loosest.worst.distance <= tolerance) break;
    cells.splice(cells.indexOf(loosest), 1);
    const plane = bestCut(loosest, goal);
    if (plane === undefined) uncuttable.push(loosest);
    else cells.push(...cut(loosest, plane, goal));
  }
  return [...cells, ...uncuttable].map(({ points, worst }) => ({ points, looseness: worst.distance }));
}

function trianglesOf({ vertices, triangles }: Mesh): Polygon[] {
  const points = new Array<Vec3>(vertices.length / 3);
  const cornerAt = (index: number): Vec3 => (points[triangles[index]] ??= vec3.at(vertices, triangles[index]));
  return Array.from({ length: triangles.length / 3 }, (_, at) => [
    cornerAt(3 * at),
    cornerAt(3 * at + 1),
    cornerAt(3 * at + 2),
  ]);
}

const roughHull = (points: readonly Vec3[], goal: Goal): Hull => convexHull(points, goal.tolerance / 8);

function cellOf(solid: MeshSolid, planes: readonly Plane[], polygons: readonly Polygon[], goal: Goal): Cell {
  const points = pointsOf(polygons).concat(buriedCorners(solid, planes, goal));
  return {
    solid,
    planes,
    polygons,
    points,
    worst: standOff(roughHull(points, goal), solid.gap, { probe: goal.probe, floor: goal.tolerance / 2 }),
  };
}

/**
 * Closes the holes, or a cut through one would lose the solid behind it. The rim of a flat sheet gets no lid, as that
 * would enclose nothing, and nor does a mere crack, whose lid would lie inside the solid.
 */
function sealed(mesh: Mesh, goal: Goal): Mesh {
  const lids = lidsOf(mesh);
  if (lids.length === 0) return mesh;
  const [open, closed] = [mesh, withTriangles(mesh, lids.flat())].map(meshSolid);
  const normalOf = ([a, b, c]: Polygon): Vec3 => vec3.cross(vec3.subtract(b, a), vec3.subtract(c, a));
  const useful = lids.filter((lid) => {
    const largest = lid.reduce((a, b) => (vec3.norm(normalOf(b)) > vec3.norm(normalOf(a)) ? b : a));
    if (vec3.norm(normalOf(largest)) === 0) return false;
    const beside = (solid: MeshSolid): boolean[] =>
      solidBeside(solid, largest, vec3.normalize(normalOf(largest)), goal);
    return beside(closed).includes(true) && beside(open).includes(false);
  });
  return withTriangles(mesh, useful.flat());
}

function withTriangles({ vertices, triangles }: Mesh, added: readonly Polygon[]): Mesh {
  const corners = added.flat();
  return {
    vertices: Float64Array.from([...vertices, ...corners.flat()]),
    triangles: Uint32Array.from([...triangles, ...corners.map((_, index) => vertices.length / 3 + index)]),
  };
}

function solidBeside(solid: MeshSolid, polygon: Polygon, normal: Vec3, goal: Goal): [below: boolean, above: boolean] {
  const step = vec3.scale(normal, STEP_OFF * goal.extent);
  const center = centerOf(polygon);
  return [solid.contains(vec3.subtract(center, step)), solid.contains(vec3.add(center, step))];
}

/** The cell's corners inside the solid: the only extreme points of a piece that are not on the mesh's surface. */
function buriedCorners(solid: MeshSolid, planes: readonly Plane[], goal: Goal): Vec3[] {
  const inset = planes.map(({ normal, offset }) => ({ normal, offset: offset - STEP_OFF * goal.extent }));
  const corners: Vec3[] = [];
  for (let a = 0; a < planes.length; a++) {
    for (let b = 0; b < a; b++) {
      for (let c = 0; c < b; c++) {
        const corner = cornerOf(planes[a], planes[b], planes[c]);
        if (corner === undefined || planes.some((plane) => signedDistance(plane, corner) > ON_PLANE * goal.extent))
          continue;
        if (solid.contains(cornerOf(inset[a], inset[b], inset[c]) ?? corner)) corners.push(corner);
      }
    }
  }
  return corners;
}

function cornerOf(a: Plane, b: Plane, c: Plane): Vec3 | undefined {
  const edge = intersectPlane(a, b);
  return edge && intersectLine(c, edge);
}

/** The plane whose two sides have the smallest hulls, if any plane divides the cell. */
function bestCut({ solid, polygons, worst }: Cell, goal: Goal): Plane | undefined {
  const { point, normal, along } = worst;
  const trials = Array.from({ length: TRIAL_ANGLES }, (_, turn) => {
    const across = mat3.apply(mat3.fromAxisAngle(normal, (Math.PI * turn) / TRIAL_ANGLES), along);
    return { plane: fromPointAndNormal(point, across), handicap: 1 };
  });
  const wall = solid.nearest(point);
  if (vec3.distance(point, wall) > 0) {
    trials.push({
      plane: fromPointAndNormal(wall, vec3.normalize(vec3.subtract(point, wall))),
      handicap: WALL_CUT_HANDICAP,
    });
  }
  const sample = thinOut(polygons);
  let best: Plane | undefined;
  let least = Infinity;
  for (const { plane, handicap } of trials) {
    const { below, above } = divide(sample, plane, ON_PLANE * goal.extent);
    if (below.length === 0 || above.length === 0) continue;
    const cost = handicap * (bulkOf(below, goal) + bulkOf(above, goal));
    if (cost < least) [best, least] = [plane, cost];
  }
  return best;
}

/** The hull's volume, with a thin skin so that flat hulls compare by area. */
function bulkOf(polygons: readonly Polygon[], goal: Goal): number {
  const hull = convexHull(pointsOf(polygons), goal.tolerance / 4);
  return volumeOf(hull) + hull.faces.reduce((area, face) => area + face.area, 0) * SKIN * goal.extent;
}

/** About `TRIAL_POLYGONS` of them, each with a chance in proportion to its size. */
function thinOut(polygons: readonly Polygon[]): readonly Polygon[] {
  if (polygons.length <= TRIAL_POLYGONS) return polygons;
  const sizes = polygons.map(([a, b, c]) => vec3.distance(a, b) + vec3.distance(b, c));
  const step = sizes.reduce((sum, size) => sum + size) / TRIAL_POLYGONS;
  let passed = 0;
  return polygons.filter((_, index) => Math.floor(passed / step) < Math.floor((passed += sizes[index]) / step));
}

function cut({ solid, planes, polygons }: Cell, plane: Plane, goal: Goal): Cell[] {
  const { below, above, on } = divide(polygons, plane, ON_PLANE * goal.extent);
  // A polygon in the plane goes with the solid that it covers.
  for (const polygon of on) {
    const [coversBelow, coversAbove] = solidBeside(solid, polygon, plane.normal, goal);
    if (coversAbove) above.push(polygon);
    if (coversBelow || !coversAbove) below.push(polygon);
  }
  const reversed = { normal: vec3.scale(plane.normal, -1), offset: -plane.offset };
  return [cellOf(solid, [...planes, plane], below, goal), cellOf(solid, [...planes, reversed], above, goal)];
}

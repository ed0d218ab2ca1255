// Convex hulls in three dimensions. Points are compared on an integer grid, where every test is exact, so that flat,
// thin and repeated input cannot break the hull.
import * as aabb from "../math/aabb.js";
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";

/** Cells along the longest side. Determinants of such coordinates stay below 2^53. */
const GRID = 2 ** 17;

/** How far a point may lie outside its hull, as a share of the points' extent. */
export const HULL_PRECISION = 2 / GRID;

export interface Face {
  readonly corners: readonly [Vec3, Vec3, Vec3];
  /** Unit, outwards. */
  readonly normal: Vec3;
  readonly area: number;
}

export interface Hull {
  /** Some of the given points. */
  readonly vertices: Vec3[];
  /** A flat hull has each face twice, once for each side. A segment or a point has none. */
  readonly faces: Face[];
}

interface Facet {
  readonly corners: readonly [number, number, number];
  readonly normal: Vec3;
  readonly offset: number;
  /** `neighbours[i]` lies across the edge from corner i to the next. */
  readonly neighbours: Facet[];
  readonly outside: number[];
  removed: boolean;
}

/** The longest side of the points' axis-aligned box. */
export function extentOf(points: readonly Vec3[]): number {
  return Math.max(...aabb.size(aabb.fromPoints(points)));
}

/** With a `tolerance`, points that stand less than that above a face are left out: the hull is simpler and smaller. */
export function convexHull(points: readonly Vec3[], tolerance = 0): Hull {
  const box = aabb.fromPoints(points);
  const extent = Math.max(...aabb.size(box));
  if (!(extent > 0)) return { vertices: points.slice(0, 1), faces: [] };
  const scale = GRID / extent;
  const snap = (point: Vec3, axis: number): number => Math.round((point[axis] - box.min[axis]) * scale) - GRID / 2;
  const grid = points.map((point): Vec3 => [snap(point, 0), snap(point, 1), snap(point, 2)]);

  const simplex = firstSimplex(grid);
  if (simplex.length === 2) return { vertices: simplex.map((index) => points[index]), faces: [] };
  // A flat set is wrapped as the base of a pyramid.
  const flat = simplex.length === 3;
  if (flat) simplex.push(grid.push(apexOver(grid, simplex)) - 1);
  const facets = wrap(grid, simplex, tolerance * scale).filter(({ corners }) => !corners.includes(points.length));

  const faces = facets.map(({ corners: [a, b, c], normal }): Face => {
    const length = vec3.norm(normal);
    const area = length / scale ** 2 / 2;
    return { corners: [points[a], points[b], points[c]], normal: vec3.scale(normal, 1 / length), area };
  });
  const vertices = new Set<Vec3>();
  for (const { corners } of faces) vertices.add(corners[0]).add(corners[1]).add(corners[2]);
  const backs = flat ? faces.map((face) => ({ ...face, normal: vec3.scale(face.normal, -1) })) : [];
  return { vertices: [...vertices], faces: faces.concat(backs) };
}

export function volumeOf({ vertices, faces }: Hull): number {
  let volume = 0;
  for (const { corners, normal, area } of faces) {
    volume += (area * vec3.dot(normal, vec3.subtract(corners[0], vertices[0]))) / 3;
  }
  return volume;
}

/** Ties go to the point farthest from the grid's centre, which is a true corner and not the middle of a face. */
function highest(grid: readonly Vec3[], indices: Iterable<number>, height: (point: Vec3) => number): number {
  let best = -1;
  let most = -Infinity;
  for (const index of indices) {
    const value = height(grid[index]);
    if (value > most || (value === most && vec3.norm(grid[index]) > vec3.norm(grid[best]))) {
      best = index;
      most = value;
    }
  }
  return best;
}

/** Four points that span space, or as many as the set has dimensions for. */
function firstSimplex(grid: readonly Vec3[]): number[] {
  const a = highest(grid, grid.keys(), vec3.norm);
  const b = highest(grid, grid.keys(), (point) => vec3.distance(point, grid[a]));
  const edge = vec3.subtract(grid[b], grid[a]);
  const across = (point: Vec3): Vec3 => vec3.cross(edge, vec3.subtract(point, grid[a]));
  const c = highest(grid, grid.keys(), (point) => vec3.norm(across(point)));
  const normal = across(grid[c]);
  if (vec3.norm(normal) === 0) return [a, b];
  const height = (point: Vec3): number => Math.abs(vec3.dot(normal, point) - vec3.dot(normal, grid[a]));
  const d = highest(grid, grid.keys(), height);
  return height(grid[d]) === 0 ? [a, b, c] : [a, b, c, d];
}

function apexOver(grid: readonly Vec3[], [a, b, c]: readonly number[]): Vec3 {
  const sizes = facetOf(grid, a, b, c).normal.map(Math.abs);
  const steepest = sizes.indexOf(Math.max(...sizes));
  const move = (axis: number): number =>
    grid[a][axis] + (axis !== steepest ? 0 : grid[a][axis] > 0 ? -1 : 1) * GRID * 0.5;
  return [move(0), move(1), move(2)];
}

function facetOf(grid: readonly Vec3[], a: number, b: number, c: number): Facet {
  const normal = vec3.cross(vec3.subtract(grid[b], grid[a]), vec3.subtract(grid[c], grid[a]));
  return { corners: [a, b, c], normal, offset: vec3.dot(normal, grid[a]), neighbours: [], outside: [], removed: false };
}

const heightOver = (facet: Facet, point: Vec3): number => vec3.dot(facet.normal, point) - facet.offset;

/** Quickhull. */
function wrap(grid: readonly Vec3[], [a, b, c, d]: readonly number[], tolerance: number): Facet[] {
  // The first triangle's two sides make a closed surface, which the fourth point then opens.
  const sides = [facetOf(grid, a, b, c), facetOf(grid, a, c, b)];
  sides.forEach((side, index) => side.neighbours.push(sides[1 - index], sides[1 - index], sides[1 - index]));
  const facets = [...sides, ...raise(grid, sides[heightOver(sides[0], grid[d]) > 0 ? 0 : 1], d, tolerance)];
  assign(
    grid,
    grid.keys(),
    facets.filter(({ removed }) => !removed),
    tolerance,
  );
  for (const facet of facets) {
    if (facet.removed || facet.outside.length === 0) continue;
    const top = highest(grid, facet.outside, (point) => heightOver(facet, point));
    for (const added of raise(grid, facet, top, tolerance)) facets.push(added);
  }
  return facets.filter(({ removed }) => !removed);
}

/** Replaces the facets that `top` can see, `first` among them, by a cone from their rim. */
function raise(grid: readonly Vec3[], first: Facet, top: number, tolerance: number): Facet[] {
  const seen = [first];
  const byStart = new Map<number, Facet>();
  first.removed = true;
  for (const facet of seen) {
    for (let edge = 0; edge < 3; edge++) {
      const neighbour = facet.neighbours[edge];
      if (neighbour.removed) continue;
      if (heightOver(neighbour, grid[top]) > 0) {
        neighbour.removed = true;
        seen.push(neighbour);
        continue;
      }
      const end = facet.corners[(edge + 1) % 3];
      const added = facetOf(grid, facet.corners[edge], end, top);
      added.neighbours.push(neighbour, neighbour, neighbour);
      neighbour.neighbours[neighbour.corners.indexOf(end)] = added;
      byStart.set(facet.corners[edge], added);
    }
  }
  const cone = [...byStart.values()];
  for (const facet of cone) {
    const next = byStart.get(facet.corners[1]) as Facet;
    facet.neighbours[1] = next;
    next.neighbours[2] = facet;
  }
  for (const facet of seen) assign(grid, facet.outside, cone, tolerance);
  return cone;
}

/** Hands each point to a facet that it stands above, if there is one. */
function assign(grid: readonly Vec3[], indices: Iterable<number>, facets: readonly Facet[], tolerance: number): void {
  for (const index of indices) {
    for (const facet of facets) {
      const height = heightOver(facet, grid[index]);
      if (height > 0 && (tolerance === 0 || height > tolerance * vec3.norm(facet.normal))) {
        facet.outside.push(index);
        break;
      }
    }
  }
}

// A body's whole hull: its facets, its volume and its area.
import type { Body, HalfSpace } from "./body.js";
import { type Frame, frameOf, opposite, unscaled } from "./frame.js";
import { GrowingHull } from "./growing-hull.js";
import { determinant, divideEach, MAX_DIMENSION, norm, type Vector } from "./vector.js";

export interface Facet extends HalfSpace {
  /** Its measure in one dimension fewer than the space has. */
  readonly area: number;
}

export interface Polytope {
  /** How many dimensions it spans. */
  readonly dimension: number;
  /** It is where all of these overlap. A flat polytope has two opposed facets for each dimension that it lacks. */
  readonly facets: readonly Facet[];
  /** 0 if it is flat. */
  readonly volume: number;
  readonly area: number;
}

/** Neighbouring simplices whose polar points differ by less than this many tolerances are parts of one facet. */
const SAME_PLANE = 100;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const product = (values: Vector): number => values.reduce((total, value) => total * value, 1);

/** Undefined if it takes more than `MAX_SIMPLICES`. */
export function volumeOf(body: Body): number | undefined {
  const frame = frameOf(body);
  if (frame.flats.length > 0) return 0;
  const hull = new GrowingHull(body, frame);
  return hull.complete() ? sum(coneVolumes(hull, frame, body.scales)) : undefined;
}

/** Undefined if it takes more than `MAX_SIMPLICES`. */
export function polytopeOf(body: Body): Polytope | undefined {
  const frame = frameOf(body);
  const dimension = frame.rows.length;
  const within = dimension > 0 ? withinSpan(body, frame) : { facets: [], content: product(body.scales) };
  if (within === undefined) return undefined;
  const sides = frame.flats.flatMap((flat) => {
    const area = frame.flats.length === 1 ? within.content * norm(divideEach(flat.normal, body.scales)) : 0;
    return [flat, opposite(flat)].map((side) => ({ ...unscaled(side, body.scales), area }));
  });
  const facets = [...sides, ...within.facets];
  const volume = sides.length > 0 ? 0 : within.content;
  return { dimension, facets, volume, area: sum(facets.map(({ area }) => area)) };
}

/** `content` is the volume that the body would have if it were one scaled unit thick wherever it is flat. */
function withinSpan(body: Body, frame: Frame): { facets: Facet[]; content: number } | undefined {
  const hull = new GrowingHull(body, frame);
  if (!hull.complete()) return undefined;
  const volumes = coneVolumes(hull, frame, body.scales);
  const facets = coplanarGroups(hull).map((group) => {
    const plane = hull.halfSpace(hull.polar.position(group[0]));
    const { normal, offset } = unscaled(plane, body.scales);
    const height = 1 / norm(divideEach(plane.normal, body.scales));
    const area = (frame.rows.length * sum(group.map((simplex) => volumes[simplex]))) / height;
    return { normal, offset, area: frame.flats.length > 0 ? 0 : area };
  });
  return { facets, content: sum(volumes) };
}

/**
 * The volume from the centre to each simplex, by its number. Where rounding has folded a facet's simplices over each
 * other, those that face inwards are negative, so the sum is still right.
 */
function coneVolumes({ polar, vertices }: GrowingHull, { heights }: Frame, scales: Vector): number[] {
  const unitCone = product(heights.map((height, index) => height / (index + 1))) * product(scales);
  const matrix = new Float64Array(MAX_DIMENSION ** 2);
  const volumes = new Array<number>(polar.end).fill(0);
  for (const simplex of polar.corners()) {
    for (let slot = 0; slot < polar.dimension; slot++) {
      const vertex = vertices[polar.plane(simplex, slot)];
      for (let axis = 0; axis < MAX_DIMENSION; axis++) matrix[MAX_DIMENSION * slot + axis] = vertex[axis];
    }
    volumes[simplex] = polar.handedness[simplex] * determinant(matrix, polar.dimension) * unitCone;
  }
  return volumes;
}

function coplanarGroups({ polar }: GrowingHull): number[][] {
  const { coordinates, dimension, tolerance } = polar;
  const isSame = (a: number, b: number): boolean => {
    for (let axis = 0; axis < dimension; axis++) {
      const difference = coordinates[MAX_DIMENSION * a + axis] - coordinates[MAX_DIMENSION * b + axis];
      if (Math.abs(difference) > SAME_PLANE * tolerance) return false;
    }
    return true;
  };
  const grouped = new Uint8Array(polar.end);
  const groups: number[][] = [];
  for (const first of polar.corners()) {
    if (grouped[first] === 1) continue;
    const group = [first];
    grouped[first] = 1;
    for (const simplex of group) {
      for (let slot = 0; slot < dimension; slot++) {
        const other = polar.neighbour(simplex, slot);
        if (grouped[other] === 1 || !isSame(first, other)) continue;
        grouped[other] = 1;
        group.push(other);
      }
    }
    groups.push(group);
  }
  return groups;
}

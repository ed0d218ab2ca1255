// How far two convex solids overlap, by the expanding polytope method (EPA).
//
// The least move that parts them reaches the face of the set a - b that is nearest to the origin. A polytope inside
// that set grows at its nearest face until that face lies on the set's surface.
import type { Transform, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { type Convex, supportOfDifference } from "./convex.js";
import { convexDistance, lastNearestPoints, TOUCHING } from "./gjk.js";

/** Moving `b` by `depth` along the unit vector `normal` leaves the two just touching. */
export interface Penetration {
  readonly normal: Vec3;
  readonly depth: number;
}

interface Face extends Penetration {
  /** Anticlockwise from outside. */
  readonly corners: readonly Vec3[];
}

type Farthest = (direction: Vec3) => Vec3;

/** Only curved solids need more than a few dozen steps. Whenever the search stops, its answer does part the two. */
const MAX_STEPS = 256;
/** A point this near to a face's plane, in metres, is in that plane. */
const COPLANAR = 1e-10;

function faceOf(a: Vec3, b: Vec3, c: Vec3): Face {
  const normal = vec3.normalize(vec3.cross(vec3.subtract(b, a), vec3.subtract(c, a)));
  return { corners: [a, b, c], normal, depth: vec3.dot(normal, a) };
}

/** Four faces inside the set; or, if it has no thickness, a direction in which it has none. */
function firstTetrahedron(farthest: Farthest): Face[] | { flatAlong: Vec3 } {
  const a = farthest([1, 0, 0]);
  const corners = [a];
  const across = (directions: Vec3[]): boolean => {
    const reaches = directions
      .flatMap((direction) => [direction, vec3.scale(direction, -1)])
      .map((direction) => {
        const point = farthest(direction);
        return { point, reach: vec3.dot(vec3.subtract(point, a), direction) };
      });
    const best = reaches.reduce((most, next) => (next.reach > most.reach ? next : most));
    corners.push(best.point);
    return best.reach > TOUCHING;
  };
  if (!across(vec3.spreadDirections(4))) return { flatAlong: [0, 0, 1] };
  const edge = vec3.normalize(vec3.subtract(corners[1], a));
  const side = vec3.perpendicular(edge);
  if (!across([side, vec3.cross(edge, side)])) return { flatAlong: side };
  const base = faceOf(a, corners[1], corners[2]);
  if (!across([base.normal])) return { flatAlong: base.normal };
  const back = faceOf(a, corners[2], corners[1]);
  return grown([base, back], vec3.dot(base.normal, corners[3]) > base.depth ? base : back, corners[3]);
}

const hasEdge = ({ corners }: Face, from: Vec3, to: Vec3): boolean =>
  corners.some((corner, at) => corner === from && corners[(at + 1) % 3] === to);

/**
 * The polytope with `point` added: `seen`, and the faces around it that see the point too, give way to a fan from
 * their rim. Faces in the point's plane go as well, or the fan could have slivers, whose normals mean nothing.
 */
function grown(faces: readonly Face[], seen: Face, point: Vec3): Face[] {
  const facing = faces.filter((face) => vec3.dot(face.normal, point) - face.depth > -COPLANAR);
  const gone = new Set([seen]);
  const fan: Face[] = [];
  for (const { corners } of gone) {
    corners.forEach((from, at) => {
      const to = corners[(at + 1) % 3];
      const neighbour = facing.find((face) => hasEdge(face, to, from));
      if (neighbour === undefined) fan.push(faceOf(from, to, point));
      else gone.add(neighbour);
    });
  }
  return [...faces.filter((face) => !gone.has(face)), ...fan];
}

function corePenetration(farthest: Farthest): Penetration {
  let faces = firstTetrahedron(farthest);
  if ("flatAlong" in faces) return { normal: faces.flatAlong, depth: 0 };
  let best: Penetration = { normal: faces[0].normal, depth: Infinity };
  for (let step = 0; step < MAX_STEPS; step++) {
    const nearest: Face = faces.reduce((least, face) => (face.depth < least.depth ? face : least));
    const point = farthest(nearest.normal);
    const depth = vec3.dot(point, nearest.normal);
    if (depth < best.depth) best = { normal: nearest.normal, depth };
    if (best.depth - nearest.depth < TOUCHING) break;
    const next = grown(faces, nearest, point);
    // One more corner gives two more faces at most. Any more, and rounding has torn the surface.
    if (next.length > faces.length + 2 || next.length < 4) break;
    faces = next;
  }
  return best;
}

/** The least move of `b` that parts two solids that touch, in a's frame. `m` is b's frame seen from a's. */
export function penetration(a: Convex, b: Convex, m: Transform): Penetration {
  const radii = a.radius + b.radius;
  const [coreA, coreB] = [a, b].map((solid) => ({ ...solid, radius: 0 }));
  const coreGap = convexDistance(coreA, coreB, m, Infinity);
  if (coreGap > 0) {
    const [onA, onB] = lastNearestPoints(coreA, coreB);
    return { normal: vec3.normalize(vec3.subtract(onB, onA)), depth: Math.max(0, radii - coreGap) };
  }
  const out = new Float64Array(6);
  const { normal, depth } = corePenetration((direction) => {
    supportOfDifference(a, b, m, Float64Array.from(direction), out);
    return vec3.at(out, 1);
  });
  return { normal, depth: Math.max(0, depth + radii) };
}

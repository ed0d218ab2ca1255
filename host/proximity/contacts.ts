// Contact points, normals and depths between shapes that collide.
import * as transform from "../math/transform.js";
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { type Convex, convexOf, hullOf } from "../solids/convex.js";
import { isWithin, type Separation, separation } from "./distance.js";
import { TOUCHING } from "../solids/gjk.js";
import { type Penetration, penetration } from "../solids/penetration.js";
import type { Part, PlacedShape } from "../solids/shape.js";

/** Moving the second solid by `depth` along the unit vector `normal` leaves the two just touching. */
export interface Contact extends Penetration {
  /** Midway between the two points that would then touch. */
  readonly point: Vec3;
}

/** A gap, in metres, that is wide enough for its nearest points to give a direction. */
const HAIR = 1e-7;
/** The search for a way out of a hollow starts this many halvings below the depth of the convex hulls. */
const HALVINGS = 10;
const WAYS_OUT = vec3.spreadDirections(24);
const MAX_REFINEMENTS = 8;

function hullOfPart({ geometry }: Part): Convex {
  if (geometry.kind !== "mesh") return convexOf(geometry);
  const { vertices, triangles } = geometry.mesh;
  return hullOf([...new Set(triangles)].flatMap((vertex) => vec3.at(vertices, vertex)));
}

function moved({ shape, pose }: PlacedShape, direction: Vec3, distance: number): PlacedShape {
  return { shape, pose: transform.compose(transform.fromTranslation(vec3.scale(direction, distance)), pose) };
}

/** The nearest points once `b` has been moved a hair past the end of the overlap. */
function parted(a: PlacedShape, b: PlacedShape, { normal, depth }: Penetration): Separation["points"] {
  const found = separation(a, moved(b, normal, depth + HAIR), Infinity);
  if (found === undefined) throw new Error("Two solids must have a distance.");
  return found.points;
}

/** The end of the overlap along `normal`, if the two are apart after a move of `within`. */
function wayOut(a: PlacedShape, b: PlacedShape, normal: Vec3, within: number): Penetration | undefined {
  const collidesAt = (distance: number): boolean => isWithin(a, moved(b, normal, distance), 0);
  if (within <= 0 || collidesAt(within)) return undefined;
  let [inside, outside] = [0, within];
  while (outside - inside > TOUCHING) {
    const middle = (inside + outside) / 2;
    if (collidesAt(middle)) inside = middle;
    else outside = middle;
  }
  return { normal, depth: outside };
}

/** A mesh with hollows may part sooner than its hull. Tries short moves all round, then follows the surface's normal. */
function shortestWayOut(a: PlacedShape, b: PlacedShape, ofHulls: Penetration): Penetration {
  let best = ofHulls;
  for (let halvings = HALVINGS; halvings >= 0 && best === ofHulls; halvings--) {
    for (const direction of [ofHulls.normal, ...WAYS_OUT]) {
      best = wayOut(a, b, direction, Math.min(ofHulls.depth / 2 ** halvings, best.depth) - HAIR) ?? best;
    }
  }
  for (let step = 0; step < MAX_REFINEMENTS && best !== ofHulls; step++) {
    const [onA, onB] = parted(a, b, best);
    if (vec3.distance(onA, onB) === 0) break;
    const shorter = wayOut(a, b, vec3.normalize(vec3.subtract(onB, onA)), best.depth - TOUCHING);
    if (shorter === undefined) break;
    best = shorter;
  }
  return best;
}

/** Each shape has one part. */
function contactOf(a: PlacedShape, b: PlacedShape): Contact {
  const [partA, partB] = [a.shape.parts[0], b.shape.parts[0]];
  const frame = transform.compose(a.pose, partA.origin);
  const between = transform.relative(frame, transform.compose(b.pose, partB.origin));
  const local = penetration(hullOfPart(partA), hullOfPart(partB), between);
  const ofHulls = { normal: transform.applyToVector(frame, local.normal), depth: local.depth };
  const hasMesh = partA.geometry.kind === "mesh" || partB.geometry.kind === "mesh";
  const { normal, depth } = hasMesh ? shortestWayOut(a, b, ofHulls) : ofHulls;
  const [onA] = parted(a, b, { normal, depth });
  return { point: vec3.subtract(onA, vec3.scale(normal, depth / 2)), normal, depth };
}

function eachPart({ shape, pose }: PlacedShape): PlacedShape[] {
  return shape.parts.map((part) => ({ shape: { parts: [part], box: part.box }, pose }));
}

/** One contact for each pair of solids that collide. */
export function contactsBetween(a: PlacedShape, b: PlacedShape): Contact[] {
  const partsB = eachPart(b);
  return eachPart(a).flatMap((partA) =>
    partsB.filter((partB) => isWithin(partA, partB, 0)).map((partB) => contactOf(partA, partB)),
  );
}

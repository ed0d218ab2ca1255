// An object to grasp: the union of some solids, made ready for sampling and for queries on its surface.
import { InputError } from "../../files/input-error.js";
import type { Random } from "../../math/random.js";
import * as transform from "../../math/transform.js";
import type { Mesh, Vec3 } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import type { Solid } from "../../model/hand.js";
import { solidFault } from "../../solids/solid-fault.js";
import { meshPiece } from "./mesh.js";
import { type Piece, type SurfacePoint, weightedChoice } from "./piece.js";
import { primitivePiece } from "./primitives.js";

export interface NearestPoint extends SurfacePoint {
  /** In metres; negative inside the object. */
  readonly distance: number;
}

/** Everything is in the object's own frame. */
export interface GraspObject {
  readonly centerOfMass: Vec3;
  /** How far it reaches from its centre of mass, which is the usual torque radius. */
  readonly radius: number;
  /** A point that is uniform over the area that no other of its solids covers. */
  readonly sample: (random: Random) => SurfacePoint;
  /** The nearest point of its surface. Inside solids that overlap, it is that of the solid the point is deepest in. */
  readonly nearest: (point: Vec3) => NearestPoint;
  /** The size of `nearest`'s distance, and quicker for a mesh. */
  readonly surfaceDistance: (point: Vec3) => number;
}

/** In metres. A point this near to a surface is on it. */
const ON_SURFACE = 1e-9;
/** In metres. Faces that are this near to another solid are covered by it. */
const SEAM = 1e-7;
const MAX_COVERED_SAMPLES = 100_000;

/** The default centre of mass is that of an even density, where what two solids share counts twice. */
export function graspObject(shape: Mesh | readonly Solid[], centerOfMass?: Vec3): GraspObject {
  const pieces = piecesOf(
    "vertices" in shape ? [{ origin: transform.IDENTITY, geometry: { kind: "mesh", mesh: shape } }] : shape,
  );
  const center = centerOfMass ?? centerOf(pieces);
  const choosePiece = weightedChoice(pieces.map(({ area }) => area));
  return {
    centerOfMass: center,
    radius: pieces.reduce((most, piece) => Math.max(most, piece.reachFrom(center)), 0),
    sample(random) {
      for (let tries = 0; tries < MAX_COVERED_SAMPLES; tries++) {
        const piece = pieces[choosePiece(random)];
        const found = piece.sample(random);
        const above = vec3.add(found.point, vec3.scale(found.normal, SEAM));
        if (!pieces.some((other) => other !== piece && other.contains(above))) return found;
      }
      throw new InputError("The object's solids cover each other's surfaces. Check how its meshes are wound.");
    },
    nearest: (point) => nearestPoint(pieces, point),
    surfaceDistance: (point) =>
      pieces.length === 1
        ? vec3.distance(point, pieces[0].nearest(point))
        : Math.abs(nearestPoint(pieces, point).distance),
  };
}

function piecesOf(solids: readonly Solid[]): Piece[] {
  const fault = solids.map(solidFault).find(Boolean);
  if (fault !== undefined) throw new InputError(`Cannot grasp the object: ${fault}.`);
  const pieces = solids.map(placedPiece);
  if (pieces.some(({ area }) => area > 0)) return pieces;
  throw new InputError("The object has no surface. Give it a solid that has an area.");
}

function placedPiece({ origin, geometry }: Solid): Piece {
  const piece = geometry.kind === "mesh" ? meshPiece(geometry.mesh) : primitivePiece(geometry);
  const back = transform.invert(origin);
  return {
    ...piece,
    center: transform.apply(origin, piece.center),
    sample(random) {
      const { point, normal } = piece.sample(random);
      return { point: transform.apply(origin, point), normal: transform.applyToVector(origin, normal) };
    },
    nearest: (point) => transform.apply(origin, piece.nearest(transform.apply(back, point))),
    contains: (point) => piece.contains(transform.apply(back, point)),
    normalAt: (point) => transform.applyToVector(origin, piece.normalAt(transform.apply(back, point))),
    reachFrom: (point) => piece.reachFrom(transform.apply(back, point)),
  };
}

function centerOf(pieces: readonly Piece[]): Vec3 {
  const measure = pieces.some(({ volume }) => volume > 0) ? "volume" : "area";
  const total = pieces.reduce((sum, piece) => sum + piece[measure], 0);
  return pieces.map((piece) => vec3.scale(piece.center, piece[measure] / total)).reduce(vec3.add);
}

function nearestPoint(pieces: readonly Piece[], from: Vec3): NearestPoint {
  const { piece, point, distance } = pieces
    .map((piece) => {
      const point = piece.nearest(from);
      return { piece, point, distance: vec3.distance(from, point) * (piece.contains(from) ? -1 : 1) };
    })
    .reduce((least, next) => (next.distance < least.distance ? next : least));
  const isOn = Math.abs(distance) < ON_SURFACE;
  return {
    point,
    distance,
    normal: isOn ? piece.normalAt(point) : vec3.scale(vec3.subtract(from, point), 1 / distance),
  };
}

// Fits shapes to whole links. Equal meshes and equal links are fitted once, and share their vertices.
import { cached } from "../files/cache.js";
import * as transform from "../math/transform.js";
import type { Mesh, Transform } from "../math/types.js";
import type { Geometry, Solid } from "../model/hand.js";
import { hasSubstance } from "../solids/shape.js";
import type { Fineness, Fit } from "./fit-convex.js";
import { fitSolid } from "./fit-solid.js";
import type { Shape } from "./guard-model.js";
import { mergeFits } from "./merge.js";

/** Gives shapes in the frame of the solids' owner. */
export type Fitter = (solids: readonly Solid[], fineness: Fineness) => readonly Fit[];

export const placed = (shape: Shape, by: Transform): Shape => ({ ...shape, pose: transform.compose(by, shape.pose) });

function fitOrRecall(geometry: Geometry, fineness: Fineness): readonly Fit[] {
  const fit = (): Fit[] => fitSolid(geometry, fineness);
  return geometry.kind === "mesh"
    ? cached(["fit", geometry, fineness], fit, geometry.mesh.triangles.length / 3)
    : fit();
}

export function createFitter(): Fitter {
  const meshIds = new Map<Mesh, number>();
  const known = new Map<string, readonly Fit[]>();
  const idOf = (geometry: Geometry): Geometry | number => {
    if (geometry.kind !== "mesh") return geometry;
    if (!meshIds.has(geometry.mesh)) meshIds.set(geometry.mesh, meshIds.size);
    return meshIds.get(geometry.mesh) ?? geometry;
  };
  const once = (what: unknown, fit: () => readonly Fit[]): readonly Fit[] => {
    const key = JSON.stringify(what);
    const fits = known.get(key) ?? fit();
    known.set(key, fits);
    return fits;
  };
  return (given, fineness) => {
    const solids = given.filter(hasSubstance);
    const fitGeometry = (geometry: Geometry): readonly Fit[] =>
      once([fineness, idOf(geometry)], () => fitOrRecall(geometry, fineness));
    const fitsOf = ({ origin, geometry }: Solid): Fit[] =>
      fitGeometry(geometry).map(({ shape, cloud, looseness }) => ({
        shape: placed(shape, origin),
        cloud: { ...cloud, points: cloud.points.map((point) => transform.apply(origin, point)) },
        looseness,
      }));
    if (solids.length === 1) return fitsOf(solids[0]);
    const ids = solids.map(({ origin, geometry }) => [origin, idOf(geometry)]);
    return once([fineness, ids], () => mergeFits(solids.map(fitsOf), fineness));
  };
}

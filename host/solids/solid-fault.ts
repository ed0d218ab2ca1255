// Checks solids that come from a user's program and not from a reader.
import * as mat3 from "../math/mat3.js";
import * as transform from "../math/transform.js";
import type { Mesh } from "../math/types.js";
import type { Solid } from "./solid.js";
import { halfSizeOf } from "./convex.js";

function meshFault({ vertices, triangles }: Mesh): string | undefined {
  if (triangles.length === 0 || triangles.length % 3 !== 0) return "a mesh needs triangles, with three indices each";
  if (vertices.length % 3 !== 0 || !vertices.every(Number.isFinite)) return "a vertex needs three finite coordinates";
  const count = vertices.length / 3;
  return triangles.every((vertex) => vertex < count) ? undefined : `its indices must be less than ${count}`;
}

/** What is wrong with a solid, if anything is. */
export function solidFault({ origin, geometry }: Solid): string | undefined {
  if (origin.length !== 12 || !origin.every(Number.isFinite) || !mat3.isRotation(transform.rotation(origin))) {
    return "its origin must be a rigid transform of 12 numbers, with no scale or mirroring";
  }
  if (geometry.kind === "mesh") return meshFault(geometry.mesh);
  const isSound = halfSizeOf(geometry).every((half) => half > 0 && half < Infinity);
  return isSound ? undefined : `a ${geometry.kind} needs sizes that are finite and more than 0`;
}

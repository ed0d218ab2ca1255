// Which triangles of a mesh share an edge.
import type { Mesh } from "../math/types.js";
import { firstVertices } from "./weld.js";

/** The edge that starts at a corner runs to the next corner of its triangle. Corners are indices into `triangles`. */
export const nextCorner = (corner: number): number => (corner % 3 === 2 ? corner - 2 : corner + 1);

export const triangleOf = (corner: number): number => Math.floor(corner / 3);

export interface Edges {
  /** The mesh's triangles, with one number for all vertices at one place. */
  readonly triangles: Uint32Array;
  /** For each corner, the next whose edge joins the same two vertices, either way round. They form a ring. */
  readonly ring: Uint32Array;
}

export function edgesOf(mesh: Mesh): Edges {
  const first = firstVertices(mesh.vertices);
  const triangles = mesh.triangles.map((vertex) => first[vertex]);
  const low = (corner: number): number => Math.min(triangles[corner], triangles[nextCorner(corner)]);
  const high = (corner: number): number => Math.max(triangles[corner], triangles[nextCorner(corner)]);

  // The corners in lists by their lower vertex, within which the higher one tells the edge.
  const heads = new Int32Array(first.length).fill(-1);
  const later = new Int32Array(triangles.length);
  for (let corner = 0; corner < triangles.length; corner++) {
    later[corner] = heads[low(corner)];
    heads[low(corner)] = corner;
  }
  const ring = new Uint32Array(triangles.length);
  const seenAt = new Int32Array(first.length).fill(-1);
  heads.forEach((head, vertex) => {
    for (let corner = head; corner >= 0; corner = later[corner]) {
      const known = seenAt[high(corner)];
      if (known >= 0 && low(known) === vertex) [ring[corner], ring[known]] = [ring[known], corner];
      else ring[corner] = seenAt[high(corner)] = corner;
    }
  });
  return { triangles, ring };
}

/** The other corners on a corner's edge. */
export function othersOn({ ring }: Edges, corner: number): number[] {
  const others = [];
  for (let other = ring[corner]; other !== corner; other = ring[other]) others.push(other);
  return others;
}

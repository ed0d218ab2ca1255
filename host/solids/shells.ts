// The connected pieces of a mesh.
import type { Mesh, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { firstVertices } from "./weld.js";

function findShells({ vertices, triangles }: Mesh): Vec3[][] {
  const leader = firstVertices(vertices);
  const shellOf = (vertex: number): number => {
    let at = vertex;
    while (leader[at] !== at) at = leader[at] = leader[leader[at]];
    return at;
  };
  for (let corner = 0; corner < triangles.length; corner++) {
    if (corner % 3 > 0) leader[shellOf(triangles[corner])] = shellOf(triangles[corner - 1]);
  }

  const extremes = new Map<number, number[]>();
  for (const vertex of triangles) {
    const shell = shellOf(vertex);
    let found = extremes.get(shell);
    if (found === undefined) extremes.set(shell, (found = new Array<number>(6).fill(vertex)));
    for (let axis = 0; axis < 3; axis++) {
      const coordinate = vertices[3 * vertex + axis];
      if (coordinate < vertices[3 * found[axis] + axis]) found[axis] = vertex;
      if (coordinate > vertices[3 * found[axis + 3] + axis]) found[axis + 3] = vertex;
    }
  }
  return [...extremes.values()].map((found) => found.map((vertex) => vec3.at(vertices, vertex)));
}

const known = new WeakMap<Mesh, Vec3[][]>();

/** For each connected piece, its lowest and highest vertices in x, y and z. */
export function shellExtremes(mesh: Mesh): readonly (readonly Vec3[])[] {
  let shells = known.get(mesh);
  if (shells === undefined) known.set(mesh, (shells = findShells(mesh)));
  return shells;
}

// The connected pieces of a mesh.
import type { Mesh, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";

const UNUSED = -1;
/** Multiplies by 2³² over the golden ratio, which spreads every bit into the high ones. */
const HASH_FACTOR = 0x9e3779b1;

/** For each vertex, the first one at the same place. STL files, for one, give every triangle corners of its own. */
function weld(vertices: Float64Array): Int32Array {
  const count = vertices.length / 3;
  const words = new Int32Array(vertices.buffer, vertices.byteOffset, 2 * vertices.length);
  const shift = Math.clz32(2 * count);
  const table = new Int32Array(2 ** (32 - shift)).fill(UNUSED);
  const samePlace = (a: number, b: number): boolean =>
    vertices[a] === vertices[b] && vertices[a + 1] === vertices[b + 1] && vertices[a + 2] === vertices[b + 2];
  const first = new Int32Array(count);
  for (let vertex = 0; vertex < count; vertex++) {
    let hash = 0;
    for (let word = 6 * vertex; word < 6 * vertex + 6; word++) {
      hash = Math.imul(hash ^ (hash >>> 15) ^ words[word], HASH_FACTOR);
    }
    let slot = hash >>> shift;
    while (table[slot] !== UNUSED && !samePlace(3 * table[slot], 3 * vertex)) slot = (slot + 1) % table.length;
    if (table[slot] === UNUSED) table[slot] = vertex;
    first[vertex] = table[slot];
  }
  return first;
}

function findShells({ vertices, triangles }: Mesh): Vec3[][] {
  const leader = weld(vertices);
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

// Finds the vertices of a mesh that are at one place. STL files, for one, give every triangle corners of its own.
import type { Mesh } from "../math/types.js";

const UNUSED = -1;
/** Multiplies by 2³² over the golden ratio, which spreads every bit into the high ones. */
const HASH_FACTOR = 0x9e3779b1;

/** For each vertex, the first one at the same place. */
export function firstVertices(vertices: ArrayLike<number>): Int32Array {
  const count = vertices.length / 3;
  const point = new Float64Array(3);
  const words = new Int32Array(point.buffer);
  // An open hash table of vertex numbers, at most half full.
  const shift = Math.clz32(2 * count + 1);
  const table = new Int32Array(2 ** (32 - shift)).fill(UNUSED);
  const isHere = (at: number): boolean =>
    vertices[at] === point[0] && vertices[at + 1] === point[1] && vertices[at + 2] === point[2];
  const first = new Int32Array(count);
  for (let vertex = 0; vertex < count; vertex++) {
    // Adding 0 turns -0 into 0, which has other bits.
    for (let axis = 0; axis < 3; axis++) point[axis] = vertices[3 * vertex + axis] + 0;
    let hash = 0;
    for (const word of words) hash = Math.imul(hash ^ (hash >>> 15) ^ word, HASH_FACTOR);
    let slot = hash >>> shift;
    while (table[slot] !== UNUSED && !isHere(3 * table[slot])) slot = (slot + 1) % table.length;
    if (table[slot] === UNUSED) table[slot] = vertex;
    first[vertex] = table[slot];
  }
  return first;
}

/** Takes nine numbers a triangle. Makes equal points one vertex, so that a closed surface is closed by its indices too. */
export function weld(corners: readonly number[]): Mesh {
  const first = firstVertices(corners);
  const vertices: number[] = [];
  const numbers = new Uint32Array(first.length);
  first.forEach((leader, corner) => {
    numbers[corner] = leader === corner ? vertices.length / 3 : numbers[leader];
    if (leader === corner)
      vertices.push(corners[3 * corner] + 0, corners[3 * corner + 1] + 0, corners[3 * corner + 2] + 0);
  });
  const triangles: number[] = [];
  for (let at = 0; at < numbers.length; at += 3) {
    const [a, b, c] = [numbers[at], numbers[at + 1], numbers[at + 2]];
    if (a !== b && b !== c && c !== a) triangles.push(a, b, c);
  }
  return { vertices: Float64Array.from(vertices), triangles: Uint32Array.from(triangles) };
}

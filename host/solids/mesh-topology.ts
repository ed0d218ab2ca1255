// How a mesh's triangles join: its closed shells, and its holes.
import type { Mesh } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { centerOf, type Polygon } from "./polygon.js";
import { firstVertices } from "./weld.js";

/** The vertices of a triangle or of an edge. */
type Element = readonly number[];

/** Each closed shell as a mesh of its own. Open patches stay together, since together they may enclose something. */
export function shellsOf(mesh: Mesh): Mesh[] {
  const patches = connected(weldedTriangles(mesh));
  const closed = new Set(patches.filter((patch) => openEdges(patch).length === 0));
  return [...closed, patches.filter((patch) => !closed.has(patch)).flat()]
    .filter((shell) => shell.length > 0)
    .map((shell) => ({ vertices: mesh.vertices, triangles: Uint32Array.from(shell.flat()) }));
}

/** For each hole, a fan of triangles that is wound as those around it are. A lone triangle is not a hole's rim. */
export function lidsOf(mesh: Mesh): Polygon[][] {
  const patches = connected(weldedTriangles(mesh)).filter((patch) => patch.length > 1);
  return connected(openEdges(patches.flat())).map((rim) => {
    const edges = rim.map((edge) => edge.map((vertex) => vec3.at(mesh.vertices, vertex)));
    const center = centerOf(edges.flat());
    return edges.map(([from, to]) => [to, from, center]);
  });
}

function weldedTriangles({ vertices, triangles }: Mesh): Element[] {
  const firsts = firstVertices(vertices);
  const first = (corner: number): number => firsts[triangles[corner]];
  return Array.from({ length: triangles.length / 3 }, (_, at) => [first(3 * at), first(3 * at + 1), first(3 * at + 2)]);
}

/** The edges that have an odd number of triangles. */
function openEdges(triangles: readonly Element[]): Element[] {
  const odd = new Map<number, Element>();
  for (const triangle of triangles) {
    triangle.forEach((from, corner) => {
      const to = triangle[(corner + 1) % 3];
      const key = Math.min(from, to) * 2 ** 26 + Math.max(from, to);
      if (from !== to && !odd.delete(key)) odd.set(key, [from, to]);
    });
  }
  return [...odd.values()];
}

/** Groups the elements that are joined by shared vertices. */
function connected(elements: readonly Element[]): Element[][] {
  const unvisited = new Map<number, Element[]>();
  for (const element of elements) {
    for (const vertex of element) {
      if (!unvisited.has(vertex)) unvisited.set(vertex, []);
      unvisited.get(vertex)?.push(element);
    }
  }
  const groups: Element[][] = [];
  for (const start of unvisited.values()) {
    const group = new Set(start);
    for (const element of group) {
      for (const vertex of element) {
        for (const other of unvisited.get(vertex) ?? []) group.add(other);
        unvisited.delete(vertex);
      }
    }
    groups.push([...group]);
  }
  return groups;
}

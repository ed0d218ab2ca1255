// Meshes whose solids are known exactly, for the guard's tests.
import * as transform from "../../host/math/transform.js";

export const meshOf = (points, triangles) => ({
  vertices: Float64Array.from(points.flat()),
  triangles: Uint32Array.from(triangles.flat()),
});

export const pointsOf = ({ vertices }) =>
  Array.from({ length: vertices.length / 3 }, (_, index) => [...vertices.subarray(3 * index, 3 * index + 3)]);

export const moved = (mesh, by) => ({
  vertices: Float64Array.from(pointsOf(mesh).flatMap((point) => transform.apply(by, point))),
  triangles: mesh.triangles,
});

export function joined(...meshes) {
  const points = [];
  const triangles = [];
  for (const mesh of meshes) {
    triangles.push([...mesh.triangles].map((vertex) => vertex + points.length));
    points.push(...pointsOf(mesh));
  }
  return meshOf(points, triangles);
}

/** The surface of a set of cubes of side `size`, each given by three whole numbers. */
export function cubes(cells, size) {
  const filled = new Set(cells.map(String));
  const points = [];
  const triangles = [];
  for (const cell of cells) {
    for (let axis = 0; axis < 3; axis++) {
      for (const side of [0, 1]) {
        if (filled.has(String(cell.with(axis, cell[axis] + 2 * side - 1)))) continue;
        const at = points.length;
        // prettier-ignore
        for (const [u, v] of [[0, 0], [1, 0], [1, 1], [0, 1]]) {
          const step = side ? [side, u, v] : [side, v, u];
          points.push(cell.map((value, index) => (value + step[(index - axis + 3) % 3]) * size));
        }
        triangles.push([at, at + 1, at + 2], [at, at + 2, at + 3]);
      }
    }
  }
  return meshOf(points, triangles);
}

/** Turns a closed outline of [radius, z] about the z axis. */
export function lathe(outline, segments) {
  const points = [];
  const triangles = [];
  const index = (turn, step) => (turn % segments) * outline.length + (step % outline.length);
  for (let turn = 0; turn < segments; turn++) {
    const angle = (2 * Math.PI * turn) / segments;
    outline.forEach(([radius, z], step) => {
      points.push([radius * Math.cos(angle), radius * Math.sin(angle), z]);
      triangles.push([index(turn, step), index(turn + 1, step), index(turn + 1, step + 1)]);
      triangles.push([index(turn, step), index(turn + 1, step + 1), index(turn, step + 1)]);
    });
  }
  return meshOf(points, triangles);
}

/** Half a circle from the bottom to the top, or a whole one. */
export const arc = (radius, steps, turn = Math.PI, center = 0) =>
  Array.from({ length: steps + 1 }, (_, step) => [
    center + radius * Math.sin((turn * step) / steps),
    -radius * Math.cos((turn * step) / steps),
  ]);

/** 80 mm wide and high, with walls and a floor of 4 mm. */
// prettier-ignore
export const cup = () => lathe([[0, 0], [0.04, 0], [0.04, 0.08], [0.036, 0.08], [0.036, 0.004], [0, 0.004]], 48);

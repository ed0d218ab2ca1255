// Slices of wrench spaces.
import { expect, test } from "vitest";
import { dot } from "../../host/grasp/polytope/vector.js";
import { sliceWrenchSpace } from "../../host/grasp/wrench/slice.js";
import { wrenchSpace } from "../../host/grasp/wrench/space.js";
import { runsOf } from "../../host/files/meshes/soup.js";
import { seededRandom } from "../../host/math/random.js";
import * as vec3 from "../../host/math/vec3.js";
import { expectRelative, graspOf, onBall, randomGrasp, SIX_SIDES, sixFaces } from "./support.js";

const NO_TORQUE = { tx: 0, ty: 0, tz: 0 };
const trianglesOf = ({ triangles }) => runsOf([...triangles], 3);

function volumeOf(mesh) {
  const corners = trianglesOf(mesh).map((triangle) => triangle.map((vertex) => vec3.at(mesh.vertices, vertex)));
  return corners.reduce((sum, [a, b, c]) => sum + vec3.dot(a, vec3.cross(b, c)) / 6, 0);
}

function expectClosed(mesh) {
  const edges = trianglesOf(mesh).flatMap(([a, b, c]) => [
    [a, b],
    [b, c],
    [c, a],
  ]);
  expect(edges.length).toBeGreaterThan(0);
  expect(edges.map(String).sort()).toEqual(edges.map(([from, to]) => `${to},${from}`).sort());
}

test("a space with no torques slices to its octahedron of forces", () => {
  const mesh = sliceWrenchSpace(wrenchSpace(sixFaces(0)), NO_TORQUE);
  expect([mesh.vertices.length / 3, mesh.triangles.length / 3]).toEqual([6, 8]);
  expectRelative(volumeOf(mesh), 4 / 3);
  expectClosed(mesh);
});

test("slices' volumes add up to the space's", () => {
  const space = wrenchSpace(randomGrasp(seededRandom(2), 4), { axes: ["fx", "fy", "fz", "tx"] });
  const step = space.bounds[3] / 100;
  const slices = Array.from({ length: 200 }, (_, at) => sliceWrenchSpace(space, { tx: (at - 99.5) * step }));
  expectRelative(
    slices.reduce((sum, mesh) => sum + step * volumeOf(mesh), 0),
    space.volume,
    1e-3,
  );
});

test.each([
  ["random", randomGrasp(seededRandom(5), 8)],
  ["symmetric", sixFaces()],
])("a %s grasp's slice is closed, with its vertices on the space's surface", (_, grasp) => {
  const space = wrenchSpace(grasp);
  const mesh = sliceWrenchSpace(space, { fx: 0.1, ty: 0, tz: -0.05 });
  expectClosed(mesh);
  for (const [fy, fz, tx] of runsOf([...mesh.vertices], 3)) {
    const beyond = space.facets.map(({ normal, offset }) => dot(normal, [0.1, fy, fz, tx, 0, -0.05]) - offset);
    expect(Math.max(...beyond)).toBeCloseTo(0, 7);
  }
});

test("a flat slice has two sides, and one outside the space is empty", () => {
  const space = wrenchSpace(graspOf(SIX_SIDES.slice(0, 4).map((side) => onBall(side, 0))));
  const flat = sliceWrenchSpace(space, NO_TORQUE);
  expect([flat.vertices.length / 3, flat.triangles.length / 3]).toEqual([4, 4]);
  expect(sliceWrenchSpace(space, { ...NO_TORQUE, tx: 0.1 }).triangles).toHaveLength(0);
});

test.each([{ tx: 0 }, { ...NO_TORQUE, fx: 0 }, { ...NO_TORQUE, tx: NaN }, { ...NO_TORQUE, up: 0 }])(
  "%o is refused",
  (fixed) => {
    expect(() => sliceWrenchSpace(wrenchSpace(sixFaces(0)), fixed)).toThrow(/three free axes|finite/);
  },
);

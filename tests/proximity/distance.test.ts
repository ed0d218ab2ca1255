// Distances and collisions between two solids, against closed forms and three-mesh-bvh.
import fc from "fast-check";
import { BufferAttribute, BufferGeometry, TorusGeometry, TorusKnotGeometry } from "three";
import { ExtendedTriangle, MeshBVH } from "three-mesh-bvh";
import { describe, expect, test } from "vitest";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { isWithin, separation } from "../../host/proximity/distance.js";
import { anyPoint, anyTransform, between, expectClose, forAll, three, threeMatrix } from "../math/support.js";
import { at, box, boxCorners, cornersOf, cubeCorners, cylinder, placed, soup, sphere } from "./support.js";

const gap = (a, b) => separation(a, b, Infinity).distance;
const outside = (...excesses) => Math.hypot(...excesses.map((excess) => Math.max(0, excess)));

/** The distance from a point to a primitive, in closed form. */
function distanceTo(geometry, pose, point) {
  const [x, y, z] = transform.apply(transform.invert(pose), point).map(Math.abs);
  if (geometry.kind === "sphere") return outside(Math.hypot(x, y, z) - geometry.radius);
  if (geometry.kind === "cylinder") return outside(Math.hypot(x, y) - geometry.radius, z - geometry.length / 2);
  return outside(...[x, y, z].map((value, axis) => value - geometry.size[axis] / 2));
}

/** How far a primitive reaches along a direction, in closed form. */
function reachOf(geometry, pose, direction) {
  const [x, y, z] = transform.applyToVector(transform.invert(pose), direction).map(Math.abs);
  const center = vec3.dot(transform.translation(pose), direction);
  if (geometry.kind === "sphere") return center + geometry.radius;
  if (geometry.kind === "cylinder") return center + geometry.radius * Math.hypot(x, y) + (z * geometry.length) / 2;
  return center + vec3.dot([x, y, z], geometry.size) / 2;
}

const anySize = between(0.01, 2);
const anyPrimitive = fc.oneof(
  fc.tuple(anySize, anySize, anySize).map((size) => box(...size)),
  anySize.map(sphere),
  fc.tuple(anySize, anySize).map((size) => cylinder(...size)),
);
/** Square-on poses give parallel faces and edges, and exact ties. */
const halves = fc.integer({ min: -4, max: 4 }).map((count) => count / 2);
const squareOn = fc
  .tuple(fc.tuple(halves, halves, halves), fc.tuple(halves, halves, halves))
  .map(([position, turns]) => at(position, vec3.scale(turns, Math.PI)));
const anyPose = fc.oneof(anyTransform, squareOn);

describe("primitives", () => {
  test("the nearest points lie in the solids, and a plane between them proves that none are nearer", () => {
    const property = fc.property(anyPrimitive, anyPose, anyPrimitive, anyPose, (a, poseA, b, poseB) => {
      const { distance, points } = separation(placed(a, poseA), placed(b, poseB), Infinity);
      expectClose([distanceTo(a, poseA, points[0]), distanceTo(b, poseB, points[1])], [0, 0], 1e-8);
      expectClose(vec3.distance(...points), distance, 1e-8);
      if (distance < 1e-6) return;
      const across = vec3.normalize(vec3.subtract(points[1], points[0]));
      expectClose(-reachOf(b, poseB, vec3.scale(across, -1)) - reachOf(a, poseA, across), distance, 1e-6);
    });
    fc.assert(property, { numRuns: 2000 });
  });

  test("a sphere's distance from any primitive is the closed form", () => {
    forAll(anyPrimitive, anyPose, anyPoint, (geometry, pose, center) => {
      const exact = Math.max(0, distanceTo(geometry, pose, center) - 0.1);
      expectClose(gap(placed(geometry, pose), placed(sphere(0.1), at(center))), exact);
    });
  });

  test("cylinders are round, whether side by side or crossed", () => {
    const rod = cylinder(0.01, 0.2);
    const beside = [0.03 * Math.cos(0.7), 0.03 * Math.sin(0.7), 0];
    expectClose(gap(placed(rod), placed(rod, at(beside))), 0.01);
    expectClose(gap(placed(rod), placed(rod, at(beside, [1, 0, 0.7]))), 0.01);
  });

  test("touching is colliding, and a micrometre apart is not", () => {
    const cubeAt = (x) => placed(box(1), at([x, 0.25, 0]));
    expect([1, 1.000001].map((x) => isWithin(placed(box(1)), cubeAt(x), 0))).toEqual([true, false]);
    expect([0.5, 0.499].map((tolerance) => isWithin(placed(box(1)), cubeAt(1.5), tolerance))).toEqual([true, false]);
    expect(separation(placed(box(1)), cubeAt(1.5), 0.5)).toBeUndefined();
  });
});

describe("meshes", () => {
  test("a box of triangles is as far from a primitive as the box is, inside or out", () => {
    const mesh = soup(boxCorners([2, 3, 1.5], vec3.ZERO, 4));
    const property = fc.property(anyPose, anyPrimitive, anyPose, (pose, other, otherPose) => {
      const expected = gap(placed(box(2, 3, 1.5), pose), placed(other, otherPose));
      expectClose(gap(placed(mesh, pose), placed(other, otherPose)), expected, 1e-8);
      expect(isWithin(placed(other, otherPose), placed(mesh, pose), 0)).toBe(expected === 0);
    });
    fc.assert(property, { numRuns: 500 });
  });

  test("two triangles are as far apart as three-mesh-bvh says", () => {
    const anyTriangle = fc
      .tuple(anyPoint, anyPoint, anyPoint)
      .filter((corners) => new ExtendedTriangle(...corners.map(three)).getArea() > 0.1);
    forAll(anyTriangle, anyTriangle, anyTransform, (a, b, pose) => {
      const moved = b.map((corner) => three(transform.apply(pose, corner)));
      const theirs = new ExtendedTriangle(...a.map(three)).distanceToTriangle(new ExtendedTriangle(...moved));
      expectClose(gap(placed(soup(a.flat())), placed(soup(b.flat()), pose)), theirs, 1e-6);
    });
  });

  test("a knot and a ring are as far apart as three-mesh-bvh says", () => {
    const corners = [new TorusKnotGeometry(0.8, 0.08, 40, 5), new TorusGeometry(0.7, 0.05, 5, 16)].map(cornersOf);
    const [knot, ring] = corners.map(soup);
    const theirs = corners.map((list) => {
      const geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(Float32Array.from(list), 3));
      return Object.assign(geometry, { boundsTree: new MeshBVH(geometry) });
    });
    const property = fc.property(anyTransform, (pose) => {
      const { distance } = theirs[0].boundsTree.closestPointToGeometry(theirs[1], threeMatrix(pose));
      expectClose(gap(placed(knot), placed(ring, pose)), distance, 1e-6);
    });
    fc.assert(property, { numRuns: 40 });
  });

  test("triangles that are only lines or points, or lie in one plane, still have their distance", () => {
    const needle = soup([0, 0, 0, 1, 0, 0, 2, 0, 0]);
    const specks = soup(new Array(9 * 50).fill(0));
    const flat = soup([0, 0, 0, 1, 0, 0, 0, 1, 0]);
    expectClose(gap(placed(needle), placed(needle, at([1, -1, 0.5], [0, 0, Math.PI / 2]))), 0.5);
    expectClose(gap(placed(needle), placed(specks, at([5, 4, 0]))), 5);
    expectClose(gap(placed(flat), placed(flat, at([1, 1, 0]))), Math.SQRT1_2);
    expect(gap(placed(flat), placed(flat, at([0.2, 0.2, 0])))).toBe(0);
  });
});

describe("a solid wholly inside a mesh", () => {
  const bead = placed(sphere(0.05));
  const cube = cubeCorners(1);
  const trianglesOf = (corners) =>
    Array.from({ length: corners.length / 9 }, (_, at) => corners.slice(9 * at, 9 * at + 9));
  const flipped = (triangle) => [...triangle.slice(0, 3), ...triangle.slice(6), ...triangle.slice(3, 6)];
  const insideOut = (corners) => trianglesOf(corners).flatMap(flipped);

  test.each([
    ["is closed", cube],
    ["is inside out", insideOut(cube)],
    ["is wound both ways", trianglesOf(cube).flatMap((triangle, index) => (index % 2 ? flipped(triangle) : triangle))],
    ["is two-sided", [...cube, ...insideOut(cube)]],
    ["has lost a triangle", cube.slice(9)],
    ["is two pieces that overlap there", [...cubeCorners(1, [0.2, 0.1, 0]), ...cubeCorners(1, [-0.2, 0, 0.1])]],
  ])("collides when the mesh %s", (_, corners) => {
    for (const inner of [bead, placed(soup(cubeCorners(0.1)))]) {
      expect(gap(placed(soup(corners)), inner)).toBe(0);
      const { points } = separation(inner, placed(soup(corners), at([0.1, 0, 0], [1, 2, 3])), 0.01);
      expect(vec3.norm(points[0])).toBeLessThan(0.1);
    }
  });

  test("collides when it is only one piece of another mesh", () => {
    const pieces = soup([...cubeCorners(0.1, [3, 0, 0]), ...cubeCorners(0.1)]);
    expect(gap(placed(soup(cube)), placed(pieces))).toBe(0);
  });

  test("is clear in a cavity, in an open tube and in the hole of a ring", () => {
    expectClose(gap(placed(soup([...cubeCorners(2), ...insideOut(cube)])), bead), 0.45);
    expectClose(gap(placed(soup(cube.slice(0, 9 * 8))), bead), 0.45);
    expect(gap(placed(soup(cornersOf(new TorusGeometry(1, 0.3)))), bead)).toBeGreaterThan(0.6);
  });
});

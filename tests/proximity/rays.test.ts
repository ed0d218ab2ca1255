// Rays against single solids.
import { DoubleSide, Mesh, MeshBasicMaterial, Raycaster, TorusKnotGeometry } from "three";
import { expect, test } from "vitest";
import * as line from "../../host/math/line.js";
import * as vec3 from "../../host/math/vec3.js";
import { crossShape } from "../../host/solids/rays.js";
import { anyDirection, anyTransform, expectClose, forAll, three, threeMatrix } from "../math/support.js";
import { box, boxCorners, cornersOf, cylinder, placed, soup, sphere } from "./support.js";

const cast = (geometry, from, to) =>
  crossShape(placed(geometry), line.through(from, to)).map(({ distance, normal }) => [distance, ...normal]);

test.each([
  ["box", box(2)],
  ["sphere", sphere(1)],
  ["cylinder", cylinder(1, 2)],
  ["mesh, through the corner of six triangles", soup(boxCorners([2, 2, 2], vec3.ZERO, 2))],
])("a ray enters and leaves a %s", (_, geometry) => {
  expectClose(cast(geometry, [3, 0, 0], vec3.ZERO), [2, 1, 0, 0, 4, -1, 0, 0]);
  expectClose(cast(geometry, [0, 0, -3], vec3.ZERO), [2, 0, 0, -1, 4, 0, 0, 1]);
  expectClose(cast(geometry, vec3.ZERO, [0, 1, 0]), [1, 0, 1, 0]);
  expect(cast(geometry, [3, 0, 0], [4, 0, 0])).toEqual([]);
  expect(cast(geometry, [1.01, 0, 5], [1.01, 0, 0])).toEqual([]);
});

test("round solids are round", () => {
  for (const geometry of [sphere(5), cylinder(5, 1)]) {
    expectClose(cast(geometry, [10, 3, 0], [0, 3, 0]), [6, 0.8, 0.6, 0, 14, -0.8, 0.6, 0]);
  }
  expectClose(cast(cylinder(3, 8), [0, 0, 4.4], [0.3, 0, 4]), [0.5, 0, 0, 1, 5, 1, 0, 0]);
});

test("a knot is crossed where three.js says", () => {
  const geometry = new TorusKnotGeometry(0.8, 0.3, 40, 6);
  const knot = soup(cornersOf(geometry));
  const theirs = new Mesh(geometry, new MeshBasicMaterial({ side: DoubleSide }));
  let crossings = 0;
  forAll(anyTransform, anyDirection, (pose, offset) => {
    theirs.matrixWorld = threeMatrix(pose);
    const ray = line.through([3.1, 2.3, 1.7], vec3.add([pose[3], pose[7], pose[11]], vec3.scale(offset, 0.7)));
    const hits = new Raycaster(three(ray.origin), three(ray.direction)).intersectObject(theirs);
    expectClose(
      crossShape(placed(knot, pose), ray).map(({ distance, normal }) => [distance, ...normal]),
      hits.map(({ distance, face }) => [distance, ...face.normal.transformDirection(theirs.matrixWorld).toArray()]),
    );
    crossings += hits.length;
  });
  expect(crossings).toBeGreaterThan(100);
});

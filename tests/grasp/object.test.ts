// Objects' surfaces: sampling, nearest points and curvature.
import { BoxGeometry, ConeGeometry, SphereGeometry } from "three";
import { describe, expect, test } from "vitest";
import { curvatureAt } from "../../host/grasp/object/curvature.js";
import { graspObject } from "../../host/grasp/object/object.js";
import { seededRandom } from "../../host/math/random.js";
import * as vec3 from "../../host/math/vec3.js";
import { expectNear, expectRelative, meshOf, solid } from "./support.js";

const SIZE = [0.125, 0.0625, 0.03125];
const boxMesh = meshOf(new BoxGeometry(...SIZE, 7, 1, 2));
const BOXES = Object.entries({
  solid: graspObject([solid({ kind: "box", size: SIZE })]),
  mesh: graspObject(boxMesh),
  "inside-out mesh": graspObject({ ...boxMesh, triangles: boxMesh.triangles.toReversed() }),
  "two solids that abut": graspObject(
    [-1, 1].map((side) => solid({ kind: "box", size: SIZE.with(0, 0.0625) }, [side / 32, 0, 0])),
  ),
});
const ball = graspObject([solid({ kind: "sphere", radius: 0.03 })]);
const can = graspObject([solid({ kind: "cylinder", radius: 0.03, length: 0.06 })]);

/** Within four standard deviations. */
function expectShare(object, isIn, share) {
  const [random, count] = [seededRandom(1), 10_000];
  const found = Array.from({ length: count }, () => object.sample(random)).filter(isIn).length / count;
  expect(Math.abs(found - share)).toBeLessThan(4 * Math.sqrt((share * (1 - share)) / count));
}

describe.each(BOXES)("a box as %s", (_, box) => {
  test("is sampled evenly, with outward normals", () => {
    expectShare(box, ({ point, normal }) => normal[0] > 0.99 && point[0] > 0, 1 / 14);
    expectShare(box, ({ point, normal }) => normal[2] < -0.99 && point[2] < 0 && point[1] > 0.0625 / 4, 1 / 14);
  });

  test("has its centre, radius and nearest points", () => {
    expectNear([...box.centerOfMass, box.radius], [0, 0, 0, vec3.norm(SIZE) / 2]);
    for (const height of [0.01, 0, -0.002]) {
      const { point, normal, distance } = box.nearest([0.02, 0.01, 0.015625 + height]);
      expectNear([...point, ...normal, distance], [0.02, 0.01, 0.015625, 0, 0, 1, height], 7);
    }
  });

  test("is flat on a face and sharp by an edge", () => {
    expect(curvatureAt(box, [0, 0, 0.015625], [0, 0, 1])).toBeCloseTo(0, 3);
    expect(curvatureAt(box, [0.0615, 0, 0.015625], [0, 0, 1])).toBeGreaterThan(500);
  });
});

test("a ball and a can are sampled evenly", () => {
  expectShare(ball, ({ point }) => point[2] > 0.015, 1 / 4);
  expectShare(can, ({ normal }) => normal[2] === 0, 2 / 3);
  expectShare(can, ({ point }) => Math.hypot(point[0], point[1]) < 0.015, 1 / 12);
});

test("a can's nearest point is on its side, its end or its rim", () => {
  expectNear(can.nearest([0, 0.025, 0.01]).point, [0, 0.03, 0.01]);
  expectNear(can.nearest([0, 0.01, -0.025]).point, [0, 0.01, -0.03]);
  const { normal, distance } = can.nearest([0.06, 0, 0.07]);
  expectNear([...normal, distance], [0.6, 0, 0.8, 0.05]);
});

test("curvature is one over the radius", () => {
  expectRelative(curvatureAt(ball, [0.03, 0, 0], [1, 0, 0]), 1 / 0.03);
  expectRelative(curvatureAt(can, [0.03, 0, 0], [1, 0, 0]), 1 / 0.03, 0.07);
  expectRelative(
    curvatureAt(graspObject(meshOf(new SphereGeometry(0.03, 96, 48))), [0.03, 0, 0], [1, 0, 0]),
    1 / 0.03,
    0.1,
  );
});

test("a cone's centre of mass is a quarter of the way up", () => {
  expectNear(graspObject(meshOf(new ConeGeometry(0.02, 0.08))).centerOfMass, [0, -0.02, 0], 7);
});

test("an object with no surface, or a bad solid, is refused", () => {
  expect(() => graspObject([])).toThrow(/no surface/);
  expect(() => graspObject([solid({ kind: "sphere", radius: -1 })])).toThrow(/more than 0/);
});

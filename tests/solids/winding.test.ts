// Meshes as exporters leave them: with faces reversed, or written for both sides.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { graspObject } from "../../host/grasp/object/object.js";
import { seededRandom } from "../../host/math/random.js";
import { fromTranslation } from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { convexPieces } from "../../host/solids/convex-pieces.js";
import { convexHull, volumeOf as hullVolume } from "../../host/solids/hull.js";
import { woundOutwards } from "../../host/solids/winding.js";
import { volumeOf } from "../files/support.js";
import { cubes, cup, joined, moved } from "../guard/meshes.js";

const SIDE = 0.02;
const cube = (size = SIDE, at = [0, 0, 0]) => moved(cubes([[0, 0, 0]], size), fromTranslation(at));
const facesOf = ({ triangles }) =>
  Array.from({ length: triangles.length / 3 }, (_, face) => [...triangles.subarray(3 * face, 3 * face + 3)]);
const rewritten = (mesh, write) => ({ ...mesh, triangles: Uint32Array.from(facesOf(mesh).flatMap(write).flat()) });

const insideOut = (mesh) => rewritten(mesh, (face) => [face.toReversed()]);
const DAMAGES = {
  "one face reversed": (mesh) => rewritten(mesh, (face, at) => [at === 2 ? face.toReversed() : face]),
  "every face reversed": insideOut,
  "every face for both sides": (mesh) => rewritten(mesh, (face) => [face.toReversed(), face]),
  "one face for both sides": (mesh) => rewritten(mesh, (face, at) => (at === 2 ? [face.toReversed(), face] : [face])),
  "every face twice": (mesh) => rewritten(mesh, (face) => [face, face]),
};

describe.each(Object.entries(DAMAGES))("with %s", (_, damage) => {
  test("a cube is grasped as a cube", () => {
    const object = graspObject(damage(cube()));
    const centre = [SIDE / 2, SIDE / 2, SIDE / 2];
    expect(vec3.distance(object.centerOfMass, centre)).toBeLessThan(1e-12);
    expect(object.nearest(centre).distance).toBeCloseTo(-SIDE / 2, 12);
    const random = seededRandom(1);
    for (let count = 0; count < 100; count++) {
      const { point, normal } = object.sample(random);
      expect(vec3.dot(normal, vec3.subtract(point, centre))).toBeCloseTo(SIDE / 2, 12);
    }
  });

  test("a cup is cut into convex pieces that cover its wall and leave it hollow", () => {
    const wall = Math.PI * (0.04 ** 2 * 0.08 - 0.036 ** 2 * 0.076);
    const bulk = convexPieces(damage(cup()), 0.004, 32).reduce((sum, piece) => sum + hullVolume(convexHull(piece)), 0);
    // Its 48 sides lie 0.3% inside the circle. Filled, it would have 4.3 times the volume.
    expect(bulk / wall).toSatisfy((share) => share > 0.99 && share < 2);
  });
});

test("a cube whose squares are cut along the other diagonal on their inner side keeps only its outer one", () => {
  // Its triangles come in pairs, a b c and a c d.
  const both = rewritten(cube(), ([a, b, c], at) => [[a, b, c], at % 2 === 0 ? [a + 3, b, a] : [a + 3, a + 2, a + 1]]);
  expect(volumeOf(both)).toBeCloseTo(0, 15);
  expect(volumeOf(woundOutwards(both))).toBeCloseTo(SIDE ** 3, 15);
  expect(woundOutwards(both).triangles).toHaveLength(3 * 12);
});

test("any faces of two cubes may be reversed or doubled", () => {
  const two = joined(cube(), cube(SIDE / 2, [0.1, 0, 0]));
  const ways = [(face) => [face], (face) => [face.toReversed()], (face) => [face, face.toReversed()]];
  fc.assert(
    fc.property(fc.array(fc.nat(2), { minLength: 24, maxLength: 24 }), (chosen) => {
      const mended = woundOutwards(rewritten(two, (face, at) => ways[chosen[at]](face)));
      expect(mended.triangles).toHaveLength(3 * 24);
      expect(volumeOf(mended)).toBeCloseTo(SIDE ** 3 * (1 + 1 / 8), 15);
    }),
  );
});

test("a hollow stays a hollow, also in a mesh that is inside out", () => {
  const hollow = joined(cube(), insideOut(cube(SIDE / 2, [0.005, 0.005, 0.005])));
  expect(woundOutwards(hollow)).toBe(hollow);
  expect(volumeOf(woundOutwards(insideOut(hollow)))).toBeCloseTo(SIDE ** 3 * (1 - 1 / 8), 15);
});

test("two solids that share a wall keep their volume", () => {
  expect(volumeOf(woundOutwards(joined(cube(), cube(SIDE, [SIDE, 0, 0]))))).toBeCloseTo(2 * SIDE ** 3, 15);
});

// Our hulls against Qhull's, on seeded random and degenerate input.
import { expect, test } from "vitest";
import { missingQhull, qhull } from "../../bench/qhull.js";
import { originDepth } from "../../host/grasp/polytope/depth.js";
import { polytopeOf } from "../../host/grasp/polytope/facets.js";
import { wrenchSpace } from "../../host/grasp/wrench/space.js";
import { seededRandom } from "../../host/math/random.js";
import * as vec3 from "../../host/math/vec3.js";
import { describeUnless } from "../support/needs.js";
import { expectRelative, graspOf, listedWrenches, onBall, randomGrasp, SIX_SIDES, sixFaces } from "./support.js";

const SEEDS = Array.from({ length: 12 }, (_, seed) => seed);

function expectAgreement({ volume, area, epsilon }, points, tolerance = 1e-8) {
  const theirs = qhull(points);
  if (theirs === undefined) return expect(volume).toBe(0);
  expectRelative(volume, theirs.volume, tolerance);
  expectRelative(area, theirs.area, tolerance);
  expect(Math.abs(epsilon - Math.max(0, theirs.depth))).toBeLessThan(tolerance);
}

describeUnless(missingQhull, "against Qhull", () => {
  test.each([2, 3, 4, 5, 6])("random and lattice points in %d dimensions", (dimension) => {
    for (const seed of SEEDS) {
      const random = seededRandom(seed);
      const coordinate = seed % 2 === 0 ? () => random() - 0.4 : () => Math.floor(3 * random()) - 1;
      const points = Array.from({ length: 10 + 4 * seed }, () => Array.from({ length: dimension }, coordinate));
      const body = { summands: [points], scales: Array(dimension).fill(1) };
      expectAgreement({ ...polytopeOf(body), epsilon: originDepth(body).radius }, points);
    }
  });

  test.each(SEEDS)("random grasps, seed %d", (seed) => {
    const large = randomGrasp(seededRandom(seed), 3 + seed, { coneEdges: 3 + (seed % 6) });
    expectAgreement(wrenchSpace(large), listedWrenches(large, "l1"));
    const small = randomGrasp(seededRandom(seed), 3, { coneEdges: 3 + (seed % 2) });
    expectAgreement(wrenchSpace(small, { space: "lInf" }), listedWrenches(small, "lInf"));
  });

  test.each(SEEDS)("repeated, soft and frictionless contacts on a box's faces, seed %d", (seed) => {
    const random = seededRandom(seed);
    const pick = (items) => items[Math.floor(random() * items.length)];
    const contacts = Array.from({ length: 7 }, () => {
      const contact = onBall(pick(SIX_SIDES), pick([0, 0.5, 1]), { patchRadius: pick([0, 0, 0.01]) });
      return { ...contact, position: vec3.add(contact.position, vec3.scale(pick(SIX_SIDES), pick([0, 0.02]))) };
    });
    const grasp = graspOf(contacts, { coneEdges: 4 });
    expectAgreement(wrenchSpace(grasp), listedWrenches(grasp, "l1"));
  });

  // Qhull itself often fails on such input, so it is given the exact points, whose hull is as near as the noise.
  test.each([1e-15, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-7])("coplanar wrenches, each moved by %d", (noise) => {
    const random = seededRandom(1);
    const points = listedWrenches(sixFaces(), "l1");
    const moved = points.map((point) => point.map((value) => value + noise * (random() - 0.5)));
    const body = { summands: [moved], scales: Array(6).fill(1) };
    expectAgreement({ ...polytopeOf(body), epsilon: originDepth(body).radius }, points, 1e-8 + 10 * noise);
  });
});

// Wrench spaces against the reference answers, closed forms and their own invariants.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../host/files/input-error.js";
import { frictionEdges, movedContact } from "../../host/grasp/contact.js";
import { loadGrasp } from "../../host/grasp/files/grasp.js";
import { dot } from "../../host/grasp/polytope/vector.js";
import { graspEpsilon, graspQuality, hasForceClosure, wrenchSpace } from "../../host/grasp/wrench/space.js";
import { contactWrenches, SPACE_KINDS } from "../../host/grasp/wrench/wrenches.js";
import * as mat3 from "../../host/math/mat3.js";
import { seededRandom } from "../../host/math/random.js";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { describeShared, SHARED } from "../support/needs.js";
import {
  expectNear,
  expectRelative,
  graspOf,
  listedWrenches,
  onBall,
  RADIUS,
  randomContact,
  randomDirection,
  randomGrasp,
  scratchFiles,
  SIX_SIDES,
  sixFaces,
} from "./support.js";

const file = scratchFiles();
const FORCES = ["fx", "fy", "fz"];
const NONE = { forceClosure: false, epsilon: 0, volume: 0 };
const pinch = (more = {}) => graspOf([onBall([1, 0, 0], 0.5, more), onBall([-1, 0, 0], 0.5, more)]);
const reachAlong = (points, direction) => Math.max(...points.map((point) => dot(point, direction)));

describeShared("the reference grasps", () => {
  test.each(JSON.parse(readFileSync(`${SHARED}reference/grasps.json`, "utf8")))("$name", async (reference) => {
    const grasp = await loadGrasp(file("case.json", JSON.stringify(reference)));
    const found = graspQuality(grasp, Object.keys(reference.expected));
    for (const [space, { forceClosure, epsilon, volume }] of Object.entries(reference.expected)) {
      expect(found[space].forceClosure).toBe(forceClosure);
      expectRelative(found[space].epsilon, epsilon, 1e-6);
      expectRelative(found[space].volume, volume, 1e-6);
    }
  });
});

describe("contacts", () => {
  test("an edge's wrench is its force, and that force's torque over the radius", () => {
    const contact = { position: [0.04, 0, 0], normal: [-1, 0, 0], tangent: [0, 1, 0], friction: 0.5 };
    const [first, second] = contactWrenches(contact, graspOf([], { coneEdges: 4, torqueRadius: 0.02 }));
    expectNear(first, [-1, 0.5, 0, 0, 0, 1]);
    expectNear(second, [-1, 0, -0.5, 0, 1, 0]);
  });

  test("a frictionless contact has one edge, and a soft finger's are on its ellipsoid", () => {
    expect(frictionEdges(onBall([1, 0, 0], 0))).toEqual([[0, 0, 0]]);
    const edges = frictionEdges(onBall([1, 0, 0], 0.5, { patchRadius: 0.003 }));
    expect(edges).toHaveLength(18);
    for (const [along, across, twist] of edges) expectRelative(Math.hypot(along, across, twist / 0.003), 1);
  });

  test("two soft fingers hold what two points cannot, and are weakest in twist", () => {
    expect(hasForceClosure(pinch())).toBe(false);
    const { epsilon, weakest } = graspEpsilon(pinch({ patchRadius: 0.001 }));
    expectRelative(epsilon, (0.5 * 0.001) / RADIUS, 1e-3);
    expect(Math.abs(weakest[3])).toBeCloseTo(1, 3);
  });
});

describe("closed forms", () => {
  test("six frictionless faces give an octahedron of forces, or a cube", () => {
    const octahedron = wrenchSpace(sixFaces(0), { axes: FORCES });
    expectNear([octahedron.epsilon, octahedron.volume, octahedron.area], [1 / Math.sqrt(3), 4 / 3, 4 * Math.sqrt(3)]);
    expect(octahedron.facets).toHaveLength(8);
    const cube = wrenchSpace(sixFaces(0), { axes: FORCES, space: "lInf" });
    expectNear([cube.epsilon, cube.volume, cube.area], [1, 8, 24]);
    expectNear(
      cube.facets.map(({ area }) => area),
      [4, 4, 4, 4, 4, 4],
    );
  });

  test("one axis gives an interval, and two a polygon", () => {
    const line = wrenchSpace(graspOf([onBall([1, 0, 0], 0), onBall([-1, 0, 0], 0, { strength: 0.25 })]), {
      axes: ["fx"],
    });
    expectNear([line.epsilon, line.volume, ...line.weakest], [0.25, 1.25, 1]);
    const square = wrenchSpace(sixFaces(0), { axes: ["fz", "fx"] });
    expectNear([square.volume, square.area], [2, 4 * Math.SQRT2]);
  });

  test("gravity takes from what the grasp can spare, until it falls", () => {
    const under = (weight) => graspEpsilon(sixFaces(0), { axes: FORCES, space: "lInf", gravity: [0, 0, -weight] });
    expectNear([under(0.3).epsilon, ...under(0.3).weakest], [0.7, 0, 0, 1]);
    expect([under(1).forceClosure, under(1.5).forceClosure]).toEqual([false, false]);
  });

  test("a flat space has its dimension, no volume, and two sides", () => {
    const flat = wrenchSpace(graspOf(SIX_SIDES.slice(0, 4).map((side) => onBall(side, 0))), { axes: FORCES });
    expect(flat).toMatchObject({ ...NONE, dimension: 2 });
    expectRelative(flat.area, 4);
    expect(wrenchSpace(pinch()).dimension).toBe(5);
    expect(wrenchSpace(graspOf([onBall([1, 0, 0], 0)]))).toMatchObject({ ...NONE, dimension: 0, area: 0 });
  });
});

describe("degenerate grasps", () => {
  test.each([
    ["no contacts", graspOf([])],
    ["one contact", graspOf([onBall([0, 0, 1])])],
    ["one contact many times", graspOf(Array(40).fill(onBall([0, 0, 1])))],
    ["a frictionless ball", graspOf(vec3.spreadDirections(50).map((side) => onBall(side, 0)))],
    ["contacts at the centre of mass", graspOf(SIX_SIDES.map((side) => onBall(side, 1, { position: vec3.ZERO })))],
    [
      "contacts in a line",
      graspOf(SIX_SIDES.map((side, at) => onBall(side, 1, { position: [at / 70, at / 30, at / 90] }))),
    ],
  ])("%s is flat", (_, grasp) => {
    expect(graspQuality(grasp)).toEqual({ l1: NONE, lInf: NONE });
  });

  test("the origin on the boundary is no force closure", () => {
    // Each cone's top edge is level, so nothing can be lifted.
    const contacts = [0, 1, 2].map((third) => {
      const turn = transform.from(mat3.fromAxisAngle([0, 0, 1], (2 * Math.PI * third) / 3), vec3.ZERO);
      const [c, s] = [Math.cos(Math.atan(0.5)), Math.sin(Math.atan(0.5))];
      return movedContact({ position: [RADIUS, 0, 0], normal: [-c, 0, -s], tangent: [-s, 0, c], friction: 0.5 }, turn);
    });
    for (const space of SPACE_KINDS) {
      expect(graspEpsilon(graspOf(contacts), { space })).toMatchObject({ forceClosure: false, epsilon: 0 });
      expect(hasForceClosure(graspOf(contacts.map((c) => ({ ...c, friction: 0.500001 }))), { space })).toBe(true);
    }
  });

  test.each([1e-20, 1e-6, 1e6, 1e20])("a torque radius %d times as large loses no precision", (factor) => {
    const [plain, scaled] = [1, factor].map((by) => wrenchSpace(sixFaces(0.5, { torqueRadius: RADIUS * by })));
    // The ball that fits becomes a thin disc, within the slice where the larger half of the wrench is zero.
    const smaller = (normal) => Math.hypot(...(factor > 1 ? normal.slice(3) : normal.slice(0, 3)));
    const limit = Math.min(...plain.facets.map(({ normal, offset }) => offset / smaller(normal)));
    expectRelative(scaled.volume, plain.volume / factor ** 3);
    expectRelative(scaled.epsilon, limit / Math.max(1, factor), 1e-6);
  });

  test("a very little friction still closes", () => {
    const [thin, thinner] = [1e-5, 1e-7].map((friction) => wrenchSpace(sixFaces(friction)));
    expectRelative(thinner.epsilon, thin.epsilon / 100, 1e-4);
    expectRelative(thinner.volume, thin.volume / 100 ** 3, 1e-3);
  });

  test("a large L-infinity space has epsilon and a reason for having no volume", () => {
    const grasp = graspOf(Array(3).fill(sixFaces().contacts).flat());
    const { lInf } = graspQuality(grasp, ["lInf"]);
    expect(lInf).toMatchObject({ forceClosure: true, volume: null, reason: expect.stringContaining("59049") });
    expectRelative(lInf.epsilon, 3 * graspEpsilon(sixFaces(), { space: "lInf" }).epsilon);
    expect(() => wrenchSpace(grasp, { space: "lInf" })).toThrow(InputError);
  });

  test.each([
    [sixFaces(NaN), {}, /contacts\[0\]/],
    [sixFaces(-1), {}, /contacts\[0\]/],
    [sixFaces(1, { torqueRadius: 0 }), {}, /torqueRadius is 0/],
    [sixFaces(1, { coneEdges: 2.5 }), {}, /coneEdges/],
    [sixFaces(), { axes: ["fx", "fx"] }, /each once/],
    [sixFaces(), { space: "linf" }, /Did you mean "lInf"/],
    [sixFaces(), { gravity: [0, NaN, 0] }, /gravity/],
  ])("bad input %# is refused", (grasp, options, message) => {
    expect(() => graspEpsilon(grasp, options)).toThrow(message);
  });
});

describe.each(SPACE_KINDS)("properties of %s", (space) => {
  const forGrasps = (most, check) =>
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 2, max: most }), (seed, count) => {
        const random = seededRandom(seed);
        check(randomGrasp(random, count), random);
      }),
      { numRuns: 60 },
    );

  test("a rigid motion changes neither force closure nor epsilon", () => {
    forGrasps(7, (grasp, random) => {
      const motion = transform.from(mat3.fromAxisAngle(randomDirection(random), 6 * random()), randomDirection(random));
      const contacts = grasp.contacts.map((contact) => movedContact(contact, motion));
      const before = graspEpsilon(grasp, { space });
      const after = graspEpsilon(graspOf(contacts, { centerOfMass: transform.translation(motion) }), { space });
      expect(after.forceClosure).toBe(before.forceClosure);
      expect(after.epsilon).toBeCloseTo(before.epsilon, 10);
      expect(hasForceClosure(graspOf(contacts), { space })).toBe(before.forceClosure);
    });
  });

  test("another contact never lowers epsilon", () => {
    forGrasps(7, (grasp, random) => {
      const more = graspOf([...grasp.contacts, randomContact(random)]);
      expect(graspEpsilon(more, { space }).epsilon).toBeGreaterThan(graspEpsilon(grasp, { space }).epsilon - 1e-12);
    });
  });

  test("no wrench goes farther than epsilon along the weakest direction", () => {
    forGrasps(4, (grasp) => {
      const { epsilon, weakest } = graspEpsilon(grasp, { space });
      expectRelative(Math.hypot(...weakest), 1);
      expect(Math.max(0, reachAlong(listedWrenches(grasp, space), weakest))).toBeCloseTo(epsilon, 9);
    });
  });

  test("every facet touches the space, and the facets close", () => {
    const grasp = randomGrasp(seededRandom(3), 3, { coneEdges: 4 });
    const { facets, volume } = wrenchSpace(grasp, { space });
    const points = listedWrenches(grasp, space);
    expectNear(
      facets.map(({ normal }) => reachAlong(points, normal)),
      facets.map(({ offset }) => offset),
    );
    expectRelative(
      facets.reduce((sum, { area, offset }) => sum + (area * offset) / 6, 0),
      volume,
    );
  });
});

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../host/math/random.js";
import * as vec3 from "../../host/math/vec3.js";
import * as joint from "../../host/model/joints/joint.js";
import * as state from "../../host/model/joints/state.js";
import { descendantJoints, descendantLinks } from "../../host/model/joints/tree.js";
import { jointVariables } from "../../host/model/joints/variables.js";
import { loadRobot } from "../../host/model/load.js";
import { expectNear, save } from "../files/support.js";
import { limb, mimic, names, urdf } from "./support.js";

const { PI, SQRT1_2 } = Math;

/** The first `bounded` variables run from `min` to `max`. */
function model(type, bounded = 0, min = -1, max = 2, axis = vec3.normalize([1, 2, 3])) {
  const variables = jointVariables("j", type).map((free, index) => ({
    ...free,
    maxVelocity: 2,
    ...(index < bounded && { min, max }),
  }));
  return { type, axis, variables };
}

const MODELS = {
  fixed: model("fixed"),
  revolute: model("revolute", 1, 0.5, 5),
  continuous: model("continuous"),
  prismatic: model("prismatic", 1),
  planar: model("planar", 2),
  floating: model("floating", 3),
};

describe.each(Object.entries(MODELS))("a %s joint", (_, one) => {
  const forSamples = (check) =>
    fc.assert(
      fc.property(fc.integer(), fc.double({ min: 0, max: 1, noNaN: true }), (seed, t) => {
        const random = seededRandom(seed);
        check(joint.randomValues(one, random), joint.randomValues(one, random), t, random);
      }),
    );

  test("has default and random values in bounds, no farther apart than its extent", () => {
    expect(joint.satisfiesBounds(one, joint.defaultValues(one))).toBe(true);
    forSamples((a, b) => {
      expect(a).toHaveLength(one.variables.length);
      expect(joint.satisfiesBounds(one, a)).toBe(true);
      expect(joint.distance(one, a, b, 0.3)).toBeLessThanOrEqual(joint.extent(one, 0.3));
    });
  });

  test("samples nearby within the reach and the bounds", () => {
    forSamples((a, _b, reach, random) => {
      const near = joint.randomValuesNear(one, a, reach, random, 3);
      expect(joint.satisfiesBounds(one, near)).toBe(true);
      expect(joint.distance(one, a, near, 3)).toBeLessThanOrEqual(reach + 1e-9);
    });
  });

  test("interpolates along the shortest way at a steady rate", () => {
    forSamples((a, b, t) => {
      const [between, whole] = [joint.interpolate(one, a, b, t), joint.distance(one, a, b)];
      expectNear(
        [joint.distance(one, a, between), joint.distance(one, between, b)],
        [t * whole, (1 - t) * whole],
        1e-9,
      );
    });
  });

  test("gets its values back from its transform", () => {
    forSamples((a) => expectNear(joint.distance(one, a, joint.fromTransform(one, joint.toTransform(one, a))), 0, 1e-9));
  });
});

test("bounds clamp, wrap or normalise", () => {
  expect(joint.defaultValues(MODELS.revolute)).toEqual([0.5]);
  expect(joint.defaultValues(MODELS.floating)).toEqual([0, 0, 0, 0, 0, 0, 1]);
  expect([0, 0.2].map((margin) => joint.satisfiesBounds(MODELS.revolute, [5.1], margin))).toEqual([false, true]);
  expect(joint.satisfiesBounds(MODELS.continuous, [NaN])).toBe(false);
  expectNear(joint.enforceBounds(MODELS.planar, [5, -5, 1.5 * PI]), [2, -1, -PI / 2]);
  expectNear(joint.enforceBounds(MODELS.floating, [0, 0, 9, 0, 0, 3, 3]), [0, 0, 2, 0, 0, SQRT1_2, SQRT1_2]);
  expect(joint.satisfiesVelocityBounds(MODELS.planar, [0, -3, 0])).toBe(false);
  expect(joint.enforceVelocityBounds(MODELS.planar, [1, -3, 3])).toEqual([1, -2, 2]);
});

test("distances go the short way round only where there are no end stops", () => {
  expectNear(joint.distance(MODELS.continuous, [3], [-3]), 2 * PI - 6);
  expectNear(joint.distance(model("revolute", 1, -4, 4), [3], [-3]), 6);
  expectNear(joint.distance(MODELS.planar, [0, 0, 0], [0.3, 0.4, 1], 0.1), 0.6);
  expectNear(joint.distance(MODELS.floating, [0, 0, 0, 0, 0, 0, -1], [0, 0, 1, 0, 0, SQRT1_2, SQRT1_2], 2), 1 + PI);
  expectNear(
    [MODELS.revolute, MODELS.continuous, MODELS.planar].map((one) => joint.extent(one)),
    [4.5, PI, 3 * Math.SQRT2 + PI],
  );
});

test("random rotations are uniform", () => {
  const random = seededRandom(1);
  const rest = joint.defaultValues(model("floating"));
  const angles = Array.from({ length: 4000 }, () =>
    joint.distance(model("floating"), rest, joint.randomValues(model("floating"), random)),
  );
  expectNear(angles.reduce((sum, angle) => sum + angle) / angles.length, PI / 2 + 2 / PI, 0.03);
});

describe("a whole robot", () => {
  const load = (options?) =>
    loadRobot(
      save({
        "a.urdf": urdf(
          limb("base", "palm", { type: "planar" }),
          limb("a", "base_link"),
          limb("b", "base_link", mimic("a", 2, 0.1)),
          limb("c", "b_link", mimic("b", -1)),
        ),
      }),
      options,
    );

  test("names its variables, and takes bounds for each", async () => {
    const robot = await load({
      jointLimits: save({ "l.yaml": "joint_limits: { base/x: { min_position: 1, max_position: 2 } }" }),
    });
    expect(names(robot.joints.flatMap(({ variables }) => variables))).toEqual([
      "base/x",
      "base/y",
      "base/theta",
      "a",
      "b",
      "c",
    ]);
    expectNear(state.defaultState(robot), [1, 0, 0, 0, 0.1, -0.1]);
  });

  test("places links through a planar joint", async () => {
    const poses = state.statePoses(await load(), [[1, 2, PI / 2], [0], [0], [0]]);
    expectNear(poses[2], [0, -1, 0, 1.04, 1, 0, 0, 2.04, 0, 0, 1, 0]);
  });

  test("keeps mimic chains in every state that it makes", async () => {
    const robot = await load();
    const [from, again] = [1, 1].map((seed) => state.randomState(robot, seededRandom(seed)));
    const to = state.randomStateNear(robot, from, 0.1, seededRandom(2));
    expect(again).toEqual(from);
    for (const [, [a], [b], [c]] of [from, to, state.interpolateStates(robot, from, to, 0.3)])
      expectNear([b, c], [2 * a + 0.1, -2 * a - 0.1]);
    const clamped = state.enforceStateBounds(robot, [[0, 0, 0], [9], [0], [0]]);
    expect(state.jointsOutOfBounds(robot, clamped)).toEqual([2, 3]);
    expectNear(state.stateDistance(robot, state.defaultState(robot), clamped, [1, 3]), 6);
  });

  test("counts mimics among a joint's descendants", async () => {
    const robot = await load();
    expect([0, 1, 3].map((index) => descendantJoints(robot, index))).toEqual([[1, 2, 3], [2, 3], []]);
    expect(descendantLinks(robot, 2)).toEqual([3, 4]);
  });
});

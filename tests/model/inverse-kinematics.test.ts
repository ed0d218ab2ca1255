import { expect, test } from "vitest";
import * as mat3 from "../../host/math/mat3.js";
import { seededRandom } from "../../host/math/random.js";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { solveIk } from "../../host/model/inverse-kinematics.js";
import { dofJacobian } from "../../host/model/jacobian.js";
import { jointValues, linkPoses } from "../../host/model/kinematics.js";
import { loadHand } from "../../host/model/load.js";
import { expectNear } from "../files/support.js";
import { describeShared, SHARED_HANDS } from "../support/needs.js";
import { FINGER, limb, LIMIT, loadUrdf, mimic, urdf } from "./support.js";

const TIP = [0.04, 0, 0];
const posesAt = (hand, dofValues) => linkPoses(hand, jointValues(hand, dofValues));
const randomPose = (hand, random) => hand.dofs.map(({ min, max }) => min + (max - min) * random());

test("the Jacobian is the derivative of forward kinematics, through couplings", async () => {
  const tilted = { inside: `${LIMIT}<origin xyz="0.01 0.02 0" rpy="0.3 0.5 0.7"/>` };
  const hand = await loadUrdf(
    urdf(
      limb("a", "palm"),
      limb("b", "a_link", { ...tilted, type: "prismatic" }),
      limb("c", "b_link", mimic("a", -0.7)),
      limb("d", "palm"),
    ),
  );
  const [at, step] = [[0.4, 0.02, 0.3], 1e-6];
  dofJacobian(hand, posesAt(hand, at), 3, TIP).forEach(({ linear, angular }, dof) => {
    const [before, after] = [-step, step].map((change) => posesAt(hand, at.with(dof, at[dof] + change))[3]);
    const turn = mat3.toAxisAngle(mat3.multiply(transform.rotation(after), mat3.transpose(transform.rotation(before))));
    expectNear(
      linear,
      vec3.scale(vec3.subtract(transform.apply(after, TIP), transform.apply(before, TIP)), 0.5 / step),
      1e-8,
    );
    expectNear(angular, vec3.scale(turn.axis, (0.5 * turn.angle) / step), 1e-8);
  });
});

test("a two-link finger takes the one elbow that its limits allow", async () => {
  const hand = await loadUrdf(FINGER);
  // Both links are 4 cm, so this point needs a right angle at the elbow, and its range stops at -1 rad.
  const result = solveIk(hand, [{ link: "b_link", point: TIP, position: [0.08, 0.04, 0] }], {
    start: [1.5, -0.9, 0.25],
    tolerance: 1e-10,
  });
  expect(result.solved).toBe(true);
  expectNear(result.dofValues, [0, Math.PI / 2, 0.25], 1e-7);
});

test("a rotation is met together with a position", async () => {
  const hand = await loadUrdf(FINGER);
  const pose = posesAt(hand, [0.2, 1.4, -0.5])[3];
  const { dofValues } = solveIk(hand, [
    { link: "c_link", position: transform.translation(pose), rotation: transform.rotation(pose) },
  ]);
  expectNear(posesAt(hand, dofValues)[3], pose, 1e-4);
});

test("out of reach, it says so and comes as near as it can", async () => {
  const hand = await loadUrdf(FINGER);
  const result = solveIk(hand, [{ link: "c_link", point: TIP, position: [0.04, 0.5, 0] }]);
  expect(result.solved).toBe(false);
  expectNear(result.error, 0.5 - 0.12, 1e-5);
  expect(() => solveIk(hand, [{ link: "c_lnik", position: TIP }])).toThrow(/Did you mean "c_link"/);
  expect(() => solveIk(hand, [{ link: "c_link", position: [NaN, 0, 0] }])).toThrow(/finite targets/);
});

async function reachesEveryTip(source) {
  const hand = await loadHand(source);
  const tips = [...hand.links.keys()].filter((link) => !hand.joints.some(({ parent }) => parent === link));
  const point = [0.01, 0.005, 0];
  const tipsAt = (dofValues) => tips.map((link) => transform.apply(posesAt(hand, dofValues)[link], point));
  const random = seededRandom(3);
  for (let trial = 0; trial < 10; trial++) {
    const wanted = tipsAt(randomPose(hand, random));
    const { dofValues } = solveIk(
      hand,
      tips.map((link, index) => ({ link: hand.links[link].name, point, position: wanted[index] })),
    );
    expectNear(tipsAt(dofValues), wanted, 1e-6);
    expect(hand.dofs.filter(({ min, max }, dof) => dofValues[dof] < min || dofValues[dof] > max)).toEqual([]);
  }
}

test.each(["three-finger", "tendon", "sixteen"])("reaches all the fingertips of %s at once", reachesEveryTip);

describeShared("the published hands", () => {
  test.each(Object.keys(SHARED_HANDS))("reaches all the fingertips of %s at once", (name) =>
    reachesEveryTip(SHARED_HANDS[name]),
  );
});

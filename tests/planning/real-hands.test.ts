// A sample of plans for real and built-in hands, each run on a board. bench/planning.ts has the full set.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { findBlockage } from "../../host/board/precheck.js";
import { compileHand } from "../../host/image/compile.js";
import { seededRandom } from "../../host/math/random.js";
import { jointValues } from "../../host/model/kinematics.js";
import { builtInHands, loadHand } from "../../host/model/load.js";
import { Space } from "../../host/planning/space.js";
import { ProximityDetector } from "../../host/proximity/detector.js";
import { loadPoses } from "../../host/trajectory/load.js";
import { moveBetween } from "../../host/trajectory/retime.js";
import { CoreProbe } from "../../host/virtual/core-probe.js";
import { describeShared, SHARED, SHARED_HANDS } from "../support/needs.js";
import { COMPLETED, planned, posesOf, runFrom } from "./support.js";

/** The first pairs of successive poses between which the straight line is blocked. */
async function blockedPairs(hand, poses, count) {
  const pairs = [];
  for (let index = 1; index < poses.length && pairs.length < count; index++) {
    const pair = [poses[index - 1], poses[index]];
    if (await findBlockage(compileHand(hand), moveBetween(hand, ...pair).knots)) pairs.push(pair);
  }
  return pairs;
}

/** Even in length along the path, from samples of its own. */
function clearanceOf(hand, { trajectory }) {
  const detector = new ProximityDetector(hand);
  const poses = posesOf(trajectory, 400);
  const gaps = poses.map((pose) => detector.leastDistance(jointValues(hand, pose)).distance);
  const steps = poses.map((pose, at) => at && Math.hypot(...pose.map((value, dof) => value - poses[at - 1][dof])));
  const sum = (values) => values.reduce((total, value) => total + value);
  return { least: Math.min(...gaps), mean: sum(gaps.map((gap, at) => gap * steps[at])) / sum(steps) };
}

describeShared("LEAP", () => {
  test("plans between clear poses run on the board, and retraction gains without loss", async () => {
    const hand = await loadHand(SHARED_HANDS.leap);
    const { verdicts } = JSON.parse(readFileSync(`${SHARED}reference/leap.truth.json`, "utf8"));
    const { poses } = await loadPoses(`${SHARED}reference/leap.poses.csv`, hand);
    const clear = poses.filter((_, row) => verdicts[row] === "clear");
    const pairs = await blockedPairs(hand, clear, 3);
    expect(pairs).toHaveLength(3);
    for (const [from, to] of pairs) {
      const [shortest, plan] = [
        await planned(hand, from, to, { retraction: { loops: 0 } }),
        await planned(hand, from, to),
      ];
      const [before, after] = [shortest, plan].map((each) => clearanceOf(hand, each));
      expect(after.mean).toBeGreaterThan(before.mean);
      expect(after.least).toBeGreaterThan(shortest.clearance.least - 1e-8);
      expect(shortest.clearance.least).toBeCloseTo(before.least, 4);
      expect(plan.clearance.mean).toBeCloseTo(after.mean, 4);
      expect(await runFrom(hand, from, plan.trajectory)).toMatchObject(COMPLETED);
    }
  });
});

test.each(builtInHands())("a plan for %s runs on the board, and nothing touches on the way", async (name) => {
  const hand = await loadHand(name);
  const [probe, detector] = [await CoreProbe.open(compileHand(hand)), new ProximityDetector(hand)];
  const [space, random] = [new Space(hand.dofs), seededRandom(1)];
  const poses = Array.from({ length: 1000 }, () => space.sample(random, [])).filter(
    (pose) => !probe.judge(pose) && !detector.firstCollision(jointValues(hand, pose)),
  );
  // Some hands have no straight line that is blocked.
  const [[from, to] = poses] = await blockedPairs(hand, poses, 1);
  const run = await runFrom(hand, from, (await planned(hand, from, to)).trajectory);
  expect(run).toMatchObject(COMPLETED);
  expect(run.minClearance).toBeGreaterThan(0);
});

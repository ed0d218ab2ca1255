// Seeded random full-speed trajectories with no precheck, on the four reference hands. None may end in a contact.
// KNUCKLE_GUARD_RUNS sets how many, in all.
import { expect } from "vitest";
import { randomPose } from "../../bench/tick-motions.js";
import { restPose, trajectoryThrough } from "../../host/index.js";
import { seededRandom } from "../../host/math/random.js";
import { rigTestWith } from "../../host/rig/index.js";
import { describeShared, SHARED_HANDS } from "../../tests/support/needs.js";
import { watchClearance } from "../support/clearance.js";

const RUNS = Number(process.env.KNUCKLE_GUARD_RUNS ?? 40);
const WAYPOINTS = 3;

/** Timed a little too fast for the slowest DOF, so the board takes it at the very limit. */
function randomTrajectory(hand, from, random) {
  const points = [hand.dofs.map(({ min, max }, dof) => Math.min(Math.max(from[dof], min), max))];
  const times = [0];
  while (points.length <= WAYPOINTS) {
    const next = randomPose(hand, random);
    times.push(
      times.at(-1) + Math.max(...hand.dofs.map((dof, at) => Math.abs(next[at] - points.at(-1)[at]) / dof.maxSpeed)),
    );
    points.push(next);
  }
  return trajectoryThrough(hand, times, points);
}

describeShared("random full-speed trajectories", () => {
  const rigTest = rigTestWith({ target: "node" });

  rigTest.for(Object.keys(SHARED_HANDS))("never bring %s into contact", { timeout: 0 }, async (name, { withRig }) => {
    await withRig({ hand: SHARED_HANDS[name] }, async (rig) => {
      const { board, hand } = rig;
      const random = seededRandom(name.length + name.charCodeAt(0));
      const watch = watchClearance(rig);
      const home = trajectoryThrough(hand, [0], [restPose(hand)]);
      const endings = [];
      // Every other run starts where the last ended, which after a stop is at the very margin.
      while (endings.length < RUNS / 4) {
        const run = await board.follow(randomTrajectory(hand, board.state.setPoint, random), { precheck: false });
        await rig.runFor({ seconds: 0.05 });
        endings.push(run.faults[0]?.code ?? "completed");
        await board.clearFault();
        await board.enable();
        if (endings.length % 2 === 0) expect((await board.follow(home)).faults).toEqual([]);
      }
      expect(watch.touched).toBe(false);
      expect(watch.least).toBeGreaterThan(0);
      expect(endings).toContain("guard");
      expect(endings.filter((ending) => ending !== "guard" && ending !== "completed")).toEqual([]);
    });
  });
});

// The two example hands, through their real drivers.
import { expect } from "vitest";
import { fingersOf, follow, measure, shortcomings } from "../../host/cli/demo/story.js";
import { loadTrajectory } from "../../host/index.js";
import { restPose } from "../../host/model/kinematics.js";
import { DEMO_OBJECT } from "../../host/plant/objects.js";
import { rigTestWith } from "../../host/rig/index.js";
import { describeShared, SHARED, SHARED_HANDS } from "../../tests/support/needs.js";
import { leap, THREE_FINGER } from "../support/wired.js";

const rigTest = rigTestWith({ needs: ["plant"] });

describeShared("LEAP on 16 Dynamixels", () => {
  rigTest.for(["position", "current"])("follows leap-wave.csv in %s mode", async (mode, { withRig }) => {
    await withRig({ hand: leap(SHARED_HANDS.leap, { mode }) }, async (rig) => {
      const { bus } = rig.devices;
      let touched = false;
      rig.onTick(() => (touched ||= rig.plant.touchesItself()));
      const run = await rig.board.follow(await loadTrajectory(`${SHARED}trajectories/leap-wave.csv`, rig.hand));
      expect(run).toMatchObject({ completed: true, faults: [] });
      // Two and seven of the servos' counts.
      expect(run.rmsError).toBeLessThan(0.003);
      expect(run.maxError).toBeLessThan(0.011);
      expect(run.ticks).toBeLessThan(5100);
      expect({ touched, collisions: bus.collisions, servos: bus.servos.length }).toEqual({
        touched: false,
        collisions: 0,
        servos: 16,
      });
    });
  });
});

rigTest("the three-finger hand on H-bridges wraps round the demo's cylinder, and lets go", async ({ withRig }) => {
  await withRig({ hand: THREE_FINGER }, async (rig) => {
    const { board, plant, hand, devices } = rig;
    const story = {};
    const take = follow(story, () => undefined);
    await rig.place(DEMO_OBJECT);
    board.onState((state) => take(measure(hand, plant, DEMO_OBJECT.name, state, state.time)));
    await board.press(Object.fromEntries(fingersOf(hand).map(({ name }) => [name, 0.6])));
    await rig.runUntil(() => story["tip-contact"] ?? board.state.fault);
    await rig.runFor({ seconds: 0.6 });
    expect(plant.isHeld(DEMO_OBJECT.name)).toBe(true);
    expect(Math.min(...devices.forces.slice(0, 3))).toBeGreaterThan(0.5);
    const { faults } = await board.moveTo(restPose(hand), { speed: 0.4 });
    expect(faults).toEqual([]);
    expect(shortcomings(story)).toEqual([]);
  });
});

// What each transmission does when a joint is blocked, by the plant's own angles, and what the board makes of it.
import { describe, expect } from "vitest";
import { DEMO_OBJECT } from "../host/plant/objects.js";
import { rigTest, rigTestWith } from "../host/rig/index.js";
import { each, near, settleAt } from "./support/motion.js";
import { withInertia, withSensing } from "./support/hands.js";
import { loadHand } from "../host/index.js";

/** In radians: the encoders' steps, and the give in the plant's gears. */
const RANGE_TOLERANCE = 0.005;

/** Runs `work`, and meanwhile asks the board again and again where the joints are. Gives the widest range it said. */
async function checkingRanges(rig, work) {
  const recent = [];
  const stopWatching = rig.onTick(() => recent.push(rig.plant.jointValues()));
  const misses = [];
  let widest = 0;
  let done = false;
  async function keepAsking() {
    await rig.runFor({ ticks: 2 });
    while (!done) {
      for (const { name, min, max } of await rig.board.joints()) {
        // The answer is from the reading that began the tick before the one that carried it.
        const angle = recent.at(-3)[rig.hand.joints.findIndex((joint) => joint.name === name)];
        if (Math.max(min - angle, angle - max) > RANGE_TOLERANCE)
          misses.push({ tick: rig.tick, name, angle, min, max });
        widest = Math.max(widest, max - min);
      }
      await rig.runFor({ ticks: 4 });
    }
  }
  const asking = keepAsking();
  await work().finally(async () => {
    done = true;
    await asking;
    stopWatching();
  });
  expect(misses.slice(0, 3)).toEqual([]);
  return widest;
}

async function estimateOf(rig, joint) {
  return (await rig.board.joints()).find(({ name }) => name === joint);
}

rigTest("a rigid DOF stops whole when one of its joints is blocked", async ({ rig }) => {
  rig.plant.block("finger_2_spread", "positive", 0.3);
  await checkingRanges(rig, () => settleAt(rig, { spread: 0.5 }));
  expect(rig.plant.jointAngle("finger_2_spread")).toEqual(near(0.3, 0.002));
  expect(rig.plant.jointAngle("finger_1_spread")).toEqual(near(-0.3, 0.002));
  expect(rig.board.state.blocked).toEqual(["spread"]);
});

rigTestWith({ plantHand: async () => withInertia(await loadHand("three-finger"), 3) })(
  "a finger with three times its inertia is not taken to have slipped its clutch as it speeds up",
  async ({ rig }) => {
    await checkingRanges(rig, () => settleAt(rig, { finger_1: 1.2 }, { speed: 1 }));
    expect(rig.board.state.declutched).toEqual([]);
  },
);

rigTest("a drag on the motor passes for a slipped clutch only until the finger runs free", async ({ rig }) => {
  const moving = rig.board.moveTo({ finger_1: 1.4 }, { speed: 0.2 });
  const step = rig.plant.step.bind(rig.plant);
  const dof = rig.hand.dofs.findIndex(({ name }) => name === "finger_1");
  const { breakawayTorque, share, joint } = rig.hand.dofs[dof].joints[0];
  const dragged = () => rig.plant.motorPosition("finger_1") < 0.5;
  rig.plant.step = (forces) =>
    step(Array.from(forces).with(dof, forces[dof] - (dragged() ? breakawayTorque * share : 0)));
  await rig.runUntil(() => rig.board.state.declutched.length > 0);
  await moving;
  expect(rig.plant.isDeclutched(rig.hand.joints[joint].name)).toBe(false);
  expect(rig.board.state.declutched).toEqual([]);
});

describe.each([
  ["the motor's encoder alone", {}],
  ["joint sensors", { sensor: true }],
  ["contact switches", { contactSwitch: true }],
])("with %s", (_, sensing) => {
  const handTest = (name) => rigTestWith({ hand: async () => withSensing(await loadHand(name), sensing) });
  const breakaway = handTest("three-finger");
  const compliant = handTest("tendon");

  breakaway("a breakaway finger wraps, and engages again where it let go", async ({ rig }) => {
    const [inner, outer] = ["inner", "outer"].map((joint) => () => rig.plant.jointAngle(`finger_3_${joint}`));
    rig.plant.block("finger_3_inner", "positive", 0.5);
    await checkingRanges(rig, async () => {
      await settleAt(rig, { finger_3: 1.2 });
      expect([inner(), outer()]).toEqual([near(0.5, 0.005), near(0.75 * 1.2, 0.015)]);
      expect(rig.board.state.declutched).toEqual(["finger_3_inner"]);
      const estimate = await estimateOf(rig, "finger_3_inner");
      expect(estimate).toMatchObject({ value: near(0.5, 0.04), staticTorque: near(0.4, 1e-6) });

      // The inner link has nothing to stop it now, and still waits for the motor.
      rig.plant.unblock("finger_3_inner");
      await settleAt(rig, { finger_3: 0.6 });
      expect([inner(), outer()]).toEqual([near(0.5, 0.005), near(0.75 * 0.6, 0.015)]);
      await settleAt(rig, { finger_3: 0.4 });
      expect([inner(), outer()]).toEqual([near(0.4, 0.005), near(0.75 * 0.4, 0.005)]);
      expect(rig.board.state.declutched).toEqual([]);
    });
  });

  breakaway("a block while it opens stops the whole breakaway finger", async ({ rig }) => {
    await settleAt(rig, { finger_3: 0.6 }, { speed: 1 });
    rig.plant.block("finger_3_inner", "negative", 0.4);
    await checkingRanges(rig, () => settleAt(rig, { finger_3: 0.2 }));
    expect(rig.plant.jointAngle("finger_3_outer")).toEqual(near(0.75 * 0.4, 0.005));
    expect(rig.board.state).toMatchObject({ blocked: ["finger_3"], declutched: [] });
  });

  breakaway("all three fingers wrap round a cylinder and let it go", async ({ rig }) => {
    await rig.place(DEMO_OBJECT);
    const fingers = each(rig.hand, /finger/, () => 0.8);
    await checkingRanges(rig, async () => {
      await rig.board.press(fingers, { speed: 1 });
      await rig.board.until(({ blocked }) => blocked.length === 3);
      for (const finger of Object.keys(fingers)) {
        expect(rig.plant.jointAngle(`${finger}_inner`)).toEqual(near(1.23, 0.02));
        expect(rig.plant.jointAngle(`${finger}_outer`)).toEqual(near(0.75 * 2.19, 0.02));
      }
      expect(rig.board.state.declutched).toHaveLength(3);
      await settleAt(rig, [0, 0, 0, 0], { speed: 1 });
    });
    expect(rig.plant.jointValues()).toEqual(rig.hand.joints.map(() => near(0, 0.005)));
  });

  compliant("a compliant finger conforms, and springs back", async ({ rig }) => {
    const angles = () => ["inner", "middle", "outer"].map((joint) => rig.plant.jointAngle(`finger_3_${joint}`));
    // The hand file's offsets and shares. The springs sag under the finger's weight by up to 0.06 rad.
    const shaped = (inner, pull) => [0.35 + inner, 0.2 + 0.7 * pull, 0.2 + 0.6 * pull].map((to) => near(to, 0.06));
    rig.plant.block("finger_3_inner", "positive", 0.65);
    const widest = await checkingRanges(rig, async () => {
      await settleAt(rig, { finger_3: 0.55 });
      // The tendon's length: the inner joint has 0.2 of the springs' 0.3144 N·m/rad, and the others take up the rest.
      const share = 0.2 / 0.3144;
      expect(angles()).toEqual(shaped(0.3, (rig.plant.motorPosition("finger_3") - 0.3 * share) / (1 - share)));
      expect(angles()[1]).toBeGreaterThan(0.2 + 0.7 * 0.55 + 0.25);

      await settleAt(rig, { finger_3: 0.1 });
      await rig.runFor({ seconds: 0.1 });
      expect(angles()).toEqual(shaped(0.1, 0.1));
    });
    if (sensing.sensor) expect(widest).toBe(0);
  });

  compliant("five compliant fingers close round a ball and let it go", async ({ rig }) => {
    await rig.place("sphere", { free: false });
    await checkingRanges(rig, async () => {
      await rig.board.press(
        each(rig.hand, /finger/, () => 0.4),
        { speed: 1 },
      );
      await rig.runFor({ seconds: 0.9 });
      expect(rig.plant.isHeld("sphere")).toBe(true);
      await settleAt(rig, [0, 0, 0, 0, 0], { speed: 1 });
    });
    expect(rig.plant.contacts()).toEqual([]);
  });
});

// The board's guard, with the precheck off, judged by the plant's own contacts and by exact geometry.
import { describe, expect } from "vitest";
import { crowdedMotion } from "../bench/tick-motions.js";
import { loadTrajectory } from "../host/index.js";
import { rigTestWith } from "../host/rig/index.js";
import { limb, loadYaml, urdf } from "../tests/model/support.js";
import { describeShared, SHARED, SHARED_HANDS } from "../tests/support/needs.js";
import { clearance, watchClearance } from "./support/clearance.js";
import { builtIn, model } from "./support/hands.js";
import { largest, mean, reportedFault, settleAt } from "./support/motion.js";

const UNCHECKED = { precheck: false, speed: 1 };

describeShared("on LEAP", () => {
  const rigTest = rigTestWith({ hand: SHARED_HANDS.leap });
  const follow = async (rig, file) =>
    rig.board.follow(await loadTrajectory(`${SHARED}trajectories/${file}`, rig.hand), UNCHECKED);

  rigTest("stops leap-cross short of contact, names the pair, and lets the hand go back", async ({ rig }) => {
    const watch = watchClearance(rig);
    const run = await follow(rig, "leap-cross.csv");
    await rig.runFor({ seconds: 0.2 });
    expect(run.faults).toMatchObject([{ code: "guard", pair: ["fingertip", "fingertip_2"] }]);
    expect(watch.touched).toBe(false);
    expect(watch.least).toBeGreaterThan(0.0015);
    expect(watch.least).toBeLessThan(0.004);

    await rig.board.clearFault();
    await rig.board.enable();
    await settleAt(rig, { 0: 0, 4: 0 }, UNCHECKED);
    expect(clearance(rig)).toBeGreaterThan(0.005);
  });

  rigTest("costs leap-wave no time and no accuracy", async ({ withRig }) => {
    const guarded = await withRig({}, (rig) => follow(rig, "leap-wave.csv"));
    const hand = model(SHARED_HANDS.leap, { guard: { exclude: [["*", "*"]] } });
    const unguarded = await withRig({ hand }, (rig) => follow(rig, "leap-wave.csv"));
    expect([guarded.completed, unguarded.completed]).toEqual([true, true]);
    expect(guarded.ticks).toBeLessThanOrEqual(unguarded.ticks * 1.05);
    expect(guarded.rmsError).toBeLessThan(Math.min(unguarded.rmsError * 1.05, 0.01));
  });
});

describe("on the 16-DOF hand", () => {
  const rigTest = rigTestWith({ hand: "sixteen" });
  const FINGERS = { pair: [expect.stringMatching(/^(index|middle)/), expect.stringMatching(/^(index|middle)/)] };
  // A rising `index_spread` swings the index finger towards the middle one.

  rigTest("brakes along the path, so the DOFs keep their proportions", async ({ rig }) => {
    const goal = { index_spread: 0.3, ring_mcp: 1.2 };
    await settleAt(rig, { index_spread: 0, ring_mcp: 0 });
    const states = await rig.telemetry(() => rig.board.moveTo(goal, UNCHECKED));
    const [spread, ring] = Object.keys(goal).map((name) => rig.hand.dofs.findIndex((dof) => dof.name === name));
    expect(rig.board.state.fault).toMatchObject({ code: "guard", ...FINGERS });
    expect(largest(states.map(({ setPoint }) => setPoint[ring] - 4 * setPoint[spread]))).toBeLessThan(1e-5);
  });

  rigTest("passes a path that grazes its margins, once the precheck has", async ({ rig }) => {
    expect(await rig.board.follow(await crowdedMotion(rig.hand))).toMatchObject({ completed: true, faults: [] });
  });

  rigTest("reports the least gap and its pair", async ({ rig }) => {
    await rig.board.moveTo({ index_spread: 0.3 }, UNCHECKED);
    await rig.runFor({ seconds: 0.3 });
    const { closest } = rig.board.state;
    expect(closest).toMatchObject(FINGERS);
    // The guard's shapes stand up to a millimetre off each link.
    expect(closest.gap).toBeLessThan(clearance(rig) + 1e-4);
    expect(closest.gap).toBeGreaterThan(clearance(rig) - 0.002);
  });

  rigTest("stops for a finger that is not where its set point is", async ({ rig }) => {
    const together = { index_spread: 0.3, middle_spread: 0.3, middle_mcp: 0, ring_mcp: 1.4 };
    await settleAt(rig, { ring_mcp: 1.4 });
    await settleAt(rig, together, { speed: 0.3 });
    await settleAt(rig, { index_spread: 0, middle_spread: 0 });
    const watch = watchClearance(rig);
    rig.plant.block("middle_spread", "positive");
    const run = await rig.board.moveTo(together, { speed: 0.3 });
    await rig.runFor({ seconds: 0.2 });
    expect(run.faults).toMatchObject([{ code: "guard", ...FINGERS }]);
    expect(watch.touched).toBe(false);
  });

  rigTest("stops a DOF in force mode", async ({ rig }) => {
    const watch = watchClearance(rig);
    await rig.board.press({ index_spread: 0.3 }, { rampTime: 0, speed: 1 });
    expect(await reportedFault(rig)).toMatchObject({ code: "guard", ...FINGERS });
    await rig.runFor({ seconds: 0.3 });
    expect(watch.touched).toBe(false);
  });

  rigTest.for(["press", "grasp"])("is not worn down by a %s that is tried again and again", async (motion, { rig }) => {
    const force = { index_spread: 0.2 };
    const angles = [];
    for (let attempt = 0; attempt < 16; attempt++) {
      await (motion === "press" ? rig.board.press(force) : rig.board.grasp({ force }));
      await rig.board.until(({ moving }) => !moving);
      await rig.board.clearFault();
      await rig.board.enable();
      angles.push(rig.plant.jointAngle("index_spread"));
    }
    expect(rig.plant.touchesItself()).toBe(false);
    expect(angles[15]).toBeCloseTo(angles[11], 3);

    await rig.board.hold();
    await rig.board.enable();
    await rig.board.press({ index_spread: -0.2 });
    await rig.runUntil(() => rig.plant.jointAngle("index_spread") < 0, { seconds: 1 });
  });

  const MOVES = {
    paths: (rig, pose) => rig.board.moveTo(pose, UNCHECKED),
    "live targets": async (rig, pose) => {
      (await rig.board.track()).set(pose);
      await rig.runFor({ seconds: 0.3 });
      await rig.board.hold();
    },
  };

  rigTest.for(Object.keys(MOVES))("is not worn down by %s that count on a blocked finger", async (kind, { rig }) => {
    await settleAt(rig, { ring_mcp: 1.4, index_spread: 0, middle_spread: 0, middle_mcp: 0 });
    rig.plant.block("middle_spread", "positive");
    let touched = false;
    rig.onTick(() => (touched ||= rig.plant.touchesItself()));
    for (let attempt = 0; attempt < 8; attempt++) {
      await MOVES[kind](rig, { index_spread: 0.3, middle_spread: 0.3 });
      await rig.board.clearFault();
      await rig.board.enable();
    }
    expect(touched).toBe(false);
    await MOVES[kind](rig, { index_spread: 0, middle_spread: 0 });
    expect(rig.plant.jointAngle("index_spread")).toBeLessThan(0.01);
  });

  async function enableInContact(rig) {
    rig.plant.push("index_tip", [-0.5, 0, 0]);
    rig.plant.block("middle_spread");
    await rig.runUntil(() => rig.plant.touchesItself());
    await rig.runFor({ seconds: 0.2 });
    await rig.board.enable();
    rig.plant.release();
    await rig.runFor({ seconds: 0.1 });
  }

  rigTest("lets a press part fingers that lie against each other", async ({ withRig }) => {
    await withRig({ enable: false, hand: builtIn("sixteen", { gravity: [0, 0, 0] }) }, async (rig) => {
      await enableInContact(rig);
      await rig.board.press({ index_spread: -0.2 });
      await rig.runFor({ seconds: 0.3 });
      expect(rig.board.state.fault).toBeUndefined();
      expect(rig.plant.jointAngle("index_spread")).toBeLessThan(0);
    });
  });

  rigTest("lets fingers that lie against each other part, but not press closer", async ({ withRig }) => {
    await withRig({ enable: false, hand: builtIn("sixteen", { gravity: [0, 0, 0] }) }, async (rig) => {
      await enableInContact(rig);
      const from = rig.plant.jointAngle("index_spread");

      const closer = await rig.board.moveTo({ index_spread: from + 0.05 }, UNCHECKED);
      expect(closer.faults).toMatchObject([{ code: "guard" }]);
      expect(rig.plant.jointAngle("index_spread")).toBeCloseTo(from, 2);
      await rig.board.clearFault();
      await rig.board.enable();
      await settleAt(rig, { index_spread: from - 0.1 });
      expect(clearance(rig)).toBeGreaterThan(0.003);
    });
  });

  rigTest("keeps the hand file's margin from an obstacle", async ({ withRig }) => {
    const obstacles = [{ name: "shelf", box: [0.4, 0.4, 0.01], xyz: [0, 0.1, 0.09] }];
    const hand = builtIn("sixteen", { guard: { obstacles, margins: { shelf: 0.01 } } });
    await withRig({ hand }, async (rig) => {
      const watch = watchClearance(rig, (a, b) => a === "shelf" || b === "shelf");
      const run = await rig.board.moveTo({ middle_mcp: 1.5 }, UNCHECKED);
      expect(run.faults).toMatchObject([{ code: "guard", pair: expect.arrayContaining(["shelf"]) }]);
      expect(watch.least).toBeGreaterThan(0.0075);
      expect(watch.least).toBeLessThan(0.015);
    });
  });

  const PINCH = {
    index_mcp: 1.12,
    index_pip: 1.37,
    index_dip: 0.65,
    thumb_oppose: 0.9,
    thumb_twist: 0.68,
    thumb_mcp: 1.25,
    thumb_ip: 0.2,
  };
  const pinchForce = (rig) =>
    rig.plant
      .contacts()
      .filter(({ a, b }) => [a, b].sort().join() === "index_tip,thumb_tip")
      .reduce((sum, { force }) => sum + force, 0);

  rigTest.for([1.5, 4])("closes a pinch and holds it at its limit of %f N", async (force, { withRig }) => {
    const hand = builtIn("sixteen", { guard: { touch: [{ pair: ["thumb_tip", "index_tip"], force }] } });
    await withRig({ hand }, async (rig) => {
      const forces = [];
      rig.onTick(() => forces.push(pinchForce(rig)));
      await settleAt(rig, { ...PINCH, index_mcp: 0.8, thumb_mcp: 0.9 });
      await settleAt(rig, { index_mcp: 1.18, thumb_mcp: 1.3 });
      await rig.runFor({ seconds: 2 });
      expect(rig.board.state).toMatchObject({ mode: "enabled", touching: true });
      expect(mean(forces.slice(-1000)) / force).toBeGreaterThan(0.85);
      expect(mean(forces.slice(-1000)) / force).toBeLessThan(1.1);
      expect(largest(forces)).toBeLessThan(force + 1);

      await settleAt(rig, { index_mcp: 0.8, thumb_mcp: 0.9 });
      expect([pinchForce(rig), rig.board.state.touching]).toEqual([0, false]);
    });
  });
});

describe("on a tendon finger whose joints the board cannot see", () => {
  // Free, both joints turn 0.35 rad and miss the peg. With the first held, the second turns five times as far, into it.
  const hand = () =>
    loadYaml(
      `gravity: [0, 0, 0]
dofs: { finger: { coupling: compliant, joints: [{ name: a, stiffness: 0.4 }, { name: b, ratio: 0.25, stiffness: 0.1 }] } }
guard: { obstacles: [{ name: peg, sphere: 0.003, xyz: [0.08, 0.038, 0] }] }`,
      { "hand.urdf": urdf(limb("a", "palm"), limb("b", "a_link")) },
    );
  const rigTest = rigTestWith({ hand });

  rigTest("lets it close past a peg", async ({ rig }) => {
    await settleAt(rig, { finger: 0.35 }, { speed: 0.1 });
    expect(rig.plant.jointAngle("b")).toBeCloseTo(0.35, 1);
  });

  rigTest("stops it when a blocked joint could send the other into the peg", async ({ rig }) => {
    const watch = watchClearance(rig);
    rig.plant.block("a", "positive");
    const run = await rig.board.moveTo({ finger: 0.35 }, { speed: 0.1 });
    await rig.runFor({ seconds: 0.3 });
    expect(run.faults).toMatchObject([{ code: "guard", pair: expect.arrayContaining(["peg"]) }]);
    expect(rig.plant.jointAngle("b")).toBeGreaterThan(0.3);
    expect(watch.least).toBeGreaterThan(0);
  });
});

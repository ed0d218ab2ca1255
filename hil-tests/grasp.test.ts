// The board's grasp command: what it finds, how hard it presses, and what a silent host, a stop and a fault do to it.
// The levers meet hard stops, so their forces are known exactly. The built-in hands meet free objects.
import { describe, expect } from "vitest";
import * as transform from "../host/math/transform.js";
import * as vec3 from "../host/math/vec3.js";
import { rigTestWith } from "../host/rig/index.js";
import { LEVER_WEIGHT, levers } from "./support/hands.js";
import { column, largest, mean, near, reportedFault } from "./support/motion.js";

const rigTest = rigTestWith({ needs: ["plant"] });
const leverTest = rigTestWith({ hand: levers(), needs: ["plant"] });

const [LEFT, RIGHT] = [0, 1];
const FINGERS = ["finger_1", "finger_2", "finger_3"];
/** The left lever closes upwards onto a stop, and the right one downwards. */
const BOTH_WAYS = { force: 0.3, to: { left: 0.6, right: -0.6 } };

function blockLevers({ plant }, left = 0.2, right = -0.2) {
  plant.block("left", "positive", left);
  plant.block("right", "negative", right);
}

/** What a lever presses on its stop with: the motor's force, less what carries its weight. */
async function pressure(rig, dof) {
  const trace = await rig.trace(() => rig.runFor({ seconds: 0.05 }));
  return mean(column(trace, "force", dof)) - LEVER_WEIGHT * Math.cos(trace[0].position[dof]);
}

/** Starts a grasp, and lets it run until the fingers are on their way. */
async function beginGrasp(rig, options) {
  const result = rig.board.grasp(options);
  await rig.runUntil(() => rig.board.state.grasp && rig.board.state.position[0] > 0.05);
  return { result };
}

describe("closing", () => {
  leverTest("meets the object in either direction, and presses with the asked force", async ({ rig }) => {
    blockLevers(rig);
    const result = await rig.board.grasp(BOTH_WAYS);
    expect(result).toEqual({
      outcome: "holding",
      contact: ["left", "right"],
      breakaway: [],
      missed: [],
      lost: [],
      faults: [],
    });
    expect([await pressure(rig, LEFT), await pressure(rig, RIGHT)]).toEqual([near(0.3, 0.015), near(-0.3, 0.015)]);
    expect(rig.board.state.moving).toBe(false);
  });

  leverTest("the first to arrive waits with a light touch, and both then ramp together", async ({ rig }) => {
    blockLevers(rig, 0.05, -0.5);
    const trace = await rig.trace(() => rig.board.grasp({ ...BOTH_WAYS, rampTime: 0.4 }));
    const waiting = trace.filter(({ position }) => position[LEFT] > 0.049 && position[RIGHT] > -0.49);
    expect(waiting.length).toBeGreaterThan(200);
    expect(Math.max(...column(waiting.slice(20), "force", LEFT)) - LEVER_WEIGHT).toBeLessThan(0.06);
    const reaches = (dof, force) => trace.findLastIndex((sample) => Math.abs(sample.force[dof] - LEVER_WEIGHT) < force);
    expect(reaches(LEFT, 0.25) - reaches(LEFT, 0.15)).toEqual(near((400 * 0.1) / (0.3 - 0.05), 25));
    expect(reaches(RIGHT, 0.25)).toEqual(near(reaches(LEFT, 0.25), 25));
  });

  leverTest("a DOF that meets nothing stops at its end, and the other still grips", async ({ rig }) => {
    rig.plant.block("left", "positive", 0.2);
    expect(await rig.board.grasp(BOTH_WAYS)).toMatchObject({
      outcome: "holding",
      contact: ["left"],
      missed: ["right"],
    });
    expect(rig.plant.jointAngle("right")).toEqual(near(-0.6, 0.003));
  });

  leverTest("forces by DOF close only those, and a second grasp changes them without letting go", async ({ rig }) => {
    blockLevers(rig);
    await rig.board.grasp({ force: { right: -0.2 } });
    const trace = await rig.trace(() => rig.board.grasp({ force: { right: -0.4 } }));
    expect(Math.max(...column(trace, "position", RIGHT))).toBeLessThan(-0.198);
    expect(await pressure(rig, RIGHT)).toEqual(near(-0.4, 0.015));
    expect(largest(column(trace, "position", LEFT))).toBeLessThan(0.003);
    await rig.board.release();
    expect(rig.board.state.setPoint).toEqual([near(0, 0.003), near(0, 0.003)]);
  });

  rigTest("clutches let go and the tips wrap, with the asked force beyond what the clutches take", async ({ rig }) => {
    await rig.place("cylinder");
    expect(await rig.board.grasp({ force: 0.3 })).toMatchObject({ contact: FINGERS, breakaway: FINGERS, missed: [] });
    const touching = rig.plant.contacts().flatMap(({ a, b }) => [a, b]);
    for (const finger of FINGERS) {
      expect(rig.plant.isDeclutched(`${finger}_inner`)).toBe(true);
      expect(touching).toContain(`${finger}_tip`);
    }
    expect(rig.forces.slice(0, 3)).toEqual(FINGERS.map(() => near(0.4 + 0.3, 0.05)));
  });

  rigTest("a weightless object that one side reaches first is not shoved away", async ({ rig }) => {
    rig.plant.setGravity(vec3.ZERO);
    await rig.board.moveTo({ finger_1: 1, finger_2: 1, finger_3: 0.5 });
    await rig.place("cylinder");
    const place = () => transform.translation(rig.plant.objectPose("cylinder"));
    const before = place();
    expect(await rig.board.grasp()).toMatchObject({ outcome: "holding", contact: FINGERS });
    expect(vec3.distance(place(), before)).toBeLessThan(0.01);
  });

  leverTest("refuses what cannot be done, and moves nothing", async ({ rig }) => {
    const refusals = [
      [{ force: 3 }, /grip force is 3\. Make it at most the limit of 1/],
      [{ force: NaN }, /grip force is NaN/],
      [{ force: { left: -2 } }, /force of "left" is -2/],
      [{ to: { left: 2 } }, /end position of "left" is 2\. Make it from -1.5 to 1.5/],
      [{ to: { lift: 1 } }, /Did you mean "left"/],
      [{ to: {} }, /No DOF would close/],
      [{ speed: 0 }, /speed is 0/],
    ];
    for (const [options, message] of refusals) await expect(rig.board.grasp(options)).rejects.toThrow(message);
    expect(rig.board.state).toMatchObject({ moving: false, grasp: undefined });
  });
});

describe.each(["three-finger", "tendon", "sixteen"])("%s, with the defaults", (hand) => {
  const handTest = rigTestWith({ hand, needs: ["plant"] });

  handTest("holds a cylinder upside down, reports it lost when it is taken, and opens again", async ({ rig }) => {
    const open = rig.board.state.setPoint;
    await rig.place("cylinder");
    const { outcome, contact } = await rig.board.grasp({ force: 0.3 });
    rig.plant.setGravity([0, 0, 9.81]);
    await rig.runFor({ seconds: 0.3 });
    expect([outcome, rig.board.state.grasp.stage, rig.plant.isHeld("cylinder")]).toEqual(["holding", "holding", true]);

    rig.plant.setGravity(rig.hand.gravity);
    rig.plant.remove("cylinder");
    await rig.runUntil(() => rig.board.state.grasp.stage === "lost", { seconds: 0.5 });
    await rig.runUntil(() => !rig.board.state.moving);
    expect(rig.board.state.grasp).toMatchObject({ stage: "lost", contact: [], lost: contact });
    expect((await rig.board.release({ speed: 1 })).completed).toBe(true);
    expect(rig.board.state.setPoint).toEqual(open.map((value) => near(value, 0.003)));
  });
});

describe("the guard", () => {
  rigTestWith({ hand: "sixteen", needs: ["plant"] })("stops an empty hand short of itself", async ({ rig }) => {
    let touched = false;
    rig.onTick(() => (touched ||= rig.plant.touchesItself()));
    expect(await rig.board.grasp({ speed: 2 })).toMatchObject({ outcome: "missed", contact: [], faults: [] });
    expect(touched).toBe(false);
    expect(rig.board.state.closest.gap).toBeLessThan(0.004);
  });

  const obstacles = [{ name: "post", sphere: 0.01, xyz: [0.08, -0.05, -0.04] }];
  const guardedTest = rigTestWith({ hand: levers({ guard: { obstacles } }), needs: ["plant"] });

  guardedTest("stops the DOF that missed, with no fault, while the other grips", async ({ rig }) => {
    rig.plant.block("left", "positive", 0.4);
    let contacts = 0;
    rig.onTick(() => (contacts += rig.plant.contacts().length));
    const result = await rig.board.grasp(BOTH_WAYS);
    expect(result).toMatchObject({ outcome: "holding", contact: ["left"], missed: ["right"], faults: [] });
    // The bar, 10 mm thick, would meet the post at atan(1/2) - asin(15 / 89.4) = 0.295 rad.
    expect(rig.plant.jointAngle("right")).toEqual(near(-0.265, 0.025));
    expect(contacts).toBe(0);
  });

  guardedTest("does not end a hold when a load pushes the stopped DOF nearer", async ({ rig }) => {
    rig.plant.block("left", "positive", 0.4);
    await rig.board.grasp(BOTH_WAYS);
    rig.plant.push("right_bar", [0, 0, -12]);
    await rig.runFor({ seconds: 0.2 });
    expect(rig.board.state.closest.gap).toBeLessThan(0.0005);
    expect(rig.board.state).toMatchObject({ mode: "enabled", grasp: { stage: "holding", contact: ["left"] } });
  });
});

describe("holding", () => {
  leverTest("resists a load greater than its force, and follows an object that gives way", async ({ rig }) => {
    blockLevers(rig);
    await rig.board.grasp({ ...BOTH_WAYS, force: 0.2 });
    rig.plant.push("left_bar", [0, 0, -8]);
    rig.plant.block("right", "negative", -0.25);
    await rig.runFor({ seconds: 0.3 });
    expect(rig.plant.jointAngle("left")).toBeGreaterThan(0.18);
    expect(rig.plant.jointAngle("right")).toEqual(near(-0.25, 0.002));
    expect(await pressure(rig, RIGHT)).toEqual(near(-0.2, 0.015));
    expect(rig.board.state.grasp).toMatchObject({ stage: "holding", contact: ["left", "right"], lost: [] });
  });

  leverTest("keeps its force when the gain is raised", async ({ rig }) => {
    const { kp } = rig.board.tuning("left");
    await rig.board.tune("left", { kp: kp / 4 });
    blockLevers(rig);
    await rig.board.grasp(BOTH_WAYS);
    await rig.board.tune("left", { kp });
    expect(await pressure(rig, LEFT)).toEqual(near(0.3, 0.015));
  });

  // At twice the continuous force, a winding with a time constant of 30 s would overheat in 9 s.
  const slowTest = rigTestWith({ hand: levers({ rateHz: 250 }), needs: ["plant"], recordings: false });

  slowTest("for two minutes at the force limit, eases to what the motors can keep up", async ({ rig }) => {
    blockLevers(rig);
    await rig.board.grasp({ force: 0.95, to: { left: 1.5, right: -1.5 } });
    expect(await pressure(rig, LEFT)).toEqual(near(0.95, 0.03));
    let hottest = 0;
    rig.board.onState(({ heat }) => (hottest = Math.max(hottest, heat)));
    await rig.runFor({ seconds: 120 });
    expect(rig.board.state).toMatchObject({ mode: "enabled", grasp: { stage: "holding", contact: ["left", "right"] } });
    expect(hottest).toBeLessThan(1);
    expect(rig.forces.map(Math.abs)).toEqual([near(0.475, 0.025), near(0.475, 0.025)]);
  });
});

describe("with no host", () => {
  rigTest("holds its grip when the cable is pulled", async ({ rig }) => {
    await rig.place("cylinder");
    await rig.board.grasp({ force: 0.3 });
    rig.link.cut();
    rig.plant.setGravity([0, 0, 9.81]);
    await rig.runFor({ seconds: 1 });
    expect(rig.plant.isHeld("cylinder")).toBe(true);
  });

  leverTest("finishes a grasp that it has begun, reports it on the link's return, and can let go", async ({ rig }) => {
    blockLevers(rig, 0.5, -0.5);
    const { result } = await beginGrasp(rig, BOTH_WAYS);
    rig.link.cut();
    await rig.runFor({ seconds: 1.5 });
    expect(await result).toMatchObject({ outcome: "stopped", faults: [{ code: "link-lost" }] });
    expect([await pressure(rig, LEFT), await pressure(rig, RIGHT)]).toEqual([near(0.3, 0.015), near(-0.3, 0.015)]);

    rig.link.restore();
    expect(await reportedFault(rig)).toMatchObject({ code: "heartbeat" });
    await rig.runUntil(() => rig.board.linked);
    await rig.board.clearFault();
    await rig.board.enable();
    expect(rig.board.state.grasp).toMatchObject({ stage: "holding", contact: ["left", "right"] });
    expect((await rig.board.release()).completed).toBe(true);
  });

  leverTest("ends at a new link, once the lost heartbeat has been cleared", async ({ rig }) => {
    const relink = async (direction) => {
      rig.link.cut(direction);
      await rig.runUntil(() => !rig.board.linked);
      rig.link.restore();
      await rig.runUntil(() => rig.board.linked);
    };
    blockLevers(rig);
    await rig.board.grasp(BOTH_WAYS);
    await relink("both");
    await rig.board.clearFault();
    expect(rig.board.state).toMatchObject({ mode: "holding", grasp: { stage: "holding" } });
    await relink("to-host");
    expect(rig.board.state).toMatchObject({ mode: "holding", grasp: undefined });
    expect(await pressure(rig, LEFT)).toEqual(near(0.3, 0.015));
  });

  rigTest("is still behind the guard", async ({ rig }) => {
    // Spread evenly, the three fingers close towards one point.
    await rig.board.moveTo({ spread: Math.PI / 3 });
    let touched = false;
    rig.onTick(() => (touched ||= rig.plant.touchesItself()));
    await beginGrasp(rig, { speed: 2 });
    rig.link.cut("to-board");
    await rig.runFor({ seconds: 2 });
    expect(touched).toBe(false);
    expect(rig.plant.motorPosition("finger_1")).toBeGreaterThan(1);
    expect(rig.plant.motorPosition("finger_1")).toBeLessThan(rig.hand.dofs[0].max - 0.3);
  });

  const limpTest = rigTestWith({ hand: levers({ safety: { reactions: { heartbeat: "limp" } } }), needs: ["plant"] });

  limpTest("goes limp if the hand file says so", async ({ rig }) => {
    await beginGrasp(rig, BOTH_WAYS);
    rig.link.cut();
    await rig.runFor({ ticks: 82 });
    expect(rig.forces).toEqual([0, 0]);
  });

  leverTest("the stop pin ends a grasp that has outlived the heartbeat", async ({ rig }) => {
    await beginGrasp(rig, BOTH_WAYS);
    rig.link.cut();
    await rig.runFor({ ticks: 120 });
    rig.inputs.pressStop();
    const at = rig.plant.jointAngle("left");
    await rig.runFor({ seconds: 0.3 });
    expect(at).toBeGreaterThan(0.15);
    expect(rig.plant.jointAngle("left")).toEqual(near(at, 0.02));
  });
});

leverTest.for([
  ["a stop", "stop-command", (rig) => rig.board.stop()],
  ["a fault", "overrun", (rig) => rig.inputs.missTicks(3)],
  ["an abort", "interrupted", (_, abort) => abort()],
])("%s brakes a grasp", async ([, code, cause], { rig }) => {
  const controller = new AbortController();
  const { result } = await beginGrasp(rig, { ...BOTH_WAYS, signal: controller.signal });
  await cause(rig, () => controller.abort());
  expect(await result).toMatchObject({ outcome: "stopped", faults: [{ code }] });
  await rig.runFor({ seconds: 0.2 });
  expect(rig.plant.jointAngle("left")).toBeLessThan(0.1);
  expect(rig.board.state).toMatchObject({ grasp: undefined, motorsOn: true, moving: false });
});

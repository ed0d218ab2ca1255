// The control loop on two plain levers: power, tracking, holding, force mode, and changes while it runs.
import { describe, expect } from "vitest";
import { rigTestWith } from "../host/rig/index.js";
import { LEVER_WEIGHT, levers, misjudged } from "./support/hands.js";
import { column, largest, near, settleAt, spread, swing, through } from "./support/motion.js";

const [LEFT, RIGHT] = [0, 1];
const COUNT = (2 * Math.PI) / 2 ** 14;
const hand = levers();
const rigTest = rigTestWith({ hand });
const switchedOff = rigTestWith({ hand, enable: false });

const wave = (rig, seconds = 1) => through(rig.hand, seconds, 0.05, (time) => [0.8 * swing(time), -0.5 * swing(time)]);

/** The highest speed in a trace, over spans of ten ticks. */
const topSpeed = (trace, dof) =>
  largest(trace.slice(10).map(({ position }, index) => (position[dof] - trace[index].position[dof]) * 100));

describe("power", () => {
  switchedOff("the motors stay off, and refuse to move, until they are enabled", async ({ rig }) => {
    const trace = await rig.trace(async () => {
      await expect(rig.board.moveTo({ left: 1 })).rejects.toThrow(/Call enable\(\) first/);
      await expect(rig.board.press({ left: 0.5 })).rejects.toThrow(/Call enable\(\) first/);
      await rig.runFor({ seconds: 0.3 });
    });
    expect(largest(trace.flatMap(({ force }) => force))).toBe(0);
    expect(rig.plant.jointAngle("left")).toBeLessThan(-0.3);
  });

  switchedOff("enabling takes up the hand where it has been left", async ({ rig }) => {
    rig.plant.block("left", "negative", -0.6);
    await rig.runFor({ seconds: 0.6 });
    rig.plant.unblock("left");
    const trace = await rig.trace(() => rig.board.enable().then(() => rig.runFor({ seconds: 0.3 })));
    expect(trace[0].position[LEFT]).toEqual(near(-0.6, 0.001));
    expect(spread(column(trace, "position", LEFT))).toBeLessThan(3 * COUNT);
  });

  rigTestWith({ hand: levers({ defaults: { min: -0.5 } }), enable: false, plant: { start: [-1.5, -1.5] } })(
    "enabling outside the range does not jump, and the first move comes in at its own speed",
    async ({ rig }) => {
      const enabling = await rig.trace(() => rig.board.enable().then(() => rig.runFor({ seconds: 0.2 })));
      expect(spread(column(enabling, "position", LEFT))).toBeLessThan(3 * COUNT);
      const moving = await rig.trace(() => settleAt(rig, { left: 0 }));
      expect(topSpeed(moving, LEFT)).toBeLessThan(0.5 * 3 * 1.1);
      expect(rig.plant.jointValues()).toEqual([near(0, 0.002), near(-0.5, 0.002)]);
    },
  );

  rigTest("disabling in mid-motion switches off at once, and the path does not come back", async ({ rig }) => {
    const running = rig.board.follow(wave(rig));
    await rig.runUntil(() => rig.plant.jointAngle("left") > 0.3);
    await rig.board.disable();
    expect(rig.forces).toEqual([0, 0]);
    expect((await running).completed).toBe(false);
    await rig.board.enable();
    const states = await rig.telemetry(() => rig.runFor({ seconds: 0.2 }));
    expect(spread(column(states, "setPoint", LEFT))).toBe(0);
  });
});

describe("tracking", () => {
  rigTest("a step takes what the speed limit asks, and does not overshoot", async ({ rig }) => {
    await settleAt(rig, [0, 0]);
    const step = await rig.measureStep("left", 1);
    expect(step.riseTime).toEqual(near(0.8 / 3, 0.005));
    expect(step.overshoot).toBeLessThan(0.005);
    expect(step.settlingTime).toEqual(near(1 / 3, 0.03));
    expect(step.finalError).toEqual(near(0, 2 * COUNT));
  });

  rigTest("a move at the limits pushes forward from its first tick", async ({ rig }) => {
    await settleAt(rig, [0, 0]);
    const trace = await rig.trace(() => rig.board.moveTo({ left: 0.2 }, { speed: 1 }));
    const setOff = trace.findIndex(({ force }) => force[LEFT] > 0.15);
    expect(Math.min(...column(trace.slice(setOff, setOff + 8), "force", LEFT))).toBeGreaterThan(0.1);
  });

  rigTestWith({ hand, plantHand: async () => misjudged(await hand(), 2) })(
    "a motor with twice the stated friction holds quietly wherever it stops",
    async ({ rig }) => {
      for (const goal of [0.1, 0.1013, 0.0992, 0.3]) {
        await settleAt(rig, { left: goal });
        await rig.runFor({ seconds: 0.2 });
        const trace = await rig.trace(() => rig.runFor({ seconds: 0.3 }));
        expect(largest(column(trace, "position", LEFT).map((angle) => angle - goal))).toBeLessThan(3 * COUNT);
      }
    },
  );

  // The gains follow the rate, so a slower loop is softer. At 50 Hz the wave moves 0.05 rad in one tick.
  for (const [rateHz, rms] of [
    [50, 0.125],
    [100, 0.03],
    [250, 0.01],
    [1000, 0.002],
    [4000, 0.002],
  ]) {
    rigTestWith({ hand: levers({ rateHz }) })(
      `a wave at ${rateHz} Hz is within ${rms} rad, on time`,
      async ({ rig }) => {
        await settleAt(rig, [0, 0]);
        let run;
        const tracking = await rig.measureTracking(async () => (run = await rig.board.follow(wave(rig))));
        expect(run).toMatchObject({ completed: true, ticks: near(rateHz, 2) });
        expect(tracking.rms).toBeLessThan(rms);
      },
    );
  }

  rigTest("a hold brakes and stays put until the hand is enabled again", async ({ rig }) => {
    const running = rig.board.follow(wave(rig));
    await rig.board.until(({ position }) => position[LEFT] > 0.3);
    await rig.board.hold();
    expect((await running).completed).toBe(false);
    await rig.runFor({ seconds: 0.05 });
    const held = await rig.telemetry(() => rig.runFor({ seconds: 0.3 }));
    expect(held.at(-1)).toMatchObject({ mode: "holding", position: [near(0.35, 0.05), expect.anything()] });
    expect(spread(column(held, "position", LEFT))).toBeLessThan(3 * COUNT);
    await expect(rig.board.moveTo([0, 0])).rejects.toThrow(/holding/);

    await rig.board.enable();
    expect((await rig.board.follow(wave(rig))).completed).toBe(true);
  });
});

describe("force", () => {
  rigTest("a press closes at its speed, and then pushes with its force", async ({ rig }) => {
    rig.plant.block("left", "positive", 0.4);
    const closing = await rig.trace(async () => {
      await rig.board.press({ left: 0.4 }, { speed: 0.5 });
      await rig.runFor({ seconds: 0.6 });
    });
    const ticksOnTheWay = closing.filter(({ position }) => position[LEFT] > 0.15 && position[LEFT] < 0.35).length;
    expect(0.2 / (ticksOnTheWay / 1000)).toEqual(near(1.5, 0.05));
    expect(rig.forces[LEFT] - LEVER_WEIGHT * Math.cos(0.4)).toEqual(near(0.4, 0.005));
    expect(rig.board.state).toMatchObject({ blocked: ["left"], fault: undefined });
  });

  rigTest("a new force is reached along its ramp", async ({ rig }) => {
    rig.plant.block("left", "positive", 0.1);
    await rig.board.press({ left: 0.2 });
    await rig.runFor({ seconds: 0.5 });
    const before = rig.forces[LEFT];
    await rig.board.press({ left: 0.8 }, { rampTime: 0.4 });
    const ramp = await rig.trace(() => rig.runFor({ seconds: 0.5 }));
    // The answer to the command comes with the next telemetry, up to 5 ticks into the ramp.
    ramp.forEach(({ force }, tick) => expect(force[LEFT] - before).toEqual(near(Math.min(tick / 400, 1) * 0.6, 0.012)));
  });

  rigTest("a press that meets nothing stops at the end of the range", async ({ rig }) => {
    await rig.board.tune("left", { max: 0.5 });
    await rig.board.press({ left: 1 }, { speed: 1 });
    const trace = await rig.trace(() => rig.runFor({ seconds: 0.5 }));
    expect(largest(column(trace, "position", LEFT))).toEqual(near(0.5, 0.005));
  });

  rigTest("a hold keeps the force of a press", async ({ rig }) => {
    rig.plant.block("left", "positive", 0.1);
    await rig.board.press({ left: 0.4 });
    await rig.runFor({ seconds: 0.5 });
    const pressing = rig.forces[LEFT];
    await rig.board.hold();
    await rig.runFor({ seconds: 0.2 });
    expect(rig.forces[LEFT]).toEqual(near(pressing, 0.01));
  });

  rigTest("a long press eases to a force that the motor can keep up", async ({ withRig }) => {
    await withRig({ hand: levers({ defaults: { motor: { thermalTime: 0.3 } } }) }, async (rig) => {
      rig.plant.block("left", "positive", 0.1);
      await rig.board.press({ left: 1 });
      const states = await rig.telemetry(() => rig.runFor({ seconds: 1.5 }));
      expect(largest(states.map(({ heat }) => heat))).toBeLessThan(1);
      expect(rig.board.state.fault).toBeUndefined();
      expect(rig.forces[LEFT]).toEqual(near(0.475, 0.025));
    });
  });

  rigTest("the external force is that of a known push, at rest and moving", async ({ rig }) => {
    await settleAt(rig, [0, 0]);
    expect(rig.board.state.externalForce[LEFT]).toEqual(near(0, 0.01));
    rig.plant.push("left_bar", [0, 0, -4]);
    await rig.runFor({ seconds: 0.15 });
    const states = await rig.telemetry(() => rig.board.moveTo({ left: 1 }));
    // 4 N at 50 mm. The estimate lags by 13 ms, in which the lever turns 0.02 rad.
    for (const { position, externalForce } of states) {
      expect(externalForce).toEqual([near(-0.2 * Math.cos(position[LEFT]), 0.025), near(0, 0.01)]);
    }
  });

  rigTest("a blocked DOF says so, at no more than its force limit, and goes on when it is freed", async ({ rig }) => {
    rig.plant.block("left", "positive", 0.1);
    const trace = await rig.trace(() => settleAt(rig, [0.3, 0.3]));
    expect(rig.board.state.blocked).toEqual(["left"]);
    expect(largest(column(trace, "force", LEFT))).toBe(1);
    expect(rig.forces[LEFT]).toBe(1);

    rig.plant.unblock("left");
    await rig.runFor({ seconds: 0.2 });
    expect(rig.board.state).toMatchObject({ blocked: [], fault: undefined });
    expect(rig.plant.jointAngle("left")).toEqual(near(0.3, 0.002));
  });
});

describe("changes while running", () => {
  rigTest("a quarter of the stiffness gives four times the sag", async ({ rig }) => {
    const { kp } = rig.board.tuning("left");
    await settleAt(rig, [0, 0]);
    await rig.board.tune("left", { kp: kp / 4 });
    for (const bar of ["left_bar", "right_bar"]) rig.plant.push(bar, [0, 0, -4]);
    await rig.runFor({ seconds: 0.5 });
    expect(rig.plant.jointValues()).toEqual([near((-0.2 * 4) / kp, 0.002), near(-0.2 / kp, 0.001)]);
  });

  rigTest("a lower speed limit slows the path that is under way", async ({ rig }) => {
    const moving = rig.board.moveTo({ right: 1 }, { speed: 1 });
    await rig.runUntil(() => rig.plant.jointAngle("right") > 0.2);
    await rig.board.tune("right", { maxSpeed: 1 });
    await rig.runFor({ ticks: 50 });
    const trace = await rig.trace(() => moving);
    expect(topSpeed(trace, RIGHT)).toEqual(near(1, 0.05));
    expect((await moving).completed).toBe(true);
  });

  rigTest("a lower force limit holds from the next tick, in a press too", async ({ rig }) => {
    rig.plant.block("left", "positive", 0.1);
    await rig.board.press({ left: 0.8 });
    await rig.runFor({ seconds: 0.4 });
    await rig.board.tune("left", { maxForce: 0.25 });
    expect(largest(column(await rig.trace(() => rig.runFor({ ticks: 100 })), "force", LEFT))).toBe(0.25);
  });

  rigTest("a lower acceleration limit is refused while a press could not then stop", async ({ rig }) => {
    await rig.board.press({ left: 0.5 }, { speed: 1, rampTime: 0 });
    await rig.board.until(({ velocity }) => velocity[LEFT] > 2.5);
    await expect(rig.board.tune("left", { maxAcceleration: 1 })).rejects.toThrow(/still moving/);
    await rig.board.hold();
    expect(rig.plant.jointAngle("left")).toBeLessThan(0.2);
    await rig.board.tune("left", { maxAcceleration: 1 });
  });

  rigTest("a higher gain does not tighten the grip of a hold", async ({ rig }) => {
    const { kp } = rig.board.tuning("left");
    await rig.board.tune("left", { kp: kp / 4 });
    rig.plant.block("left", "positive", 0.1);
    await rig.board.press({ left: 0.2 });
    await rig.runFor({ seconds: 0.5 });
    await rig.board.hold();
    await rig.board.tune("left", { kp });
    await rig.runFor({ seconds: 0.1 });
    expect(rig.forces[LEFT]).toEqual(near(0.2 + LEVER_WEIGHT, 0.015));
  });

  rigTest("two changes that are sent together both take effect", async ({ rig }) => {
    await Promise.all([rig.board.tune("left", { maxForce: 0.25 }), rig.board.tune("left", { kd: 0.2 })]);
    expect(rig.board.tuning("left")).toMatchObject({ maxForce: 0.25, kd: 0.2 });
    rig.plant.push("left_bar", [0, 0, -20]);
    expect(largest(column(await rig.trace(() => rig.runFor({ ticks: 50 })), "force", LEFT))).toBe(0.25);
  });

  rigTest("a narrower range bounds later paths, and no limit can pass the hand file's", async ({ rig }) => {
    await rig.board.tune("left", { max: 0.2 });
    await expect(rig.board.moveTo({ left: 0.5 })).rejects.toThrow(/past the hand's limits/);
    await expect(rig.board.tune("left", { maxForce: 1.1 })).rejects.toThrow(/the hand file sets those bounds/);
    expect(rig.board.state.position[LEFT]).toBeLessThan(0.2);
  });
});

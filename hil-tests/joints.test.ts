// Joints that do not swing between two stops: one that turns without end, and one that slides.
import { expect } from "vitest";
import { rigTestWith } from "../host/rig/index.js";
import { wheelAndSlide } from "./support/hands.js";
import { column, largest, near, reportedFault, settleAt, through } from "./support/motion.js";

const [WHEEL, SLIDE] = [0, 1];
const TURN = 2 * Math.PI;
const CARRIAGE_WEIGHT = 0.2 * 9.81;
const hand = wheelAndSlide();
const rigTest = rigTestWith({ hand });

rigTest("a wheel turns twice, through its encoder's wrap, without a hitch", async ({ rig }) => {
  const turning = through(rig.hand, 2, 0.1, (time) => [TURN * (1 - Math.cos((Math.PI * time) / 2)), 0]);
  const run = await rig.board.follow(turning);
  expect(run).toMatchObject({ completed: true, maxError: near(0, 0.015) });
  expect(rig.plant.motorPosition("wheel")).toEqual(near(2 * TURN, 0.005));
});

rigTestWith({ hand, plant: { start: [3, 0] } })("a wheel goes from 3 to -3 the short way round", async ({ rig }) => {
  const trace = await rig.trace(() => settleAt(rig, { wheel: -3 }));
  expect(Math.min(...column(trace, "position", WHEEL))).toBeGreaterThan(2.99);
  expect(rig.plant.motorPosition("wheel")).toEqual(near(TURN - 3, 0.002));
});

rigTestWith({ hand, plant: { start: [Math.PI, 0] } })("a wheel holds still on the wrap itself", async ({ rig }) => {
  await settleAt(rig, { wheel: Math.PI - 0.01 });
  await settleAt(rig, { wheel: Math.PI });
  const trace = await rig.trace(() => rig.runFor({ seconds: 0.3 }));
  expect(largest(column(trace, "position", WHEEL).map((angle) => angle - Math.PI))).toBeLessThan(0.001);
});

rigTest("a slide moves in metres, and carries its weight", async ({ rig }) => {
  const step = await rig.measureStep("slide", 0.04);
  expect(step).toMatchObject({ riseTime: near((0.8 * 0.04) / 0.1, 0.01), overshoot: near(0, 0.005) });
  expect(rig.plant.jointAngle("slide")).toEqual(near(0.04, 2e-5));
  // Friction, 0.1 N, may carry some of it.
  expect(rig.forces[SLIDE]).toEqual(near(CARRIAGE_WEIGHT, 0.15));
});

rigTest("a slide presses and feels in newtons", async ({ rig }) => {
  rig.plant.block("slide", "positive", 0.01);
  await rig.board.press({ slide: 8 }, { speed: 1 });
  await rig.runFor({ seconds: 0.5 });
  expect(rig.forces[SLIDE]).toEqual(near(8 + CARRIAGE_WEIGHT, 0.05));
  expect(rig.board.state.externalForce[SLIDE]).toEqual(near(-8, 0.15));
});

rigTest("a slide's sensor has limits in metres", async ({ rig }) => {
  rig.inputs.shiftSensor("slide", 0.005);
  expect(await reportedFault(rig)).toMatchObject({ code: "sensor-jump", message: expect.stringMatching(/0.005 m /) });
});

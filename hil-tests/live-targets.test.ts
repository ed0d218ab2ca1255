// Live targets, as a teleoperator or a policy sends them: unevenly, at any rate, and with no thought for the limits.
import { describe, expect } from "vitest";
import { seededRandom } from "../host/math/random.js";
import { rigTestWith } from "../host/rig/index.js";
import { watchClearance } from "./support/clearance.js";
import { builtIn, levers, wheelAndSlide } from "./support/hands.js";
import { column, largest, near, reportedFault, settleAt, swing } from "./support/motion.js";

/** The rate of change between telemetry frames. */
const rates = (states, values) =>
  values.slice(1).map((value, index) => (value - values[index]) / (states[index + 1].time - states[index].time));

/** Sends `targetAt(time)` at about `hertz`, with each interval off by up to 40%. */
async function send(rig, live, seconds, hertz, targetAt) {
  const random = seededRandom(hertz);
  const start = rig.tick;
  for (let time = 0; time < seconds; time = (rig.tick - start) / rig.hand.rateHz) {
    live.set(targetAt(time));
    await rig.runFor({ seconds: (0.6 + 0.8 * random()) / hertz });
  }
}

describe("on one lever", () => {
  const rigTest = rigTestWith({ hand: levers() });

  rigTest("an acceleration limit that is lowered at speed does not carry it past its target", async ({ rig }) => {
    const live = await rig.board.track();
    live.set({ left: 1.3 });
    await rig.board.until(({ position }) => position[0] > 1);
    await rig.board.tune("left", { maxAcceleration: 10 });
    const angles = column(await rig.trace(() => rig.runFor({ seconds: 1 })), "position", 0);
    expect([largest(angles), angles.at(-1)]).toEqual([near(1.3, 0.005), near(1.3, 0.005)]);
  });

  rigTest.for([20, 50, 200])("a wave sent at %i Hz with jitter comes out smooth", async (hertz, { rig }) => {
    const live = await rig.board.track();
    const start = rig.board.state.time;
    const states = await rig.telemetry(() => send(rig, live, 4, hertz, (time) => ({ left: 0.8 * swing(time, 0.5) })));
    const settled = states.filter(({ time }) => time > start + 1);
    const velocity = rates(settled, column(settled, "setPoint", 0));
    const errorWith = (lag) =>
      largest(settled.map(({ time, position }) => position[0] - 0.8 * swing(time - start - lag, 0.5)));
    const lags = Array.from({ length: 200 }, (_, milliseconds) => milliseconds / 1000);
    const lag = lags.reduce((best, next) => (errorWith(next) < errorWith(best) ? next : best));

    // The wave peaks at 1.26 rad/s and 3.9 rad/s². Going from target to target would take the limit's hundreds.
    expect(largest(velocity)).toBeLessThan(1.26 * 1.3);
    expect(largest(rates(settled, velocity))).toBeLessThan(25);
    expect(errorWith(lag)).toBeLessThan(0.03);
    expect(lag).toBeLessThan(2 / hertz + 0.05);
  });

  rigTest("wild targets stay within the range, speed and acceleration limits", async ({ rig }) => {
    const { min, max, maxSpeed, maxAcceleration } = rig.hand.dofs[0];
    const random = seededRandom(3);
    const live = await rig.board.track();
    let target = 0;
    const wild = () => ({ left: (target = random() < 0.02 ? (target > 0 ? min - 0.2 : max + 0.2) : target) });
    const states = await rig.telemetry(() => send(rig, live, 6, 100, wild));
    const points = column(states, "setPoint", 0);
    expect([Math.min(...points), Math.max(...points)]).toEqual([near(min, 1e-3), near(max, 1e-3)]);
    expect(points.every((point) => point >= Math.fround(min) && point <= Math.fround(max))).toBe(true);
    expect(largest(rates(states, points))).toEqual(near(maxSpeed, 0.01));
    expect(largest(rates(states, rates(states, points)))).toBeLessThan(maxAcceleration);
  });

  rigTest("one target is reached and held, though frames are lost", async ({ rig }) => {
    const live = await rig.board.track();
    rig.link.cut("to-board");
    live.set({ left: 0.5 });
    await rig.runFor({ ticks: 30 });
    rig.link.restore();
    const states = await rig.telemetry(() => rig.runFor({ seconds: 1.5 }));
    expect(Math.max(...column(states, "setPoint", 0))).toEqual(near(0.5, 1e-4));
    expect(rig.plant.jointAngle("left")).toEqual(near(0.5, 0.002));
  });

  rigTest("a mistaken target is refused, and the last good one stands", async ({ rig }) => {
    const live = await rig.board.track();
    live.set({ left: 0.2 });
    expect(() => live.set({ left: 45 })).toThrow(/"left" is 45, but its range/);
    expect(() => live.set({ left: NaN })).toThrow(/finite/);
    expect(() => live.set({ lefft: 0 })).toThrow(/"left"/);
    expect(() => live.set([0])).toThrow(/2 DOFs/);
    await rig.runFor({ seconds: 1 });
    expect(rig.plant.jointAngle("left")).toEqual(near(0.2, 0.002));
  });

  rigTest("they do not start again after a fault is cleared", async ({ rig }) => {
    const live = await rig.board.track();
    live.set({ left: 1 });
    await rig.runFor({ seconds: 0.15 });
    await rig.board.stop();
    await reportedFault(rig);
    await rig.board.clearFault();
    await rig.board.enable();
    const stoppedAt = rig.board.state.setPoint[0];
    expect(() => live.set({ left: 1 })).toThrow(/stop/);
    await rig.runFor({ seconds: 0.5 });
    expect(stoppedAt).toBeLessThan(0.6);
    expect(rig.plant.jointAngle("left")).toEqual(near(stoppedAt, 0.002));
  });
});

rigTestWith({ hand: wheelAndSlide() })("a continuous DOF takes the short way to a target", async ({ rig }) => {
  const live = await rig.board.track();
  for (const wheel of [2.5, -2.5]) {
    live.set({ wheel });
    await rig.runFor({ seconds: 1.5 });
  }
  expect(rig.plant.jointAngle("wheel")).toEqual(near(2 * Math.PI - 2.5, 0.005));
});

describe("behind the guard", () => {
  const rigTest = rigTestWith({ hand: "sixteen" });

  rigTest("two fingers wait short of each other while the rest go on, and part when asked", async ({ rig }) => {
    const watch = watchClearance(rig);
    const live = await rig.board.track();
    await send(rig, live, 2, 50, (time) => ({ index_spread: 0.3, thumb_ip: 0.5 * Math.min(time, 1) }));
    expect(rig.board.state).toMatchObject({ mode: "enabled", limited: true });
    expect(rig.plant.jointAngle("thumb_ip")).toEqual(near(0.5, 0.005));
    expect(watch.least).toEqual(near(0.0035, 0.0025));

    await send(rig, live, 1, 50, () => ({ index_spread: -0.2 }));
    expect(rig.board.state.limited).toBe(false);
    expect(rig.plant.jointAngle("index_spread")).toEqual(near(-0.2, 0.005));
  });

  const patientTest = rigTestWith({ hand: builtIn("sixteen", { safety: { stallTime: 10 } }) });

  patientTest("a finger waits for one that is held back from its own target", async ({ rig }) => {
    await settleAt(rig, { ring_mcp: 1.4 });
    const watch = watchClearance(rig);
    rig.plant.block("middle_spread", "positive");
    const live = await rig.board.track();
    const together = (time) => 0.15 * swing(time) + 0.1 * Math.min(time, 1);
    await send(rig, live, 4, 50, (time) => ({ index_spread: together(time), middle_spread: together(time) }));
    expect([rig.board.state.mode, watch.touched]).toEqual(["enabled", false]);
    expect(watch.least).toBeLessThan(0.004);
  });

  rigTest("a slow push never creeps through the margin", async ({ rig }) => {
    const watch = watchClearance(rig);
    const live = await rig.board.track();
    await send(rig, live, 6, 100, (time) => ({ index_spread: 0.03 * time + 0.004 * Math.sin(40 * time) }));
    expect(rig.board.state.limited).toBe(true);
    expect(watch.least).toBeGreaterThan(0.001);
  });

  rigTest("a flailing policy causes no fault and no contact", async ({ withRig }) => {
    await withRig({ hand: builtIn("sixteen", { guard: { touch: [] } }) }, async (rig) => {
      const random = seededRandom(5);
      const watch = watchClearance(rig);
      const live = await rig.board.track();
      const flail = () => rig.hand.dofs.map(({ min, max }) => min + (max - min) * random());
      const states = await rig.telemetry(() => send(rig, live, 6, 4, flail));
      expect([rig.board.state.mode, watch.touched]).toEqual(["enabled", false]);
      expect(states.some(({ limited }) => limited)).toBe(true);
    });
  });
});

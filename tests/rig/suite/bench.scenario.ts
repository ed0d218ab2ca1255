// Scenarios with each kind of need, and one that fails on purpose.
import { expect } from "vitest";
import { rigTestWith } from "../../../host/rig/index.js";
import { levers } from "../../../hil-tests/support/hands.js";
import { wiredLevers } from "./hand.js";

const recordings = process.env.OUTPUT;
const rigTest = rigTestWith({ hand: wiredLevers, recordings });

rigTest("steps", async ({ rig }) => {
  const { riseTime } = await rig.measureStep("left", 0.5, { watch: { seconds: 0.1 } });
  expect(riseTime).toBeGreaterThan(0.1);
  expect(riseTime).toBeLessThan(0.3);
});

rigTest("fails <on> & ../purpose", async ({ rig }) => {
  await rig.board.stop();
  rig.link.cut();
  expect(rig.board.state.mode).toBe("enabled");
});

rigTest("starts afresh", async ({ rig }) => {
  expect(rig.board.state).toMatchObject({ mode: "enabled", fault: undefined });
});

rigTest("pushes", async ({ rig }) => {
  rig.plant.push("left_bar", [0, 0, -4]);
  expect((await rig.board.until(({ externalForce }) => externalForce[0] < -0.1)).mode).toBe("enabled");
});

rigTest("resets", async ({ rig }) => {
  await rig.reset();
  await rig.runUntil(() => !rig.board.linked);
  expect(rig.forces).toEqual([0, 0]);
});

rigTest("counts", async ({ rig }) => {
  expect((await rig.measureTicks(() => rig.runFor({ ticks: 50 }))).worst).toBeGreaterThan(0);
});

rigTestWith({ hand: levers(), recordings })("has no wiring", async ({ rig }) => {
  expect(rig.board.state.mode).toBe("enabled");
});

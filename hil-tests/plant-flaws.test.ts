// The plant's flaws reach the board through every driver.
import { describe, expect } from "vitest";
import { rigTestWith } from "../host/rig/index.js";
import { levers } from "./support/hands.js";
import { BRIDGES, SERVOS, wiredLevers } from "./support/wired.js";

const HANDS = [
  ["ideal motors", levers()],
  ["H-bridges", wiredLevers(BRIDGES)],
  ...Object.entries(SERVOS).map(([name, wiring]) => [name, wiredLevers(wiring)]),
];

describe.each(HANDS)("on %s", (_, hand) => {
  const rigTest = rigTestWith({ hand });

  rigTest("the motor stops short of its goal by its sensor's offset", async ({ withRig }) => {
    await withRig({ plant: { sensorOffset: { left: 0.06 } } }, async (rig) => {
      await rig.board.moveTo({ left: -0.3 });
      await rig.runFor({ seconds: 0.3 });
      expect(Math.abs(rig.board.state.position[0] + 0.3)).toBeLessThan(0.01);
      expect(Math.abs(rig.plant.motorPosition("left") + 0.36)).toBeLessThan(0.01);
    });
  });

  rigTest("the board reads the noise of a sensor on a motor that is still", async ({ withRig }) => {
    await withRig({ enable: false, plant: { sensorNoise: { left: 0.004 }, gravity: [0, 0, 0] } }, async (rig) => {
      await rig.runFor({ seconds: 0.5 });
      const states = await rig.telemetry(() => rig.runFor({ seconds: 3 }));
      const truth = rig.plant.motorPosition("left");
      const variance = states.reduce((sum, { position }) => sum + (position[0] - truth) ** 2, 0) / states.length;
      expect(Math.sqrt(variance) / 0.004).toBeCloseTo(1, 0.4);
    });
  });
});

rigTestWith({})("a speed limit is refused for emulated motors, which have their own", async ({ withRig }) => {
  const opening = withRig({ hand: wiredLevers(BRIDGES), plant: { speedLimit: 3 } }, (rig) => rig.runFor({ ticks: 1 }));
  await expect(opening).rejects.toThrow(/speedLimit is for a hand with no wiring/);
});

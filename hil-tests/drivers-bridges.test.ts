// The H-bridge driver against emulated bridges, motors and sensors.
import { describe, expect } from "vitest";
import { rigTestWith } from "../host/rig/index.js";
import { LEVER_WEIGHT } from "./support/hands.js";
import { mean, near, reportedFault, settleAt } from "./support/motion.js";
import { BRIDGES, wiredLevers } from "./support/wired.js";

const LEVERS = ["left", "right"];
const rigTest = rigTestWith({ hand: wiredLevers(BRIDGES), needs: ["plant"] });
const highPins = (rig) => [...rig.devices.levels].filter(([, level]) => level > 0).map(([pin]) => pin);

/** The mean force that the left motor really gives, once the board has been asked to press with `force`. */
async function pressWith(rig, force) {
  rig.plant.block("left", "positive");
  await rig.board.press({ left: force });
  await rig.runFor({ seconds: 0.6 });
  const forces = [];
  const stop = rig.onTick(() => forces.push(rig.devices.forces[0]));
  await rig.runFor({ seconds: 0.1 }).finally(stop);
  return mean(forces);
}

rigTest("moves both kinds of bridge to where the plant agrees that they are", async ({ rig }) => {
  expect(rig.devices).toBeDefined();
  await settleAt(rig, { left: 0.8, right: -0.6 }, { speed: 1 });
  expect(LEVERS.map((name) => rig.plant.motorPosition(name))).toEqual([near(0.8, 0.005), near(-0.6, 0.005)]);
});

rigTest("makes up for back-EMF, so that speed costs no tracking", async ({ rig }) => {
  // Left alone, 0.25 N·m·s of back-EMF at 3 rad/s would cost 0.75 N·m, which is 0.04 rad at this kp.
  expect(0.75 / rig.hand.dofs[0].kp).toBeGreaterThan(0.03);
  const samples = await rig.telemetry(() => rig.board.moveTo({ left: 1.4 }, { speed: 1 }));
  const cruising = samples.filter(({ position }) => position[0] > 0.5 && position[0] < 0.9);
  expect(mean(cruising.map(({ velocity }) => velocity[0]))).toBeGreaterThan(2.5);
  expect(mean(cruising.map(({ setPoint, position }) => setPoint[0] - position[0]))).toEqual(near(0, 0.005));
});

describe("every output is low", () => {
  rigTest("from loading until enabling, and after disabling", async ({ withRig }) => {
    await withRig({ enable: false }, async (rig) => {
      expect([...rig.devices.levels.keys()].sort()).toEqual([13, 18, 19, 25, 26]);
      expect(highPins(rig)).toEqual([]);
      await rig.board.enable();
      expect(highPins(rig)).toContain(13);
      await rig.board.disable();
      expect(highPins(rig)).toEqual([]);
    });
  });

  rigTest("in the tick in which a read throws", async ({ rig }) => {
    expect(highPins(rig)).not.toEqual([]);
    rig.inputs.failReads();
    await rig.runFor({ ticks: 1 });
    expect(highPins(rig)).toEqual([]);
    expect((await reportedFault(rig)).code).toBe("exception");
  });

  rigTest("in the tick in which the stop loop opens, if the hand file says limp", async ({ withRig }) => {
    await withRig({ hand: wiredLevers(BRIDGES, { safety: { reactions: { "stop-pin": "limp" } } }) }, async (rig) => {
      expect(highPins(rig)).not.toEqual([]);
      rig.inputs.pressStop();
      await rig.runFor({ ticks: 1 });
      expect(highPins(rig)).toEqual([]);
      expect((await reportedFault(rig)).code).toBe("stop-pin");
    });
  });
});

describe.each(LEVERS)("the %s motor", (name) => {
  rigTest("is braked within 0.1 rad if its leads are swapped, and works once they are mended", async ({ withRig }) => {
    await withRig({ enable: false }, async (rig) => {
      rig.devices.motor(name).reverse();
      await rig.board.enable();
      const start = rig.plant.motorPosition(name);
      let [furthest, fastest] = [0, 0];
      const stop = rig.onTick(() => {
        furthest = Math.max(furthest, Math.abs(rig.plant.motorPosition(name) - start));
        fastest = Math.max(fastest, Math.abs(rig.plant.motorVelocity(name)));
      });
      await rig.board.moveTo({ [name]: 1 }, { speed: 1 });
      expect(await reportedFault(rig)).toMatchObject({ code: "motor-reversed", dof: name });
      await rig.runFor({ seconds: 0.05 }).finally(stop);
      expect(furthest).toBeLessThan(0.1);
      expect(fastest).toBeLessThan(rig.hand.dofs[0].maxSpeed);
      // A shorted winding lets the lever sink at the speed whose back-EMF carries its weight.
      expect(Math.abs(rig.plant.motorVelocity(name))).toBeLessThan((1.1 * LEVER_WEIGHT) / 0.25);

      rig.devices.motor(name).reverse();
      await rig.board.clearFault();
      await rig.board.enable();
      await settleAt(rig, { [name]: 0.3 });
      expect(rig.plant.motorPosition(name)).toEqual(near(0.3, 0.005));
    });
  });

  rigTest.for([3, -3, 10])("is not taken for reversed when %d N push it as it is enabled", async (push, { rig }) => {
    expect(rig.devices).toBeDefined();
    rig.plant.push(`${name}_bar`, [0, 0, push]);
    await rig.runFor({ seconds: 0.1 });
    expect(Math.abs(rig.plant.motorPosition(name))).toBeGreaterThan(0.005);
    rig.plant.release();
    await rig.runFor({ seconds: 0.2 });
    expect(rig.board.state.fault).toBeUndefined();
  });
});

describe("a current sense", () => {
  rigTest("keeps the force true on a supply that is 30% too high", async ({ rig }) => {
    rig.devices.motor("left").supply = 1.3;
    expect(await pressWith(rig, 0.4)).toEqual(near(0.4 + LEVER_WEIGHT, 0.01));
  });

  rigTest("ends an overload in a fault, with that motor braked", async ({ rig }) => {
    await pressWith(rig, 0.9);
    rig.devices.motor("left").supply = 4;
    expect(await reportedFault(rig)).toMatchObject({ code: "overload", dof: "left", limit: 1.5 });
    expect(rig.devices.levels.get(25)).toBe(0);
    expect(rig.board.state.motorsOn).toBe(true);
  });
});

rigTest("reads a joint's own sensor", async ({ withRig }) => {
  const wiring = { ...BRIDGES, joints: { left: { sensor: { pin: 32, scale: 1.5, zero: 1.1, direction: -1 } } } };
  const dofs = { left: { joints: [{ name: "left", sensor: true }] } };
  await withRig({ hand: wiredLevers(wiring, { rateHz: 500, dofs }) }, async (rig) => {
    expect(rig.devices).toBeDefined();
    await settleAt(rig, { left: 0.5 });
    rig.inputs.shiftSensor({ joint: "left" }, 0.02);
    await rig.runFor({ seconds: 0.02 });
    expect((await rig.board.joints())[0].value).toEqual(near(0.52, 0.004));
  });
});

rigTest("learns from a contact switch which of two clutches has let go", async ({ withRig }) => {
  const clutch = (name, contactSwitch) => ({ name, breakawayTorque: 0.3, contactSwitch });
  const dofs = { both: { coupling: "breakaway", joints: [clutch("left", true), clutch("right", false)] } };
  const wiring = { ...BRIDGES, motors: { both: BRIDGES.motors.left }, joints: { left: { contactSwitch: 33 } } };
  await withRig({ hand: wiredLevers(wiring, { dofs }) }, async (rig) => {
    expect(rig.devices).toBeDefined();
    await rig.place("box", { at: [0.08, 0.05, 0.07], free: false });
    await settleAt(rig, { both: 0.8 }, { speed: 0.3 });
    expect(rig.plant.isDeclutched("left")).toBe(true);
    expect(rig.board.state.declutched).toEqual(["left"]);
  });
});

rigTest("a potentiometer that is mounted otherwise than its file says reads otherwise", async ({ withRig }) => {
  await withRig({ enable: false, plant: { gravity: [0, 0, 0] } }, async (rig) => {
    const motor = rig.devices.motor("right");
    // At 1.5 rad a volt and 4,095 counts in 2.45 V, 100 counts are 0.0897 rad. The direction is -1.
    motor.mount({ zero: motor.drive.zero + 100 });
    await rig.runFor({ seconds: 0.02 });
    expect(rig.board.state.position[1]).toEqual(near(-0.0897, 0.001));
  });
});

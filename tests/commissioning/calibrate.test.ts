// Calibration through the real drivers, of motors whose directions, zeros and polarities are drawn at random.
import { expect, test } from "vitest";
import { BRIDGES, leap, SERVOS, THREE_FINGER, wiredLevers } from "../../hil-tests/support/wired.js";
import { calibrate, planCalibration } from "../../host/commissioning/calibration/calibrate.js";
import { readCalibration, storeCalibration, storeHand } from "../../host/commissioning/storage.js";
import { loadHand } from "../../host/model/load.js";
import { Calibrated } from "../../shared/commissioning.js";
import { describeShared, SHARED_HANDS } from "../support/needs.js";
import { unknownHand, worstError } from "./bench.js";
import { timedBoard, wiredLever } from "./timed-board.js";

const FAST = { speed: 0.5 };
const standing = ({ connection }) => connection.latest.head.calibrated;

function expectTruth(hand, dofs, truth) {
  expect(dofs.map(({ direction, polarity }) => [direction, polarity])).toEqual(
    truth.map(({ direction, polarity = 1 }) => [direction, polarity]),
  );
  const errors = dofs.map(({ zero }, dof) => Math.abs(zero - truth[dof].zero) * truth[dof].scale);
  expect(Math.max(...errors)).toBeLessThan(0.01);
  expect(dofs.map(({ min, max }) => [min, max])).toEqual(hand.dofs.map(({ min, max }) => [min, max]));
}

/** The pairs of links that touch, and the greatest force of any motor as a share of its limit. */
function watch({ lockStep, plant, devices, board }) {
  const seen = { pairs: new Set(), force: 0 };
  lockStep.onBeat(() => {
    if (plant.touchesItself()) for (const { a, b } of plant.contacts()) seen.pairs.add([a, b].sort().join(" "));
    devices.forces.forEach((force, dof) => {
      if (force * plant.shaft(dof).velocity >= 0)
        seen.force = Math.max(seen.force, Math.abs(force) / board.hand.dofs[dof].maxForce);
    });
  });
  return seen;
}

/** Levers whose start pose tells their directions. */
async function leverRig(wiring, seed, zeros, options) {
  const hand = await wiredLevers(wiring, { rateHz: 250 })();
  const plan = planCalibration(hand, [-0.5, 0.5]);
  return { hand, plan, rig: await unknownHand(hand, plan, seed, zeros, options) };
}

const feetechRig = (seed = 1) => leverRig(SERVOS["Feetech servos"], seed, [1100, 3000]);

test("the three-finger hand on H-bridges, at low force and with no two links meeting", async () => {
  const hand = await loadHand(THREE_FINGER);
  const plan = planCalibration(hand);
  const rig = await unknownHand(hand, plan, 3, [-9000, 9000]);
  const seen = watch(rig);
  const { dofs } = await calibrate(rig, plan, { ...FAST, onSweep: rig.onSweep });
  expectTruth(hand, dofs, rig.truth);
  expect(new Set(rig.truth.map(({ polarity }) => polarity)).size).toBe(2);
  expect([...seen.pairs]).toEqual([]);
  expect(seen.force).toBeLessThan(0.3);
  expect(await worstError(rig)).toBeLessThan(0.01);
});

describeShared("LEAP on 16 Dynamixels", () => {
  test("is calibrated unattended, and no finger meets another", async () => {
    const loaded = await leap(SHARED_HANDS.leap)();
    const hand = { ...loaded, rateHz: 250, wiring: { ...loaded.wiring, cycleTicks: 1 } };
    // At rest, these four are in the middle of their travel.
    const start = { 0: 0.3, 4: 0.3, 8: 0.3, 14: -0.3 };
    const plan = planCalibration(
      hand,
      hand.dofs.map(({ name }) => start[name] ?? 0),
    );
    const rig = await unknownHand(hand, plan, 1, [0, 4096]);
    const seen = watch(rig);
    const { dofs } = await calibrate(rig, plan, { ...FAST, onSweep: rig.onSweep });
    expectTruth(hand, dofs, rig.truth);
    const ownFinger = /^(dip(_\d)? mcp_joint\2|palm_lower thumb_\w+)$/;
    expect([...seen.pairs].filter((pair) => !ownFinger.test(pair))).toEqual([]);
    expect(seen.force).toBeLessThan(0.6);
    expect(await worstError(rig)).toBeLessThan(0.01);
  });
});

test.each([
  ["Feetech servos", SERVOS["Feetech servos"], [1100, 3000]],
  ["Dynamixels in current mode", SERVOS["Dynamixels in current mode"], [0, 4096]],
  ["an encoder and a potentiometer", BRIDGES, [1800, 2300]],
])("levers on %s", async (_, wiring, zeros) => {
  const { hand, plan, rig } = await leverRig(wiring, 2, zeros);
  expectTruth(hand, (await calibrate(rig, plan, { ...FAST, onSweep: rig.onSweep })).dofs, rig.truth);
  expect(await worstError(rig)).toBeLessThan(0.01);
});

test("a start in the middle of the range is never guessed from: it is refused, or the user is asked", async () => {
  const hand = await wiredLevers(SERVOS["Feetech servos"], { rateHz: 250 })();
  const plan = planCalibration(hand);
  const rig = await unknownHand(hand, plan, 4, [1100, 3000]);
  const seen = watch(rig);
  await expect(calibrate(rig, plan)).rejects.toThrow(/middle of the range of "left".*"right".*--from/);
  expect(seen.force).toBe(0);
  // A lever rises as its angle does, and it is shown from level.
  const ask = async ({ dof, text }) => {
    expect(text).toContain(`Did "${dof}_bar" just move towards +z`);
    return rig.plant.motorPosition(dof) > 0;
  };
  const { dofs } = await calibrate(rig, plan, { ...FAST, ask });
  expectTruth(hand, dofs, rig.truth);
  expect(dofs.map(({ evidence }) => evidence)).toEqual(["answer", "answer"]);
});

test("a joint sensor tells the direction", async () => {
  const joints = { left: { sensor: { pin: 1, scale: 1.5, zero: 1.2 } } };
  const dofs = { left: { joints: [{ name: "left", sensor: true }] } };
  const hand = await wiredLevers({ ...SERVOS["Feetech servos"], joints }, { rateHz: 250, dofs })();
  const plan = planCalibration(hand, [0, 0.5]);
  const rig = await unknownHand(hand, plan, 5, [1100, 3000]);
  const found = await calibrate(rig, plan, FAST);
  expectTruth(hand, found.dofs, rig.truth);
  expect(found.dofs[0].evidence).toBe("joint sensor");
});

test.each([
  [
    "an object in the way",
    ({ plant }) => plant.block("left", "positive", 1.4),
    /"left" travelled 2.9 rad, but the model gives it 3/,
  ],
  ["a start far from the start pose", (_, plan) => (plan.pose[0] = -1), /Nothing tells which way "left" goes/],
  ["Ctrl-C", ({ lockStep }, _, stop) => lockStep.onBeat(() => lockStep.now() > 1 && stop.abort()), /Interrupted/],
])("%s ends it with the motors off, and nothing stored", async (_, spoil, message) => {
  const { plan, rig } = await feetechRig();
  const stop = new AbortController();
  spoil(rig, plan, stop);
  await expect(calibrate(rig, plan, { ...FAST, signal: stop.signal })).rejects.toThrow(message);
  expect(rig.board.state.motorsOn).toBe(false);
  expect(standing(rig)).toBe(Calibrated.No);
  expect(await readCalibration(rig.connection)).toBeUndefined();
});

test("nothing is stored that the user declines", async () => {
  const { plan, rig } = await feetechRig();
  expect(await calibrate(rig, plan, { ...FAST, confirm: async () => false })).toMatchObject({ stored: false });
  expect(await readCalibration(rig.connection)).toBeUndefined();
});

test("a range that is accepted as shorter is the one that the board keeps to", async () => {
  const { plan, rig } = await feetechRig();
  rig.plant.block("left", "positive", 1.4);
  const { dofs } = await calibrate(rig, plan, { ...FAST, tolerance: 0.15 });
  expect(dofs[0].max - dofs[0].min).toBeCloseTo(2.9, 2);
  await rig.board.enable();
  await expect(rig.board.moveTo({ left: 1.49 })).rejects.toThrow("past the hand's limits");
});

test("after a restart a potentiometer is still calibrated, and an encoder once it is homed", async () => {
  const { plan, rig } = await leverRig(BRIDGES, 6, [1800, 2300]);
  await calibrate(rig, plan, FAST);
  await storeHand(rig.connection);
  await rig.virtual.reset();
  await rig.board.wait(0.3);
  await rig.connection.ready();
  expect(standing(rig)).toBe(Calibrated.Unhomed);
  const errors = rig.board.state.position.map((position, dof) => Math.abs(position - rig.plant.shaft(dof).position));
  expect(errors[0]).toBeGreaterThan(0.5);
  expect(errors[1]).toBeLessThan(0.01);

  const { dofs } = await calibrate(rig, plan, { ...FAST, home: true });
  expect(dofs.map(({ evidence }) => evidence)).toEqual(["stored", "stored"]);
  expect(await worstError(rig)).toBeLessThan(0.01);
  expect(standing(rig)).toBe(Calibrated.Yes);
});

test("a calibration outlives new limits, and is not applied to other wiring", async () => {
  const { chip, connect } = await timedBoard();
  const hand = await wiredLever();
  await storeCalibration((await connect(hand)).connection, [{ direction: 1, polarity: 1, zero: 400, min: -1, max: 1 }]);
  const [motor] = hand.wiring.motors;
  const standingWith = async (changes) =>
    standing(await (await timedBoard({ cells: Buffer.from(chip.cells) })).connect({ ...hand, ...changes }));
  const wiredAs = (changes) => ({ wiring: { ...hand.wiring, motors: [{ ...motor, ...changes }] } });
  expect(await standingWith({ dofs: [{ ...hand.dofs[0], maxForce: 0.1 }] })).toBe(Calibrated.Unhomed);
  for (const changes of [{ sensor: { encoder: motor.sensor.encoder.toReversed() } }, { scale: motor.scale * 2 }]) {
    expect(await standingWith(wiredAs(changes))).toBe(Calibrated.OtherWiring);
  }
});

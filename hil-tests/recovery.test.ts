// After a fault: what is kept, what it takes to go on, and that nothing goes on by itself.
import { describe, expect, onTestFinished, test } from "vitest";
import { openBench } from "../host/board/connect.js";
import { payloadOf } from "../host/link/frames.js";
import { rigTest as threeFingerTest, rigTestWith } from "../host/rig/index.js";
import { Message } from "../shared/protocol.js";
import { levers, withSensing } from "./support/hands.js";
import { column, largest, near, reportedFault, settleAt, spread, swing, through } from "./support/motion.js";

const [LEFT, RIGHT] = [0, 1];
const rigTest = rigTestWith({ hand: levers() });

/** Starts a long wave, and returns when it is under way. The run is in an object, since a bare promise would be awaited. */
async function startWave(rig) {
  const running = rig.board.follow(through(rig.hand, 5, 0.05, (time) => [0.5 * swing(time), 0.5 * swing(time)]));
  await rig.board.until(({ position }) => position[LEFT] > 0.2);
  return { running };
}

async function expectStill(rig, seconds = 0.3) {
  await rig.runFor({ seconds: 0.1 });
  const states = await rig.telemetry(() => rig.runFor({ seconds }));
  for (const dof of [LEFT, RIGHT]) expect(spread(column(states, "position", dof))).toBeLessThan(0.002);
}

describe("a fault", () => {
  rigTest("stays latched when its cause has gone, and a cleared one leaves the hand holding", async ({ rig }) => {
    const { running } = await startWave(rig);
    rig.inputs.pressStop();
    const { faults } = await running;
    await expect(rig.board.clearFault()).rejects.toThrow(/the cause is still there/);

    rig.inputs.releaseStop();
    await expectStill(rig);
    expect(rig.board.state.fault).toEqual(faults[0]);
    await expect(rig.board.enable()).rejects.toThrow(/must be cleared first/);

    await rig.board.clearFault();
    expect(rig.board.state).toMatchObject({ mode: "holding", fault: undefined });
    await rig.board.enable();
    await expectStill(rig);
    await settleAt(rig, [0, 0]);
  });

  rigTest("is kept when a second comes, which can still switch the motors off", async ({ rig }) => {
    await rig.board.stop();
    rig.inputs.setSensor("right", Infinity);
    await rig.runFor({ ticks: 10 });
    expect(rig.board.state).toMatchObject({ fault: { code: "stop-command" }, motorsOn: false });

    rig.inputs.mendSensors();
    await rig.board.clearFault();
    expect(rig.board.state).toMatchObject({ mode: "disabled", motorsOn: false });
  });

  rigTest("freezes the history, which shows the ticks that led up to it", async ({ rig }) => {
    rig.plant.block("left", "positive", 0.1);
    const trace = await rig.trace(() => rig.board.moveTo({ left: 1 }));
    const { tick, value } = await reportedFault(rig);
    const history = await rig.board.history();
    expect(history.length).toBeGreaterThanOrEqual(100);
    expect(history.map((row) => row.tick)).toEqual(history.map((_, index) => tick - history.length + 1 + index));
    expect(history.at(-1).error[LEFT]).toBe(value);
    for (const row of history) expect(row.force).toEqual(trace.find((sample) => sample.tick === row.tick).force);
    expect(await rig.board.history()).toEqual(history);

    await rig.board.clearFault();
    expect((await rig.board.history())[0].tick).toBeGreaterThan(history[0].tick);
  });

  rigTest(
    "of a sensor cannot be cleared until it reads again, and its motor then takes hold in place",
    async ({ rig }) => {
      rig.plant.block("left", "negative", -0.4);
      rig.inputs.setSensor("left", 9);
      await rig.runFor({ seconds: 0.5 });
      await expect(rig.board.clearFault()).rejects.toThrow(/the cause is still there/);

      rig.inputs.mendSensors();
      await rig.runFor({ ticks: 10 });
      const trace = await rig.trace(async () => {
        await rig.board.clearFault();
        rig.plant.unblock("left");
        await rig.runFor({ seconds: 0.2 });
      });
      expect(largest(column(trace, "position", LEFT).map((angle) => angle + 0.4))).toBeLessThan(0.002);
    },
  );

  rigTest("of a frozen sensor is found from rest too, and again if it was cleared unmended", async ({ rig }) => {
    rig.inputs.freezeSensor("left");
    for (let attempt = 0; attempt < 2; attempt++) {
      expect((await rig.board.moveTo({ left: 1 })).faults).toMatchObject([{ code: "sensor-frozen" }]);
      await rig.board.clearFault();
      await rig.board.enable();
    }
  });

  rigTest("of a stall eases the motor, so that it neither cooks nor leaps when it is freed", async ({ rig }) => {
    rig.plant.block("left", "positive", 0.1);
    await rig.board.moveTo({ left: 0.4 });
    expect((await reportedFault(rig)).code).toBe("stall");
    await rig.runFor({ ticks: 10 });
    expect(rig.forces[LEFT]).toEqual(near(0.45, 0.05));
    rig.plant.unblock("left");
    await rig.runFor({ seconds: 0.2 });
    expect(rig.plant.jointAngle("left")).toEqual(near(0.1, 0.04));
  });

  rigTest("of two motors that stall together eases both", async ({ rig }) => {
    for (const lever of ["left", "right"]) rig.plant.block(lever, "positive", 0.1);
    await rig.board.moveTo([0.4, 0.4]);
    expect((await reportedFault(rig)).code).toBe("stall");
    await rig.runFor({ ticks: 10 });
    expect(rig.forces).toEqual([near(0.45, 0.05), near(0.45, 0.05)]);
  });

  test("eases the motor also when the fault before it ended with the loading of a hand", async () => {
    const { board, connection, lockStep } = await openBench(await levers()(), { board: "node" });
    onTestFinished(() => board.close());
    await board.enable();
    await board.stop();
    await board.disable();
    const { length } = connection.compiled.image;
    await connection.command("load", Message.LoadImage, payloadOf(Message.LoadImage, { length }));
    await board.enable();
    lockStep.plant.block("left", "positive", 0.1);
    expect((await board.moveTo({ left: 1 })).faults).toMatchObject([{ code: "following-error" }]);
    await board.wait(0.01);
    expect(lockStep.forces[LEFT]).toEqual(near(0.45, 0.05));
  });

  rigTestWith({ hand: levers({ defaults: { motor: { thermalTime: 0.5 } } }) })(
    "of heat cannot be cleared until the motor has cooled",
    async ({ rig }) => {
      rig.plant.block("left", "positive", 0.1);
      await rig.board.moveTo({ left: 0.3 });
      expect((await reportedFault(rig)).code).toBe("overheat");
      await expect(rig.board.clearFault()).rejects.toThrow(/let the motor cool/);
      await rig.board.until(({ heat }) => heat < 0.9);
      await rig.board.clearFault();
      expect(rig.board.state.mode).toBe("holding");
    },
  );

  rigTestWith({ hand: levers({ safety: { reactions: { exception: "hold" } } }) })(
    "of reads that go on failing switches off in the second tick, although the hand file says to hold",
    async ({ rig }) => {
      rig.inputs.failReads();
      await rig.runFor({ ticks: 2 });
      expect(rig.forces).toEqual([0, 0]);
      const state = await rig.board.until(({ motorsOn }) => !motorsOn);
      expect(state).toMatchObject({ fault: { code: "exception" }, tick: rig.tick });
    },
  );

  rigTestWith({ hand: async () => withSensing(await levers()(), { sensor: true }) })(
    "of a joint's own sensor names its DOF, and switches that motor off",
    async ({ rig }) => {
      rig.inputs.setSensor({ joint: "right" }, 3);
      const due = rig.tick + 1;
      expect(await reportedFault(rig)).toMatchObject({ code: "sensor-range", dof: "right", value: 3, tick: due });
      expect(rig.forces.map((force) => force !== 0)).toEqual([true, false]);
    },
  );

  rigTest("is not raised by a link that takes 30 ms each way", async ({ rig }) => {
    rig.link.delay(0.03);
    const wave = through(rig.hand, 2, 0.01, (time) => [0.5 * swing(time), 0]);
    expect(await rig.board.follow(wave)).toMatchObject({ completed: true, ticks: near(2000, 2) });
  });

  rigTest("is not raised by one missed tick", async ({ rig }) => {
    const { running } = await startWave(rig);
    rig.inputs.missTicks(1);
    await rig.runFor({ ticks: 50 });
    await rig.board.hold();
    expect((await running).faults).toMatchObject([{ code: "interrupted" }]);
  });
});

describe("a pulled cable", () => {
  threeFingerTest("does not drop what the hand holds", async ({ rig }) => {
    await rig.place("cylinder");
    await rig.board.grasp({ force: 0.5 });
    rig.plant.setGravity([0, 0, 9.81]);
    await rig.runFor({ seconds: 0.1 });
    const gripped = rig.plant.objectPose("cylinder");
    rig.link.cut();
    await rig.runFor({ seconds: 1 });
    expect(rig.plant.isHeld("cylinder")).toBe(true);
    expect(rig.plant.objectPose("cylinder")).toEqual(gripped.map((value) => near(value, 0.005)));
  });

  rigTest("ends the run, and when it is back the host links again to a hand that stays still", async ({ rig }) => {
    const { running } = await startWave(rig);
    rig.link.cut();
    expect((await running).faults).toMatchObject([{ code: "link-lost" }]);
    expect(rig.board.linked).toBe(false);

    rig.link.restore();
    await rig.runUntil(() => rig.board.linked);
    expect(rig.board.state).toMatchObject({ fault: { code: "heartbeat" }, motorsOn: true });
    await expectStill(rig);
    await rig.board.clearFault();
    await rig.board.enable();
    await settleAt(rig, [0, 0]);
  });

  rigTest("that is back within the timeout costs nothing but telemetry", async ({ rig }) => {
    const moving = rig.board.moveTo([1, 1]);
    await rig.board.until(({ position }) => position[LEFT] > 0.2);
    rig.link.cut();
    await rig.runFor({ seconds: 0.05 });
    rig.link.restore();
    expect((await moving).completed).toBe(true);
    expect(rig.board.lostFrames).toBeGreaterThan(0);
  });
});

describe("a reset", () => {
  rigTest("is noticed, and the board gets its hand and its gains back with the motors off", async ({ rig }) => {
    rig.need("reset");
    await rig.board.tune("left", { maxForce: 0.3 });
    const { running } = await startWave(rig);
    const trace = await rig.trace(async () => {
      await rig.reset();
      expect((await running).faults).toMatchObject([
        { code: "link-lost", message: expect.stringMatching(/was reset/) },
      ]);
      await rig.runUntil(() => rig.board.linked);
      await rig.runFor({ seconds: 0.3 });
    });
    expect(largest(trace.flatMap(({ force }) => force))).toBe(0);
    expect(await rig.board.until(() => true)).toMatchObject({ mode: "disabled", fault: undefined, tick: rig.tick });

    await rig.board.enable();
    rig.plant.push("left_bar", [20, 0, 0]);
    expect(largest(column(await rig.trace(() => rig.runFor({ ticks: 50 })), "force", LEFT))).toEqual(near(0.3, 1e-6));
  });
});

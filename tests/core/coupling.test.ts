// The core's couplings, against the mechanics of gears, clutches and a tendon on springs.
import { describe, expect, test } from "vitest";
import { loadYaml } from "../model/support.js";
import { probeOf } from "./support.js";

const [A, B, C] = [1, 2, 4];

/** One DOF that drives the joints a, b and c, whose ranges are -1 to 2. */
async function finger(coupling, ...joints) {
  const list = joints.map((keys, index) => `{ name: ${"abc"[index]}, ${keys} }`).join(", ");
  const { core } = await probeOf(await loadYaml(`dofs:\n  finger: { coupling: ${coupling}, joints: [${list}] }`));
  const state = core.couplingsAddress();
  const floats = (address) => new Float32Array(core.memory.buffer, address, 3);
  return {
    drive: (value, { rising = 0, falling = 0 } = {}) => Boolean(core.driveCoupling(state, 0, value, rising, falling)),
    joints: () => [...floats(state)],
    value: () => core.coupledValue(state, 0),
    valueFromJoints: () => core.dofValueFromJoints(0, state),
    declutched: () => [0, 1, 2].map((joint) => Boolean(core.isDeclutched(state, joint))),
    torques: (force = NaN) => [0, 1, 2].map((joint) => core.staticTorque(state, joint, force)),
    save: () => core.copyCouplings(core.valuesAddress(), state),
    restore: () => core.copyCouplings(state, core.valuesAddress()),
    reset: (value) => core.resetCoupling(state, 0, value),
  };
}

const about = (...values) => values.map((value) => expect.closeTo(value, 5));

describe("a rigid coupling", () => {
  const rigid = () => finger("rigid", "ratio: 1", "ratio: -0.5, offset: 0.2", "ratio: 2");

  test("moves each joint by its ratio and offset, and leaves no torque", async () => {
    const dof = await rigid();
    expect(dof.drive(0.4)).toBe(true);
    expect(dof.joints()).toEqual(about(0.4, 0, 0.8));
    expect(dof.valueFromJoints()).toBeCloseTo(0.4, 6);
    expect(dof.torques(1)).toEqual([0, 0, 0]);
    expect(dof.drive(0.4)).toBe(false);
  });

  test("stops whole when one joint is blocked the way that it must go, and only then", async () => {
    const dof = await rigid();
    expect(dof.drive(0.4, { falling: B })).toBe(false);
    expect(dof.drive(0.4, { rising: C })).toBe(false);
    expect([dof.value(), ...dof.joints()]).toEqual(about(0, 0, 0.2, 0));
    expect(dof.drive(0.4, { rising: B, falling: A | C })).toBe(true);
  });
});

describe("a breakaway coupling", () => {
  async function wrapped() {
    const dof = await finger("breakaway", "breakawayTorque: 0.3", "ratio: 0.5, breakawayTorque: 0.1", "ratio: 0.25");
    dof.drive(0.6);
    expect(dof.drive(1, { rising: A })).toBe(true);
    return dof;
  }

  test("lets a blocked joint stay while the others go on, even once the block has gone", async () => {
    const dof = await wrapped();
    expect(dof.joints()).toEqual(about(0.6, 0.5, 0.25));
    dof.drive(1.2);
    expect(dof.joints()).toEqual(about(0.6, 0.6, 0.3));
    expect(dof.valueFromJoints()).toBeCloseTo(1.2, 6);
  });

  test("holds the breakaway torque at each declutched joint", async () => {
    const dof = await wrapped();
    expect(dof.torques()).toEqual(about(0.3, 0, 0));
    dof.drive(1.4, { rising: A | B });
    expect(dof.torques()).toEqual(about(0.3, 0.1, 0));
  });

  test("engages each clutch again at the DOF value where it let go", async () => {
    const dof = await wrapped();
    dof.drive(1.4, { rising: B });
    dof.drive(0.8);
    expect([dof.declutched(), dof.joints()]).toEqual([[true, false, false], about(0.6, 0.4, 0.2)]);
    dof.drive(0.4);
    expect([dof.declutched(), dof.joints()]).toEqual([[false, false, false], about(0.4, 0.2, 0.1)]);
  });

  test("stops whole at a block on a joint with no clutch, and at any block while opening", async () => {
    const dof = await wrapped();
    expect(dof.drive(1.2, { rising: B | C })).toBe(false);
    expect(dof.drive(0.8, { falling: B })).toBe(false);
    expect(dof.drive(0.5, { falling: A })).toBe(false);
    expect([dof.value(), dof.declutched()]).toEqual([1, [true, false, false]]);
    // The declutched joint need not move yet, so its block does not matter.
    expect(dof.drive(0.8, { falling: A })).toBe(true);
  });

  test("saves and restores its clutches, and resets", async () => {
    const dof = await wrapped();
    dof.save();
    dof.reset(1);
    expect([dof.declutched()[0], dof.joints()]).toEqual([false, about(1, 0.5, 0.25)]);
    dof.restore();
    dof.drive(1.2);
    expect([dof.declutched()[0], dof.joints()]).toEqual([true, about(0.6, 0.6, 0.3)]);
  });
});

describe("a compliant coupling", () => {
  const [PULLEYS, SPRINGS] = [
    [1, 0.5, 0.5],
    [0.2, 0.1, 0.4],
  ];
  const compliant = () =>
    finger("compliant", ...PULLEYS.map((ratio, joint) => `ratio: ${ratio}, stiffness: ${SPRINGS[joint]}`));
  const tendonTravel = (joints) => joints.reduce((sum, angle, joint) => sum + PULLEYS[joint] * angle, 0);
  /** The tension at which a joint's spring balances the tendon. */
  const tension = (joints, joint) => (SPRINGS[joint] * joints[joint]) / PULLEYS[joint];

  test("shares free motion so that every spring balances one tension", async () => {
    const dof = await compliant();
    dof.drive(0.4);
    expect(dof.joints()).toEqual(about(0.4, 0.4, 0.1));
    expect(dof.torques()).toEqual(about(0, 0, 0));
  });

  test.each([
    ["closing", 0.8, { rising: A }],
    ["opening", 0.2, { falling: A }],
  ])(
    "gives a blocked joint's share of the tendon to the others when %s, and springs back",
    async (_, value, blocks) => {
      const dof = await compliant();
      dof.drive(value);
      const free = dof.joints();
      dof.drive(0.4);
      expect(dof.drive(value, blocks)).toBe(true);
      const joints = dof.joints();
      expect(joints[0]).toBeCloseTo(0.4, 6);
      expect(tendonTravel(joints)).toBeCloseTo(tendonTravel(free), 5);
      expect(tension(joints, 1)).toBeCloseTo(tension(joints, 2), 5);
      expect(dof.valueFromJoints()).toBeCloseTo(value, 5);
      dof.drive(value);
      expect(dof.joints()).toEqual(about(...free));
    },
  );

  test("treats a joint's own stop as a block, and stops when all are held", async () => {
    const dof = await compliant();
    dof.drive(0.4);
    dof.drive(1.3, { rising: A });
    // The tendon has gone 1.3 × 1.625, of which a took 0.4 and b, at its stop, 1.
    expect(dof.joints()).toEqual(about(0.4, 2, (1.3 * 1.625 - 1.4) / 0.5));
    expect(dof.drive(1.4, { rising: A | C })).toBe(false);
    expect(dof.value()).toBeCloseTo(1.3, 6);
  });

  test("leaves the tendon's torque less the spring's on each joint", async () => {
    const dof = await compliant();
    dof.drive(0.4);
    dof.drive(0.8, { rising: A });
    const joints = dof.joints();
    const torquesAt = (pull) => about(...joints.map((angle, joint) => pull * PULLEYS[joint] - SPRINGS[joint] * angle));
    expect(dof.torques()).toEqual(torquesAt(tension(joints, 1)));
    // By virtual work, a DOF force of 1 is a tension of 1 over the tendon's travel for each unit of the DOF.
    expect(dof.torques(1)).toEqual(torquesAt(1 / 1.625));
  });
});

// Gears, clutches and tendons against statics.
import { describe, expect, test } from "vitest";
import { at, ball, drive, finger, open, pressure, servo, THICKNESS } from "./mechanisms.js";

const DAMPED = { damping: 0.1 };

test("a rigid finger keeps its ratios, and stops whole when one joint is blocked", async () => {
  const plant = await open(finger("rigid", { share: 2, offset: 0.1 }, { share: -0.5, offset: 0.3 }, DAMPED));
  plant.block("outer", "negative", 0.1);
  drive(plant, [0.5], 500);
  expect(plant.motorPosition("finger")).toBeCloseTo(0.4, 4);
  expect(plant.jointAngle("inner")).toBeCloseTo(0.9, 4);
});

describe.each([1, -1, 0.5])("a breakaway finger with an inner ratio of %d", (share) => {
  const hand = finger("breakaway", { share, breakawayTorque: 0.3 }, { share: 0.8 }, DAMPED);
  const threshold = 0.3 * Math.abs(share);
  const sag = threshold / hand.dofs[0].kp;

  test("lets go just above its breakaway torque, and not below", async () => {
    const plant = await open(hand);
    plant.block("inner");
    drive(plant, [0.98 * threshold], 500);
    expect(plant.isDeclutched("inner")).toBe(false);
    drive(plant, [1.02 * threshold], 50);
    expect(plant.isDeclutched("inner")).toBe(true);
  });

  test("goes on loading the motor once it has let go", async () => {
    const plant = await open(hand);
    plant.block("inner");
    drive(plant, [threshold + 0.1], 500);
    expect(plant.motorVelocity("finger")).toBeCloseTo(0.1 / DAMPED.damping, 3);
  });

  test("wraps, stays put when the block goes, and re-engages where it let go", async () => {
    const plant = await open(hand);
    plant.block("inner", share > 0 ? "positive" : "negative", 0.5 * share);
    servo(plant, hand, [1.2]);
    expect(plant.jointAngle("outer")).toBeCloseTo(0.8 * (1.2 - sag), 2);
    plant.unblock("inner");
    servo(plant, hand, [0.51 + sag]);
    expect(plant.isDeclutched("inner")).toBe(true);
    expect(plant.jointAngle("inner")).toBeCloseTo(0.5 * share, 3);
    servo(plant, hand, [0.49]);
    expect(plant.isDeclutched("inner")).toBe(false);
    expect(plant.jointAngle("inner")).toBeCloseTo(share * plant.motorPosition("finger"), 4);
  });

  test("stops whole when blocked while opening", async () => {
    const plant = await open(hand, { start: [1] });
    plant.block("inner");
    drive(plant, [-1], 300);
    expect(plant.isDeclutched("inner")).toBe(false);
    expect(plant.jointAngle("outer")).toBeCloseTo(0.8, 3);
  });
});

test.each([0.3, 2])("a link that let go in a %d s closing still presses with the breakaway torque", async (seconds) => {
  const hand = finger("breakaway", { breakawayTorque: 0.3 }, { share: 0.8 });
  const plant = await open(hand, { start: [-0.4] });
  plant.place({ name: "ball", solids: ball(0.01), pose: at(0.03, 0, 0.01 + THICKNESS / 2), friction: 0 });
  servo(plant, hand, [0.5], { seconds });
  expect(plant.isDeclutched("inner")).toBe(true);
  expect(Math.abs((pressure(plant, "ball") * 0.03) / 0.3 - 1)).toBeLessThan(0.15);
});

describe("a compliant finger", () => {
  // The motor feels Σ stiffness·share² = 0.15 N·m/rad, so the tendon's arms are both 2/3.
  const hand = finger("compliant", { stiffness: 0.1, offset: 0.1 }, { stiffness: 0.2, share: 0.5, offset: -0.2 });

  test("shares free motion by its springs, and springs back", async () => {
    const plant = await open(hand);
    drive(plant, [0.15], 8000);
    expect(plant.motorPosition("finger")).toBeCloseTo(1, 3);
    expect(plant.jointValues()).toEqual([expect.closeTo(1.1, 3), expect.closeTo(0.3, 3)]);
    drive(plant, [0], 8000);
    expect(plant.jointValues()).toEqual([expect.closeTo(0.1, 3), expect.closeTo(-0.2, 3)]);
  });

  test.each([1, -1])("gives a blocked joint's travel to the other, in direction %d", async (direction) => {
    const plant = await open(hand);
    plant.block("inner");
    drive(plant, [0.15 * direction], 8000);
    expect(plant.jointAngle("outer")).toBeCloseTo(-0.2 + 0.5 * direction, 3);
    expect(plant.motorPosition("finger")).toBeCloseTo(direction / 3, 3);
  });

  test("does not ring when it is let go", async () => {
    const plant = await open(hand);
    plant.block("inner");
    servo(plant, hand, [0.5]);
    plant.unblock("inner");
    let peak = 0;
    servo(plant, hand, [0.5], { eachTick: () => (peak = Math.max(peak, plant.jointAngle("inner"))) });
    expect(peak - plant.jointAngle("inner")).toBeLessThan(0.02);
  });
});

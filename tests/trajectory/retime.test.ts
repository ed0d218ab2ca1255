import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { concatenate, firstLimitBreach, moveBetween, retime, scaleTime } from "../../host/trajectory/retime.js";
import { toSegments } from "../../host/trajectory/segments.js";
import { duration, fileTime, sample, trajectoryThrough } from "../../host/trajectory/trajectory.js";
import { CONTINUOUS, expectClose, expectWithinRange, handWith, peak, sweep } from "./support.js";

const hand = handWith("a", "b");
const through = (...rows) =>
  trajectoryThrough(
    hand,
    rows.map((row) => row[0]),
    rows.map((row) => row.slice(1)),
  );

function expectWithinLimits(trajectory) {
  const samples = sweep(trajectory);
  expect(peak(samples.flatMap(({ velocity }) => velocity))).toBeLessThanOrEqual(2 + 1e-6);
  expect(peak(samples.flatMap(({ acceleration }) => acceleration))).toBeLessThanOrEqual(20 + 1e-6);
  expect(firstLimitBreach(hand, trajectory)).toBeUndefined();
}

/** The least time to cover a distance from rest to rest at 2 rad/s and 20 rad/s². */
const bangBang = (distance) => (distance > 0.2 ? distance / 2 + 0.1 : 2 * Math.sqrt(distance / 20));

describe("firstLimitBreach", () => {
  test("finds a cubic's peak speed, 1.5 times its mean", () => {
    expect(firstLimitBreach(hand, through([0, 0, 0], [1, 0.1, 1.5]))).toEqual({
      time: 0.5,
      dof: 1,
      quantity: "speed",
      value: 2.25,
      limit: 2,
    });
  });

  test("holds acceleration to half the DOF's limit", () => {
    const breach = firstLimitBreach(hand, through([0, 0, 0], [0.125, 0.0625, 0]));
    expect(breach).toEqual({ time: 0, dof: 0, quantity: "acceleration", value: 24, limit: 20 });
  });

  test("passes a curve that only touches a limit", () => {
    expect(firstLimitBreach(hand, through([0, 0, 0], [0.9, 1.2, 0]))).toBeUndefined();
  });
});

describe("moveBetween", () => {
  test.each([0.1, 0.5, 1.5])("covers %d rad along a line in the least time", (distance) => {
    const move = moveBetween(hand, [0, 1], [distance, 1 - distance / 2]);
    expect(duration(move)).toBeCloseTo(bangBang(distance), 9);
    expect(peak(sweep(move).map(({ position: [a, b] }) => b - (1 - a / 2)))).toBeLessThan(1e-12);
    expect(move.knots.at(-1)).toMatchObject({ position: [distance, 1 - distance / 2], velocity: [0, 0] });
    expectWithinLimits(move);
  });

  test.each([1e-9, 1e-3, 0.2, 0.21, 0.25])("over %d rad reaches the board unchanged", (distance) => {
    const move = moveBetween(hand, [0, 0], [distance, 0]);
    expect(toSegments(hand, move, { minDuration: 0.02 })).toEqual(move.knots);
    expectWithinLimits(move);
  });

  test("uses the given share of the limits", () => {
    const move = moveBetween(hand, [0, 0], [1, 0], { speed: 0.25 });
    expect(peak(sweep(move).map(({ velocity }) => velocity[0]))).toBeCloseTo(0.5, 9);
    expect(() => moveBetween(hand, [0, 0], [1, 0], { speed: 50 })).toThrow(/fraction of the limits/);
  });

  test("turns a continuous DOF the short way", () => {
    const move = moveBetween(handWith({ name: "a", ...CONTINUOUS }), [3], [-3]);
    expectClose(move.knots.at(-1).position, [2 * Math.PI - 3]);
  });

  test("starts from a measured pose just out of range, but refuses such a goal", () => {
    expect(moveBetween(hand, [-0.02, 0], [0, 0]).knots).toEqual([{ time: 0, position: [0, 0], velocity: [0, 0] }]);
    expect(() => moveBetween(hand, [0, 0], [-0.02, 0])).toThrow(/"a" is -0.02/);
  });
});

describe("retime", () => {
  test("returns a trajectory that is slow enough as it is", () => {
    const slow = through([0, 0, 0], [2, 1, 1]);
    expect(retime(hand, slow)).toBe(slow);
  });

  test.each([0.1, 0.5, 1.5])("takes a jump of %d rad within 10% of the least possible time", (distance) => {
    const retimed = retime(hand, through([0, 0, 0], [0.001, distance, 0]));
    expect(duration(retimed) / bangBang(distance)).toBeLessThan(1.1);
    expectWithinLimits(retimed);
  });

  test("slows only the part that is too fast", () => {
    const asked = through([0, 0, 0], [2, 0.4, 0], [4, 0.2, 0], [4.05, 0.2, 1], [6, 0.8, 1], [8, 0.1, 1]);
    const retimed = retime(hand, asked);
    const delay = duration(retimed) - 8;
    expect(delay).toBeLessThan(1.15 * bangBang(1));
    for (const time of [0.5, 3.7]) expectClose(sample(retimed, time).position, sample(asked, time).position);
    for (const time of [4.4, 7]) expectClose(sample(retimed, time + delay).position, sample(asked, time).position);
    expectWithinLimits(retimed);
  });

  test("leaves the approach to a limit alone when a jump follows it", () => {
    const asked = through([0, 1.279, 0], [2, 1.5, 1.5], [2.001, 1.5, 0], [3, 1.5, 0]);
    const retimed = retime(hand, asked);
    for (const time of [0.5, 1, 1.5, 1.9]) expectClose(sample(retimed, time).position, sample(asked, time).position);
  });

  test("keeps to a circle", () => {
    const angles = Array.from({ length: 41 }, (_, step) => Math.PI * (1 - Math.cos((Math.PI * step) / 40)));
    const rows = angles.map((angle, step) => [step / 100, 0.75 + 0.5 * Math.cos(angle), 0.75 + 0.5 * Math.sin(angle)]);
    const retimed = retime(hand, through(...rows));
    expect(peak(sweep(retimed).map(({ position: [a, b] }) => Math.hypot(a - 0.75, b - 0.75) - 0.5))).toBeLessThan(1e-4);
    // With the faster axis always at 2 rad/s, a lap takes the integral of r max(|sin|, |cos|) / 2, plus a start and a stop.
    expect(duration(retimed) / (Math.SQRT2 + 0.1)).toBeLessThan(1.1);
    expectWithinLimits(retimed);
  });

  test("keeps the limits, the range and the waypoints of any trajectory", () => {
    const value = fc.oneof(
      fc.constantFrom(0, 1.5),
      fc.integer({ min: 0, max: 1500 }).map((n) => n / 1000),
    );
    const step = fc.tuple(fc.constantFrom(0.001, 0.01, 0.05, 0.3, 2), value, value);
    fc.assert(
      fc.property(fc.array(step, { minLength: 2, maxLength: 8 }), (steps) => {
        let clock = 0;
        const asked = through(...steps.map(([interval, a, b]) => [(clock += interval), a, b]));
        const retimed = retime(hand, asked);
        expectWithinLimits(retimed);
        expectWithinRange(hand, retimed);
        expect(retimed.knots.map((knot) => knot.position)).toEqual(
          expect.arrayContaining(asked.knots.map((knot) => knot.position)),
        );
        expect(duration(retimed)).toBeGreaterThanOrEqual(duration(asked) - 1e-9);
      }),
      { numRuns: 40 },
    );
  });
});

describe("scaleTime and concatenate", () => {
  test("twice the time halves the speed and quarters the acceleration", () => {
    const asked = through([0, 0, 0], [1, 1, 0.5], [2, 0.3, 1]);
    const [before, after] = [sample(asked, 0.7), sample(scaleTime(asked, 2), 1.4)];
    expectClose(
      [...after.position, after.velocity[0] * 2, after.acceleration[0] * 4],
      [...before.position, before.velocity[0], before.acceleration[0]],
    );
    for (const factor of [0, -1, NaN, Infinity]) expect(() => scaleTime(asked, factor)).toThrow(/cannot be scaled/);
  });

  test("an approach joins a file's trajectory across whole turns, and keeps the file's clock", () => {
    const wrist = handWith({ name: "a", ...CONTINUOUS });
    const approach = moveBetween(wrist, [6], [0]);
    const wave = { ...trajectoryThrough(wrist, [5, 7], [[0], [1]]), file: "wave.csv" };
    const joined = concatenate(wrist, [approach, wave]);
    expectClose(joined.knots.at(-1).position, [2 * Math.PI + 1]);
    expect(fileTime(joined, duration(joined))).toBeCloseTo(7, 9);
  });

  test("refuses a gap", () => {
    const move = moveBetween(hand, [0, 0], [0, 1]);
    expect(() => concatenate(hand, [move, move])).toThrow(/joint "b" does not start trajectory 2/);
  });
});

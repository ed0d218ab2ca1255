import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { duration, fileTime, sample, trajectoryThrough } from "../../host/trajectory/trajectory.js";
import { CONTINUOUS, expectClose, expectWithinRange, handWith, peak, sweep } from "./support.js";

const hand = handWith("a");
const through = (times, values, on = hand) =>
  trajectoryThrough(
    on,
    times,
    values.map((value) => [value]),
  );

describe("a trajectory through waypoints", () => {
  test("between two is the smoothstep cubic", () => {
    expectClose(Object.values(sample(through([0, 2], [0, 1]), 0.5)).flat(), [5 / 32, 9 / 16, 3 / 4]);
  });

  test("starts at 0 and remembers the user's clock", () => {
    const trajectory = through([10, 11, 13], [0, 1, 1]);
    expect([trajectory.knots[0].time, duration(trajectory), fileTime(trajectory, 1)]).toEqual([0, 3, 11]);
  });

  test("holds still on a limit where a spline would ring, and says where", () => {
    const trajectory = through([5, 6, 7, 8, 9], [0, 0, 0, 1, 1]);
    expect(peak(sweep(trajectory).flatMap(({ time, position }) => (time <= 2 ? position : [])))).toBe(0);
    expect(trajectory.warnings).toEqual([expect.stringMatching(/^at 6\.\d+ s .* joint "a" 0\.\d+ rad past its limit/)]);
  });

  test("does not warn of a negligible overshoot", () => {
    const trajectory = through([0, 1, 2, 3, 4], [0, 0, 0, 0.002, 0.01]);
    expect(trajectory.warnings).toEqual([]);
    expectWithinRange(hand, trajectory);
  });

  test("does not swing wide beside a jump", () => {
    const positions = sweep(through([0, 1, 1.001, 2], [0.5, 0.5, 0.8, 0.8])).map(({ position }) => position[0]);
    expectClose([Math.min(...positions), Math.max(...positions)], [0.5, 0.8]);
  });

  test("keeps whole turns of a continuous DOF", () => {
    expect(through([0, 20], [0, 20], handWith({ name: "a", ...CONTINUOUS })).knots[1].position).toEqual([20]);
  });

  test("meets every waypoint and stays in range, whatever they are", () => {
    const value = fc.oneof(fc.constantFrom(0, 1.5, 1e-4), fc.double({ min: 0, max: 1.5, noNaN: true }));
    const rows = fc.array(fc.tuple(fc.integer({ min: 1, max: 900 }), value), { minLength: 1, maxLength: 15 });
    fc.assert(
      fc.property(rows, (steps) => {
        let clock = 0;
        const values = steps.map((step) => step[1]);
        const trajectory = through(
          steps.map(([milliseconds]) => (clock += milliseconds / 1000)),
          values,
        );
        expectClose(
          trajectory.knots.flatMap((knot) => knot.position),
          values,
          0,
        );
        expectClose([trajectory.knots[0].velocity[0], trajectory.knots.at(-1).velocity[0]], [0, 0], 0);
        expectWithinRange(hand, trajectory);
      }),
      { numRuns: 300 },
    );
  });

  test.each([
    [[0, 1], [0, 2], 'waypoint 2: joint "a" is 2, but its range is 0 to 1.5 rad'],
    [[0, 1], [0, NaN], "waypoint 2 holds NaN"],
    [[0, 2, 1], [0, 1, 1], "waypoint 3: time runs backwards, from 2 s to 1 s"],
    [[0, 0], [0, 1], "waypoint 2: time stays at 0 s"],
    [[0], [0, 1], "times has 1 values, but needs 2"],
    [[], [], "no waypoints"],
  ])("refuses times %j with values %j", (times, values, message) => {
    expect(() => through(times, values)).toThrow(message);
  });
});

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../host/math/random.js";
import { toSegments } from "../../host/trajectory/segments.js";
import { sample, trajectoryThrough } from "../../host/trajectory/trajectory.js";
import { expectClose, expectWithinRange, handWith, peak, sweep } from "./support.js";

const hand = handWith("a");
const through = (times, valueAt) =>
  trajectoryThrough(
    hand,
    times,
    times.map((time, row) => [valueAt(time, row)]),
  );
const send = (trajectory, minDuration = 0.02) => ({ knots: toSegments(hand, trajectory, { minDuration }) });
const ticks = (count, rate) => Array.from({ length: count + 1 }, (_, tick) => tick / rate);
/** From rest on the lower limit. Its peak speed is π and its peak acceleration 2π². */
const wave = (time) => 0.5 * (1 - Math.cos(2 * Math.PI * time));
const worstError = (curve, valueAt) => peak(sweep(curve).map(({ time, position }) => position[0] - valueAt(time)));

describe("toSegments", () => {
  test("passes an ordinary file through, even at exactly the shortest duration", () => {
    const asked = through(ticks(100, 50), wave);
    expect(send(asked).knots).toEqual(asked.knots);
  });

  test("splits a long segment without changing it", () => {
    const sent = send(through([0, 3.5], (_, row) => row));
    expect(sent.knots.map((knot) => knot.time)).toEqual([0, 0.875, 1.75, 2.625, 3.5]);
    expect(worstError(sent, (time) => 3 * (time / 3.5) ** 2 - 2 * (time / 3.5) ** 3)).toBeLessThan(1e-12);
  });

  test("thins a 1 kHz log and keeps its curve", () => {
    const sent = send(through(ticks(2000, 1000), wave));
    expect(sent.knots).toHaveLength(101);
    expect(worstError(sent, wave)).toBeLessThan(1e-4);
  });

  test("does not turn a log's noise and rounding into speed", () => {
    const random = seededRandom(1);
    const asked = through(ticks(3000, 1000), (time) =>
      Math.max(0, Number((wave(time) + 0.004 * (random() - 0.5)).toFixed(3))),
    );
    const sent = send(asked);
    const speedError = (curve) =>
      peak(sweep(curve).map(({ time, velocity }) => velocity[0] - Math.PI * Math.sin(2 * Math.PI * time)));
    expect(speedError(asked)).toBeGreaterThan(2);
    expect(speedError(sent)).toBeLessThan(0.15);
    expect(worstError(sent, wave)).toBeLessThan(0.002);
    expectWithinRange(hand, sent);
  });

  test("keeps a jump between two pauses short", () => {
    const sent = send(through([0, 1, 1.001, 2], (time) => (time > 1 ? 0.8 : 0.5)));
    expectClose(
      [0.5, 1, 1.02, 1.5].map((time) => sample(sent, time).position[0]),
      [0.5, 0.5, 0.8, 0.8],
    );
  });

  test("gives any trajectory segments that the board takes, with the same ends", () => {
    const interval = fc.constantFrom(1e-6, 0.001, 0.007, 0.019, 0.02, 0.03, 0.5, 2.5);
    const value = fc.constantFrom(0, 0.001, 0.4, 0.41, 1.5);
    fc.assert(
      fc.property(fc.array(fc.tuple(interval, value), { minLength: 1, maxLength: 30, size: "max" }), (steps) => {
        let clock = 0;
        const times = steps.map(([step]) => (clock += step));
        const asked = through(times, (_, row) => steps[row][1]);
        const { knots } = send(asked);
        const lengths = knots.slice(1).map((knot, index) => knot.time - knots[index].time);
        expect(lengths.filter((length) => !(length > 0.01999 && length < 1.00001))).toEqual([]);
        for (const end of [0, -1]) {
          expectClose([...knots.at(end).position, ...knots.at(end).velocity], [steps.at(end)[1], 0], 0);
        }
        expectWithinRange(hand, { knots });
      }),
      { numRuns: 200 },
    );
  });
});

import { expect, test } from "vitest";
import { stepResponse, trackingError } from "../../host/report/measures.js";

/** A step from 2 down to 1, sampled each millisecond from a time of 5 s. */
const falling = (response, count = 3000) =>
  Array.from({ length: count }, (_, index) => ({ time: 5 + index / 1000, value: 2 - response(index / 1000) }));

const firstOrder = (time) => 1 - Math.exp(-time / 0.1);

test("a first-order lag rises in τ ln 9 and settles in τ ln 50", () => {
  expect(stepResponse(falling(firstOrder), 1, 0.02)).toEqual({
    riseTime: expect.closeTo(0.1 * Math.log(9), 5),
    settlingTime: expect.closeTo(0.1 * Math.log(50), 5),
    overshoot: 0,
    finalError: expect.closeTo(0, 9),
  });
});

test("a second-order system overshoots by exp(-πζ / √(1 - ζ²)), and settles after its peak", () => {
  const [damping, frequency] = [0.5, 20];
  const damped = frequency * Math.sqrt(1 - damping ** 2);
  const response = (time) =>
    1 - (Math.exp(-damping * frequency * time) * Math.sin(damped * time + Math.acos(damping)) * frequency) / damped;
  const { overshoot, settlingTime } = stepResponse(falling(response), 1, 0.05);
  expect(overshoot).toBeCloseTo(Math.exp((-Math.PI * damping * frequency) / damped), 4);
  expect(settlingTime).toBeGreaterThan(Math.PI / damped);
  expect(response(settlingTime)).toBeCloseTo(1.05, 4);
});

test("a step that never gets there has infinite times", () => {
  expect(stepResponse(falling(firstOrder, 100), 1, 0.02)).toMatchObject({ riseTime: Infinity, settlingTime: Infinity });
});

test("tracking is over every DOF of every state", () => {
  const states = [
    { position: [3, 1], setPoint: [0, 1] },
    { position: [0, -3], setPoint: [0, 1] },
  ];
  expect(trackingError(states)).toEqual({ rms: 2.5, max: 4 });
});

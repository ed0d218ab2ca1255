// The queue of segments and its follower. Expected values are the Hermite cubic's, and the hand's own limits.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Result } from "../../shared/codes.js";
import { Message, SegmentFlag, TelemetryFlag } from "../../shared/protocol.js";
import { limb, loadYaml, urdf } from "../model/support.js";
import { idealBoard } from "./support.js";

const [SPEED, ACCELERATION, MIN, MAX] = [4, 60, -1, 2];
const { Start, Last } = SegmentFlag;

const hand = await loadYaml(
  `gravity: [0, 0, 0]\ndefaults: { maxAcceleration: ${ACCELERATION} }\nguard: { exclude: [["*", "*"]] }`,
  { "hand.urdf": urdf(limb("a", "palm"), limb("b", "a_link")) },
);

function hermite([p0, v0], [p1, v1], duration, time) {
  const u = time / duration;
  const [h00, h10] = [2 * u ** 3 - 3 * u ** 2 + 1, u ** 3 - 2 * u ** 2 + u];
  const [h01, h11] = [-2 * u ** 3 + 3 * u ** 2, u ** 3 - u ** 2];
  return h00 * p0 + h10 * duration * v0 + h01 * p1 + h11 * duration * v1;
}

const differences = (values) => values.slice(1).map((value, index) => (value - values[index]) * hand.rateHz);
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const setPoints = (trace, dof) => trace.map(({ state }) => state.setPoint[dof]);
const isDone = ({ head }) => (head.flags & TelemetryFlag.PathDone) !== 0;
const rest = (a, b) => [
  [a, 0],
  [b, 0],
];

/** Two differences of f32 set points carry about 1 rad/s² of rounding. */
function expectWithinLimits(trace) {
  for (const dof of [0, 1]) {
    const points = [...setPoints(trace, dof), ...setPoints(trace.slice(-1), dof)];
    expect(Math.min(...points)).toBeGreaterThanOrEqual(MIN);
    expect(Math.max(...points)).toBeLessThanOrEqual(MAX);
    expect(largest(differences(points))).toBeLessThan(SPEED * 1.001);
    expect(largest(differences(differences(points)))).toBeLessThan(ACCELERATION + 2);
  }
}

describe("a path", () => {
  test("within the limits is followed at its own pace, to its very end", async () => {
    const board = await idealBoard(hand);
    board.segment(0, 1, rest(1, -0.5), Last);
    const trace = board.runOut().filter(({ head }) => head.pathTicks > 0);
    expect(trace).toHaveLength(1000);
    trace.forEach(({ state }, index) => {
      expect(state.setPoint[0]).toBeCloseTo(hermite([0, 0], [1, 0], 1, (index + 1) / 1000), 4);
    });
    expect(trace.at(-1).state.setPoint).toEqual([1, -0.5]);
    expect(isDone(trace.at(-1))).toBe(true);
  });

  test("of any wildness stays on its curve, and within the position, speed and acceleration limits", async () => {
    const value = (min, max) => fc.integer({ min: min * 100, max: max * 100 }).map((hundredths) => hundredths / 100);
    const point = fc.tuple(value(-0.6, 1.6), value(-10, 10));
    const segment = fc.record({ duration: fc.constantFrom(0.005, 0.02, 0.1, 0.4), knot: fc.tuple(point, point) });
    await fc.assert(
      fc.asyncProperty(fc.array(segment, { minLength: 1, maxLength: 5 }), async (wanted) => {
        const board = await idealBoard(hand);
        const path = [{ knot: rest(0, 0) }];
        for (const next of wanted) {
          if (board.segment(path.length - 1, next.duration, next.knot) === Result.Ok) path.push(next);
        }
        const end = { duration: 0.1, knot: rest(0.5, 0.5) };
        expect(board.segment(path.length - 1, end.duration, end.knot, Last)).toBe(Result.Ok);
        path.push(end);

        const trace = board.runOut();
        expect(isDone(trace.at(-1))).toBe(true);
        expectWithinLimits(trace);
        const offCurve = trace.map(({ head, state }) => {
          const [from, to] = path.slice(head.segment);
          return state.setPoint[1] - hermite(from.knot[1], to.knot[1], to.duration, head.segmentTime);
        });
        expect(largest(offCurve)).toBeLessThan(1e-5);
      }),
      { numRuns: 25 },
    );
  });

  test("waits until it is told to start", async () => {
    const board = await idealBoard(hand);
    board.segment(0, 0.5, rest(0.5, 0));
    for (let tick = 0; tick < 50; tick++) expect(board.tick().state.setPoint).toEqual([0, 0]);
  });

  test("that runs out is braked before its last knot, and is a fault", async () => {
    const board = await idealBoard(hand);
    const moving = [
      [0.75, 3],
      [0, 0],
    ];
    board.segment(0, 0.5, moving, Start);
    const trace = board.runOut();
    expectWithinLimits(trace);
    expect(trace.at(-1).state).toMatchObject({ setPoint: [0.75, 0], fault: { code: "underrun" } });
  });

  test("that is cleared brakes along itself", async () => {
    const board = await idealBoard(hand);
    board.segment(0, 1, rest(1.8, -0.9), Last);
    const before = Array.from({ length: 500 }, board.tick);
    board.command(Message.ClearPath);
    const after = board.runOut();
    expectWithinLimits([...before, ...after]);
    // From 2.7 rad/s, with at least half of the acceleration limit.
    expect(after.length).toBeLessThan((2.7 / (ACCELERATION / 2)) * 1000);
    for (const { state } of after) expect(state.setPoint[1]).toBeCloseTo(-state.setPoint[0] / 2, 6);
    expect(after.at(-1).state.mode).toBe("enabled");
    expect(isDone(after.at(-1))).toBe(false);
  });

  test.each([3, 250, 500, 985])("that is set anew after %i ticks turns smoothly to the new goal", async (ticks) => {
    const board = await idealBoard(hand);
    board.segment(0, 1, rest(1.5, 0), Last);
    const before = Array.from({ length: ticks }, board.tick);
    expect(board.segment(0, 0.4, rest(-0.5, 1), Last)).toBe(Result.Ok);
    const after = board.runOut();
    expectWithinLimits([...before, ...after]);
    expect(after.at(-1).state.setPoint).toEqual([-0.5, 1]);
    expect(isDone(after.at(-1))).toBe(true);
  });

  test("goes on as it was when a new one is refused", async () => {
    const board = await idealBoard(hand);
    board.segment(0, 1, rest(1.5, 0), Last);
    Array.from({ length: 300 }, board.tick);
    expect(board.segment(0, 0.4, rest(MAX + 0.1, 0), Last)).toBe(Result.OutOfRange);
    expect(board.runOut().at(-1).state.setPoint).toEqual([1.5, 0]);
  });
});

describe("the board refuses a segment", () => {
  const arriving = (position, velocity) => [
    [position, velocity],
    [0, 0],
  ];

  test.each([
    ["that ends out of range", [0, 1, rest(MAX + 0.001, 0)], Result.OutOfRange],
    // It peaks at 2.01, at 91% of its time.
    ["that leaves the range between its knots", [0, 1, arriving(1.95, -1.4)], Result.OutOfRange],
    ["with no number in it", [0, 1, arriving(NaN, 0)], Result.OutOfRange],
    ["with no time", [0, 0, rest(1, 0)], Result.BadValue],
    ["that ends a path in motion", [0, 1, arriving(1, 0.1), Last], Result.BadValue],
    ["that follows none", [1, 1, rest(1, 0)], Result.WrongState],
    ["for too few DOFs", [0, 1, [[1, 0]]], Result.BadLength],
  ])("%s", async (_, segment, result) => {
    const board = await idealBoard(hand);
    expect(board.segment(...segment)).toBe(result);
    expect(board.tick().state).toMatchObject({ moving: false, setPoint: [0, 0] });
  });

  test("but takes one that only comes near the limit between its knots", async () => {
    expect((await idealBoard(hand)).segment(0, 1, arriving(1.93, -1.4))).toBe(Result.Ok);
  });

  test("that skips one, or that finds the queue full", async () => {
    const board = await idealBoard(hand);
    const { queueCapacity } = board.tick().head;
    board.segment(0, 0.1, rest(0, 0));
    expect(board.segment(2, 0.1, rest(0, 0))).toBe(Result.BadValue);
    for (let index = 1; index < queueCapacity; index++) expect(board.segment(index, 0.1, rest(0, 0))).toBe(Result.Ok);
    expect(board.segment(queueCapacity, 0.1, rest(0, 0))).toBe(Result.QueueFull);
  });
});

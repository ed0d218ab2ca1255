// Plans for a ball among posts, where every clearance is known in closed form.
import { describe, expect, test } from "vitest";
import { planPath } from "../../host/planning/plan.js";
import { duration, trajectoryThrough } from "../../host/trajectory/trajectory.js";
import { refusal } from "../files/support.js";
import { expectClose, expectWithinRange, peak, sweep } from "../trajectory/support.js";
import { COMPLETED, gantry, gapTo, MM, planned, posesOf, post, rotor, runFrom } from "./support.js";

const POST = post(0, 20 * MM, 10 * MM);
const LEFT = [-40 * MM, 20 * MM];
const RIGHT = [40 * MM, 20 * MM];
const SHORTEST = { retraction: { loops: 0 } };
const hand = await gantry({ obstacles: [POST] });
const gapsOn = ({ trajectory }, obstacle = POST) => posesOf(trajectory).map((pose) => gapTo(obstacle, pose));
const lengthOf = ({ trajectory }) =>
  posesOf(trajectory).reduce(
    (sum, [x, y], at, all) => sum + (at && Math.hypot(x - all[at - 1][0], y - all[at - 1][1])),
    0,
  );

describe("the path", () => {
  test.each([1, 2, 3])("goes round an obstacle by nearly the shortest way (seed %i)", async (seed) => {
    const plan = await planned(hand, LEFT, RIGHT, { ...SHORTEST, seed });
    expect(plan.trajectory.knots[0].position).toEqual(LEFT);
    expect(plan.trajectory.knots.at(-1).position).toEqual(RIGHT);
    expect(Math.min(...gapsOn(plan))).toBeGreaterThan(2 * MM);
    const [radius, away] = [17 * MM, 40 * MM];
    const tangentsAndArc = 2 * Math.sqrt(away ** 2 - radius ** 2) + 2 * radius * Math.asin(radius / away);
    expect(lengthOf(plan)).toBeLessThan(1.05 * tangentsAndArc);
    expect(await runFrom(hand, LEFT, plan.trajectory)).toMatchObject(COMPLETED);
  });

  test("is the same for one seed, and differs for another", async () => {
    const [first, again, other] = await Promise.all([5, 5, 6].map((seed) => planned(hand, LEFT, RIGHT, { seed })));
    expect(again).toEqual(first);
    expect(other.trajectory).not.toEqual(first.trajectory);
  });

  test("finds a slot in a wall that leaves 0.5 mm beyond the margin", async () => {
    const side = (name, y) => ({ name, box: [0.01, 0.1, 0.02], xyz: [0, y, 0] });
    const walled = await gantry({ obstacles: [side("upper", 37.5 * MM), side("lower", -77.5 * MM)] });
    const { trajectory } = await planned(walled, LEFT, RIGHT);
    const inSlot = posesOf(trajectory).filter(([x]) => Math.abs(x) < 5 * MM);
    expect(peak(inSlot.map(([, y]) => y + 20 * MM))).toBeLessThan(0.5 * MM);
    expect(await runFrom(walled, LEFT, trajectory)).toMatchObject(COMPLETED);
  });

  test("stays put when the goal is the start", async () => {
    const plan = await planned(hand, LEFT, LEFT);
    expect(plan.trajectory.knots).toEqual([{ time: 0, position: LEFT, velocity: [0, 0] }]);
    expect(plan.clearance.least).toBeCloseTo(25 * MM, 9);
  });

  test("has no clearance where there are no pairs", async () => {
    expect(await planned(await gantry({}), LEFT, RIGHT)).toMatchObject({ clearance: null, loops: 0 });
  });

  test("takes a continuous DOF the short way round, or the long way if that is blocked", async () => {
    const arm = await rotor({ obstacles: [post(0, 40 * MM, 5 * MM)] });
    const endOf = async (from, to) => (await planned(arm, [from], [to])).trajectory.knots.at(-1).position[0];
    expect(await endOf(3, -3)).toBeCloseTo(2 * Math.PI - 3, 12);
    expect(await endOf(0.5, 2.5)).toBeCloseTo(2.5 - 2 * Math.PI, 12);
  });
});

describe("the timing", () => {
  test.each([0.2, 1])("keeps %d of the limits, and never stops on the way", async (speed) => {
    const { trajectory } = await planned(hand, LEFT, RIGHT, { speed });
    const samples = sweep(trajectory);
    expectWithinRange(hand, trajectory);
    hand.dofs.forEach(({ maxSpeed, maxAcceleration }, dof) => {
      expect(peak(samples.map(({ velocity }) => velocity[dof]))).toBeLessThan(speed * maxSpeed + 1e-9);
      const accelerations = samples.map(({ acceleration }) => acceleration[dof]);
      expect(peak(accelerations)).toBeLessThan((speed * maxAcceleration) / 2 + 1e-9);
      const jumps = accelerations.slice(1).map((value, at) => value - accelerations[at]);
      expect(peak(jumps)).toBeLessThan(0.1 * peak(accelerations));
    });
    const speeds = samples.map(({ velocity }) => Math.hypot(...velocity));
    expect([speeds[0], speeds.at(-1)]).toEqual([0, 0]);
    expect(Math.min(...speeds.slice(400, -400))).toBeGreaterThan(0.2 * peak(speeds));
  });

  test.each([
    ["speed", { maxSpeed: 0.02, maxAcceleration: 100 }, 0.08 / 0.02],
    ["acceleration", { maxSpeed: 100, maxAcceleration: 0.04 }, 2 * Math.sqrt(0.08 / 0.02)],
  ])("is near the least time where the %s is what limits it", async (_, limits, leastTime) => {
    const limited = { ...hand, dofs: hand.dofs.map((dof) => ({ ...dof, ...limits })) };
    const { trajectory } = await planned(limited, [-0.04, -0.04], [0.04, -0.04], { speed: 1 });
    expect(duration(trajectory)).toBeGreaterThan(leastTime);
    expect(duration(trajectory)).toBeLessThan(1.3 * leastTime);
  });
});

describe("retraction", () => {
  test.each([6 * MM, 12 * MM])("goes as far as a wanted clearance of %d m, and reports it truly", async (clearance) => {
    const plan = await planned(hand, LEFT, RIGHT, { retraction: { clearance } });
    const least = Math.min(...gapsOn(plan));
    expect(plan.beforeRetraction.least).toBeLessThan(4.5 * MM);
    expect(least).toBeGreaterThan(clearance - 1 * MM);
    expect(least).toBeLessThan(clearance + 2.5 * MM);
    expect(plan.clearance.least).toBeCloseTo(least, 6);
    expect(plan.clearance.pair).toEqual(["ball", "post"]);
    expect(plan.clearance.mean).toBeGreaterThan(plan.beforeRetraction.mean);
  });

  test("finds the middle between two posts", async () => {
    const posts = [post(0, 20 * MM, 8 * MM, "upper"), post(0, -20 * MM, 8 * MM, "lower")];
    const plan = await planned(await gantry({ obstacles: posts }), [-0.04, 0.003], [0.04, 0.003]);
    expect(plan.beforeRetraction.least).toBeCloseTo(4 * MM, 6);
    expect(plan.clearance.least).toBeGreaterThan(6.3 * MM);
  });

  test("keeps what it has when its time is up, and says so", async () => {
    const retraction = { clearance: 0.4, loops: 1e9, timeLimit: 0.1 };
    const plan = await planned(hand, LEFT, RIGHT, { retraction });
    expect(plan.trajectory.warnings).toEqual([expect.stringContaining("retraction reached its time limit")]);
    expect(plan.clearance.least).toBeGreaterThanOrEqual(plan.beforeRetraction.least);
  });
});

describe("constraints", () => {
  test.each([
    ["a predicate", { constraints: [([, y]) => y > 19 * MM && y < 40 * MM] }],
    ["a range", { ranges: { y: [19 * MM, 40 * MM] } }],
  ])("%s holds in the search and in retraction", async (_, options) => {
    const heights = posesOf((await planned(hand, LEFT, RIGHT, options)).trajectory).map(([, y]) => y);
    expect(Math.min(...heights)).toBeGreaterThan(18.9 * MM);
    expect(Math.max(...heights)).toBeGreaterThan(38.5 * MM);
    expect(Math.max(...heights)).toBeLessThan(40.1 * MM);
  });

  test("a held DOF does not move, even where that leaves no path", async () => {
    const { trajectory } = await planned(hand, [-0.04, 0], [0.04, 0], { hold: ["y"] });
    expect(peak(posesOf(trajectory).map(([, y]) => y))).toBe(0);
    const blocked = await planPath(hand, LEFT, RIGHT, { hold: ["y"], timeLimit: 0.2 });
    expect(blocked).toMatchObject({ solved: false, reason: "time-limit" });
  });

  test("an abort ends a search that would go on, so the event loop runs meanwhile", async () => {
    const options = { hold: ["y"], timeLimit: Infinity, signal: AbortSignal.timeout(50) };
    expect(await planPath(hand, LEFT, RIGHT, options)).toMatchObject({ solved: false, reason: "interrupted" });
  });

  test.each([
    [{ hold: ["x"] }, /goal, "x" is 0.04, but it is held at -0.04/],
    [{ hold: ["z"] }, /"z" is not a DOF/],
    [{ ranges: { y: [0, 0.01] } }, /start, "y" is 0.02, but its range is 0 to 0.01 m/],
    [{ ranges: { y: [0.03, 0.01] } }, /holds no value/],
    [{ constraints: [() => true, ([x]) => x < 0] }, /goal breaks constraint 2/],
    [{ speed: 2 }, /speed is 2/],
    [{ seed: 0.5 }, /seed is 0.5/],
    [{ timeLimit: NaN }, /time limit is NaN/],
    [{ retraction: { stepSize: 0 } }, /step size is 0/],
    [{ retraction: { loops: -1 } }, /loop count is -1/],
  ])("%j is refused", async (options, message) => {
    expect(await refusal(planPath(hand, LEFT, RIGHT, options))).toMatch(message);
  });
});

describe("tight ends", () => {
  const leftBy = (gap) => [-15 * MM - gap, 20 * MM];

  test.each([
    ["start", leftBy(-1 * MM), RIGHT],
    ["goal", RIGHT, leftBy(1 * MM)],
  ])("a refused %s is named with its pair, with no search", async (reason, from, to) => {
    const plan = await planPath(hand, from, to, { timeLimit: Infinity });
    expect(plan).toMatchObject({ solved: false, reason, message: expect.stringMatching(/"ball"/) });
    expect(plan.pair.toSorted()).toEqual(["ball", "post"]);
  });

  test("a start inside a margin is left by only opening the gap", async () => {
    const plan = await planned(hand, leftBy(1 * MM), RIGHT);
    const gaps = gapsOn(plan);
    const out = gaps.findIndex((gap) => gap > 2 * MM);
    expect(Math.min(...gaps.slice(1, out).map((gap, at) => gap - gaps[at]))).toBeGreaterThan(-1e-6);
    expect(Math.min(...gaps.slice(out))).toBeGreaterThan(2 * MM);
    expect(plan.trajectory.warnings).toEqual([expect.stringContaining("nearer than their margin")]);
    expect(await runFrom(hand, leftBy(1 * MM), plan.trajectory)).toMatchObject(COMPLETED);
  });

  const touching = gantry({ obstacles: [POST], touch: [{ pair: ["ball", "post"], force: 5 }] });

  test.each([
    ["neither end", LEFT, RIGHT, 0],
    ["the start", leftBy(-0.2 * MM), RIGHT, 1],
    ["the goal", RIGHT, leftBy(-0.2 * MM), 1],
    ["both ends", leftBy(-0.2 * MM), [14.8 * MM, 20 * MM], 2],
  ])("a pair that may touch, and does at %s, is apart between them", async (_, from, to, crossings) => {
    const gaps = gapsOn(await planned(await touching, from, to, SHORTEST));
    expect(gaps.filter((gap, at) => at > 0 && gap > 2 * MM !== gaps[at - 1] > 2 * MM)).toHaveLength(crossings);
    expect(Math.min(...gaps)).toBeGreaterThan(-0.3 * MM);
  });
});

describe("going to a trajectory's start", () => {
  const stay = (pose) => trajectoryThrough(hand, [0, 0.1], [pose, pose]);

  test("goes round what blocks the straight line", async () => {
    const run = await runFrom(hand, LEFT, stay(RIGHT), {});
    expect(run).toMatchObject(COMPLETED);
    expectClose(run.position, RIGHT, 0.2 * MM);
    expect(run.minClearance).toBeGreaterThan(1.5 * MM);
  });

  test("is left to the guard without the precheck", async () => {
    expect((await runFrom(hand, LEFT, stay(RIGHT))).faults).toMatchObject([{ code: "guard" }]);
  });

  test("is refused, with nothing moved, if the start itself is not clear", async () => {
    const run = await runFrom(hand, LEFT, stay([0, 20 * MM]), {});
    expect(run.faults).toMatchObject([{ code: "precheck" }]);
    expectClose(run.position, LEFT, 0.1 * MM);
  });

  test("keeps the trajectory in step with a continuous DOF that went the long way", async () => {
    const arm = await rotor({ obstacles: [post(0, 40 * MM, 5 * MM)] });
    const run = await runFrom(arm, [0.5], trajectoryThrough(arm, [0, 0.5], [[2.5], [3]]), {});
    expect(run).toMatchObject(COMPLETED);
    expect(run.position[0]).toBeCloseTo(3 - 2 * Math.PI, 1);
  });
});

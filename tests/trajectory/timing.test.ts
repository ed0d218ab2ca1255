// Times mean what the file says. A ROS controller goes from where the joints are to the first point, in its time.
import { describe, expect, test } from "vitest";
import { abridge } from "../../host/trajectory/abridge.js";
import { loadTrajectory } from "../../host/trajectory/load.js";
import { retime, scaleTime } from "../../host/trajectory/retime.js";
import { duration, sample, trajectoryThrough } from "../../host/trajectory/trajectory.js";
import { CONTINUOUS, expectClose, fileWith, handWith } from "./support.js";

const hand = handWith("index", "thumb");
const csv = (text, options = {}) => loadTrajectory(fileWith(text), hand, options);
const goal = (points, on = hand) => {
  const message = {
    joint_names: on.dofs.map(({ name }) => name),
    points: points.map(([time, positions, velocities]) => ({ positions, velocities, time_from_start: time })),
  };
  return loadTrajectory(fileWith(JSON.stringify(message), "goal.json"), on);
};

describe("a first point that is due later", () => {
  test("is reached then, from rest or from wherever the hand is", async () => {
    const trajectory = await goal([[5, [1, 0.5]]]);
    expect(duration(trajectory)).toBe(5);
    expectClose(sample(trajectory, 2.5).position, [0.5, 0.25]);
    const moved = trajectory.startingFrom([1.4, 0.5]);
    expect(duration(moved)).toBe(5);
    expectClose(sample(moved, 2.5).position, [1.2, 0.5]);
  });

  test("keeps its velocity, and the later points keep their times", async () => {
    const trajectory = await goal([
      [2, [0.5, 0.5], [0.3, 0.1]],
      [3, [1, 0.6]],
    ]);
    expect(trajectory).toMatchObject({
      warnings: [],
      knots: [{ time: 0 }, { time: 2, velocity: [0.3, 0.1] }, { time: 3 }],
    });
  });

  test("still depends on the start once it is slowed", async () => {
    const slowed = retime(hand, scaleTime(await goal([[2, [1, 1]]]), 3)).startingFrom([0.2, 0.4]);
    expect([duration(slowed), slowed.knots[0].position]).toEqual([6, [0.2, 0.4]]);
  });

  test("is approached slowly if the limits cannot meet its time, and not at full speed", async () => {
    const trajectory = await goal([
      [0.1, [1, 1]],
      [1.1, [1.2, 1]],
    ]);
    expect(trajectory.knots[0].position).toEqual([1, 1]);
    expect(trajectory.warnings).toEqual([expect.stringContaining("due at 0.1 s, sooner than the limits allow")]);
    expect(trajectory.startingFrom([0.99, 1])).toMatchObject({ warnings: [], knots: { length: 3 } });
  });

  test("is reached the short way round by a continuous DOF", async () => {
    const { knots } = (await goal([[4, [3]]], handWith({ name: "wheel", ...CONTINUOUS }))).startingFrom([-3]);
    expect(knots[1].position[0] - knots[0].position[0]).toBeCloseTo(6 - 2 * Math.PI, 12);
  });

  test("is in a CSV only under ROS's name for it, since a log's clock starts anywhere", async () => {
    expect(duration(await csv("time_from_start (ms),index,thumb\n3000,1,1\n"))).toBe(3);
    expect(duration(await csv("time,index,thumb\n3,1,1\n4,0,0\n"))).toBe(1);
    expect((await csv("time,index,thumb\n3,1,1\n")).warnings).toEqual([expect.stringContaining('"time_from_start"')]);
  });
});

describe("Unix time", () => {
  const log = (heading, zeros) => `${heading},index,thumb\n1760000000${zeros},0,0\n1760000002${zeros},1,1\n`;

  test.each([
    ["000", "ms"],
    ["000000", "us"],
    ["000000000", "ns"],
  ])("with %s more digits is refused until its unit is named", async (zeros, unit) => {
    await expect(csv(log("timestamp", zeros))).rejects.toThrow(new RegExp(`:2: .* no date.* "time \\(${unit}\\)"`));
    expect(duration(await csv(log(`timestamp (${unit})`, zeros)))).toBeCloseTo(2, 5);
  });

  test("in seconds is read", async () => expect(await csv(log("time", ""))).toMatchObject({ warnings: [] }));
});

test("a long log on whole numbers is asked whether it counts milliseconds", async () => {
  const rows = Array.from({ length: 100 }, (_, row) => `${10 * row},0,0\n`).join("");
  expect((await csv(`time,index,thumb\n${rows}`)).warnings).toEqual([expect.stringContaining('"time (ms)"')]);
});

test("a rate times the rows of a file that has no times, and of no other", async () => {
  const { knots } = await csv("index,thumb\n0,0\n0.1,0\n0.2,0\n", { rate: 4 });
  expect(knots.map(({ time }) => time)).toEqual([0, 0.25, 0.5]);
  await expect(csv("index,thumb\n0,0\n0.1,0\n")).rejects.toThrow("--rate");
  await expect(csv("time,index,thumb\n0,0,0\n", { rate: 4 })).rejects.toThrow("times of its own");
});

test("an exact repeat of a waypoint is left out, and later lines keep their numbers", async () => {
  const text = "time,index,thumb\n0,0,0\n1,1,1\n1,1,1\n";
  expect(await csv(text)).toMatchObject({ knots: { length: 2 }, warnings: [expect.stringMatching(/:4: .* repeats/)] });
  await expect(csv(`${text}1,1,0.9\n`)).rejects.toThrow(":5: time stays at 1 s");
});

test("an abridged trajectory has the same path, in a time that goes by its motion", () => {
  const whole = trajectoryThrough(
    hand,
    [0, 1, 500_000, 500_001],
    [
      [0, 0],
      [0.5, 0],
      [0.7, 0.1],
      [0, 1],
    ],
  );
  const { trajectory, wholeTime } = abridge(hand, whole);
  expect(duration(trajectory)).toBeLessThan(1000);
  for (const { time, position } of trajectory.knots)
    expectClose(sample(whole, wholeTime(time)).position, position, 1e-8);
  const late = duration(trajectory) - 0.5;
  expectClose(sample(trajectory, late).position, sample(whole, 500_000.5).position, 1e-6);
  expect(abridge(hand, trajectory).trajectory).toBe(trajectory);
});

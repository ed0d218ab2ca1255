import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadTrajectory } from "../../host/trajectory/load.js";
import { moveBetween } from "../../host/trajectory/retime.js";
import { writeTrajectory } from "../../host/trajectory/write.js";
import { folder, handWith } from "./support.js";

const path = join(folder, "plan.csv");

describe("writeTrajectory", () => {
  test.each([
    [["a", "b"]],
    [["0", "1"]],
    [["__proto__", "<b>"]],
    [["=1+1", "'=1+1"]],
    [['say "a,b"; c', " padded "]],
    [["time", "t"]],
    [["a", "a (deg)"]],
    [["#1", "two\nlines"]],
  ])("reads back as the same curve, with joints %j", async (names) => {
    const hand = handWith(...names);
    const move = moveBetween(hand, [0, 0.1], [1.5, 1 / 3]);
    await writeTrajectory(path, hand, move);
    expect(await loadTrajectory(path, hand)).toEqual({ knots: move.knots, file: path, warnings: [] });
  });

  test("can leave the velocities out", async () => {
    const knots = [{ time: 0, position: [0.5], velocity: [0] }];
    await writeTrajectory(path, handWith("a"), { knots }, { velocities: false });
    expect(readFileSync(path, "utf8")).toBe("time,a\n0,0.5\n");
  });

  test("names a path that cannot be written, and leaves nothing behind", async () => {
    const hand = handWith("a");
    const before = readdirSync(folder);
    const writing = writeTrajectory(join(folder, "absent", "plan.csv"), hand, moveBetween(hand, [0], [1]));
    await expect(writing).rejects.toThrow(/plan.csv: the file cannot be written/);
    expect(readdirSync(folder)).toEqual(before);
  });
});

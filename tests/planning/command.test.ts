// `knuckle plan`, as a user runs it.
import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { knuckle, knuckleJson, workspace } from "../cli/support.js";
import { COMPLETED, gantryFile, MM, post } from "./support.js";

const { path } = workspace();
const HAND = gantryFile({ obstacles: [post(0, 20 * MM, 10 * MM)] });
const ACROSS = ["plan", HAND, "--from", "-0.04,0.02", "--to", "x=40mm"];

test("writes a trajectory that `run` completes, and the same one to standard output", async () => {
  const [file, flags] = [path("across.csv"), ["--range", "y=15mm:", "--clearance", "6mm", "--seed", "7"]];
  const { status, json } = await knuckleJson(...ACROSS, ...flags, "--output", file);
  expect(status).toBe(0);
  expect(json).toMatchObject({ solved: true, file, seed: 7, dofs: ["x", "y"], warnings: [] });
  expect(json.points.at(-1).position).toEqual([0.04, 0.02]);
  expect(Math.max(...json.points.map(({ position }) => position[1]))).toBeGreaterThan(40 * MM);
  expect((await knuckleJson("run", HAND, file, "--board", "node")).json).toMatchObject(COMPLETED);
  expect((await knuckle(...ACROSS, ...flags)).stdout).toBe(readFileSync(file, "utf8"));
});

test("a refused goal is a negative verdict that names the pair, and writes nothing", async () => {
  const file = path("refused.csv");
  const { status, json } = await knuckleJson("plan", HAND, "--from", "rest", "--to", "y=0.02", "--output", file);
  expect([status, json.solved, json.reason, json.pair.toSorted()]).toEqual([1, false, "goal", ["ball", "post"]]);
  expect(existsSync(file)).toBe(false);
});

test("with no path and no file, standard output stays empty", async () => {
  const result = await knuckle(...ACROSS, "--hold", "y", "--time-limit", "0.1");
  expect(result).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("No path was found in 0.1 s"),
  });
});

test("a clearance that looks like millimetres is bad usage", async () => {
  expect(await knuckle(...ACROSS, "--clearance", "5")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/5mm/),
  });
});

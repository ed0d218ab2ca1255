// Poses and ranges as people type them.
import { expect, test } from "vitest";
import { readPose, readRange } from "../../host/planning/read-pose.js";
import { refusal, save } from "../files/support.js";
import { expectClose, handWith } from "../trajectory/support.js";

const hand = handWith({ name: "0", min: 0.25 }, "index tip", { name: "slide", linear: true, max: 0.05 });
const PLACE = { file: "--to" };
const read = (text, options, of = hand) => readPose(of, text, PLACE, options);
const POSES = save({ "poses.csv": "slide,0,index tip\n0.01,0.5,1\n0.02,0.6,9e-1\n0,2,0\n0.03,0.7,0.8\n" });

test.each([
  ["rest", [0.25, 0, 0]],
  ["0.5,1,0.01", [0.5, 1, 0.01]],
  [" [0.5, 1, 1e-2] ", [0.5, 1, 0.01]],
  ["0.5 1\t10mm", [0.5, 1, 0.01]],
  ["30deg; 1; 0", [Math.PI / 6, 1, 0]],
  ["index tip=1", [0.25, 1, 0]],
  ["slide = 2cm, 0=0.5 index tip=45°", [0.5, Math.PI / 4, 0.02]],
  [`${POSES}:2`, [0.6, 0.9, 0.02]],
  [`${POSES}:last`, [0.7, 0.8, 0.03]],
  [save({ "a=1.csv": "0,index tip,slide (mm)\n1,1,5\n" }), [1, 1, 0.005]],
])("reads form %#", async (text, expected) => {
  const { pose, warnings } = await read(text);
  expectClose(pose, expected);
  expect(warnings).toEqual([]);
});

test("degrees apply to angles that have no unit, and pairs leave the rest at the base", async () => {
  expectClose((await read("30,1rad,0.01", { degrees: true })).pose, [Math.PI / 6, 1, 0.01]);
  expectClose((await read("0=1", { base: [0.3, 0.4, 0.02] })).pose, [1, 0.4, 0.02]);
});

test.each(["__proto__", "=1+1", "a,b", "<b>", "a=b"])("a DOF may be called %s", async (name) => {
  expect((await read(`${name}=0.5,other=1`, {}, handWith(name, "other"))).pose).toEqual([0.5, 1]);
});

test("a value that only rounding puts out of range stops at the limit", async () => {
  expect(await read("0=86", { degrees: true })).toEqual({
    pose: [1.5, 0, 0],
    warnings: [expect.stringContaining("It stops at the limit")],
  });
});

test.each([
  ["", /^--to: "" is not a pose/],
  ["open", /"open" is not a pose/],
  ["0.5,1", /has 3 DOFs, but the list gives 2/],
  ["0.5,,0", /"index tip" is ""/],
  ["0,5;1;0", /"0" is "0,5"/],
  ["45,1,0", /^--to: "0" is 45, but its range is 0.25 to 1.5 rad. If it is in degrees, pass --degrees/],
  ["slide=5deg", /such as 0.012 or 12mm/],
  ["slid=0", /"slid" is not a DOF.*Did you mean "slide"/],
  ["0=1,0=1", /given twice/],
  ["0=0,5", /"5" is not NAME=VALUE/],
  [POSES, /there are 4 poses/],
  [`${POSES}:0`, /there is no pose 0/],
  [`${POSES}:3`, /poses.csv:3: "0" is 2, but its range/],
  ["absent.csv:2", /^absent.csv: /],
])("refuses form %#", async (text, message) => {
  expect(await refusal(read(text))).toMatch(message);
});

test("a range may leave out an end", () => {
  expect(readRange(hand, "slide=:20mm", PLACE, {})).toEqual(["slide", [0, 0.02]]);
  expect(readRange(hand, "0=45:", PLACE, { degrees: true })).toEqual(["0", [Math.PI / 4, 1.5]]);
  expect(() => readRange(hand, "slide=1", PLACE, {})).toThrow(/Write NAME=MIN:MAX/);
});

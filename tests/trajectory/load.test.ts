import { describe, expect, test } from "vitest";
import { InputError } from "../../host/files/input-error.js";
import { loadPoses, loadTrajectory } from "../../host/trajectory/load.js";
import { CONTINUOUS, expectClose, fileWith, handWith } from "./support.js";

const hand = handWith("index_mcp", "thumb");
const CLEAN = "time,index_mcp,thumb\n0,0,0.25\n0.5,1,0.5\n1.25,0.75,0\n";
const VALUES = [0, 0, 0.25, 0.5, 1, 0.5, 1.25, 0.75, 0];
const load = (content, on = hand, options = {}) => loadTrajectory(fileWith(content), on, options);
const valuesOf = ({ knots }) => knots.flatMap(({ time, position }) => [time, ...position]);
const withHeader = (header) => CLEAN.replace(/.*/, header);
const utf16 = (text) => Buffer.from(text, "utf16le");

async function expectRefusal(loading, message) {
  await expect(loading).rejects.toThrow(InputError);
  await expect(loading).rejects.toThrow(message);
}

describe("a CSV as people save it", () => {
  test.each([
    ["clean", CLEAN],
    ["with a byte-order mark", `\uFEFF${CLEAN}`],
    ["in UTF-16", utf16(`\uFEFF${CLEAN}`)],
    ["in big-endian UTF-16", utf16(`\uFEFF${CLEAN}`).swap16()],
    ["with CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["with CR", CLEAN.replaceAll("\n", "\r")],
    ["with no last line feed", CLEAN.trimEnd()],
    ["with semicolons and decimal commas", CLEAN.replaceAll(",", ";").replaceAll(".", ",")],
    ["with tabs", CLEAN.replaceAll(",", "\t")],
    ["with tabs and decimal commas", CLEAN.replaceAll(",", "\t").replaceAll(".", ",")],
    ["with a title", `Wave, take 2,\n,,\n${CLEAN}`],
    ["with comments", `# time is in seconds\n${CLEAN.replace("\n0.5", '\n# now "close\n0.5')}`],
    ["with blank rows", `\n${CLEAN.replaceAll("\n", "\n\n,,\n")}`],
    ["with other case and spaces", withHeader(" Time , Index MCP,THUMB ")],
    ["with SI units", withHeader("t [s],index_mcp (rad),thumb_rad")],
    ["in another order", "thumb,time,index_mcp\n0.25,0,0\n0.5,0.5,1\n0,1.25,0.75\n"],
    [
      "from NumPy",
      "# time index_mcp thumb\n0.0e+00 0.0e+00 2.5e-01\n5.0e-01 1.0e+00 5.0e-01\n1.25e+00 7.5e-01 0.0e+00\n",
    ],
  ])("%s", async (_, content) => {
    const trajectory = await load(content);
    expect(valuesOf(trajectory)).toEqual(VALUES);
  });

  test("with an upper-case extension", async () => {
    expect(valuesOf(await loadTrajectory(fileWith(CLEAN, "WAVE.CSV"), hand))).toEqual(VALUES);
  });

  test("with units in its header, which win over --degrees", async () => {
    const mixed = handWith("a", "b", "c", { name: "slide", linear: true, max: 0.05 });
    const content = "Time (ms),a (deg),b (rad),c,slide [mm]\n0,0,0,0,0\n1500,45,1,30,20\n";
    const trajectory = await load(content, mixed, { degrees: true });
    expectClose(valuesOf(trajectory).slice(5), [1.5, Math.PI / 4, 1, Math.PI / 6, 0.02]);
  });

  test("for joints named with numbers", async () => {
    const { poses } = await loadPoses(fileWith("1,0\n0,1\n1,0\n"), handWith("0", "1"));
    expect(poses).toEqual([
      [1, 0],
      [0, 1],
    ]);
  });

  test("for joints whose names differ only in case", async () => {
    const twins = handWith("ab", "AB");
    expect(valuesOf(await load("time,AB,ab\n0,1,0\n", twins))).toEqual([0, 0, 1]);
    await expectRefusal(load("time,Ab,ab\n0,1,0\n", twins), 'column "Ab" is not a DOF');
  });

  test("with one row, which needs no time", async () => {
    expect((await load("index_mcp,thumb\n1,0.5\n")).knots).toEqual([{ time: 0, position: [1, 0.5], velocity: [0, 0] }]);
  });
});

describe("what is never guessed", () => {
  test.each([
    [
      CLEAN.replace("0.5,1,", "0.5,95,"),
      'wave.csv:3: joint "index_mcp" is 95, but its range is 0 to 1.5 rad. If the file is in degrees, pass --degrees.',
    ],
    [CLEAN.replace("0.5,1,", "0.5,2,"), 'wave.csv:3: joint "index_mcp" is 2'],
    ["time,index_mcp (deg),thumb\n0,95,0\n", /is 95, but its range is 0 to 85.94\d* deg. Change the value/],
    [withHeader("time,index_mpc,thumb"), /wave.csv:1: column "index_mpc" is not a DOF.*Did you mean "index_mcp"/],
    [withHeader("when,first,second"), 'wave.csv:1: column "when" is not a DOF'],
    [withHeader("time,thumb,Thumb"), 'columns 2 and 3, "thumb" and "Thumb", name the same thing'],
    [withHeader("time,index_mcp (mm),thumb"), 'cannot be in "mm". Use one of "rad", "deg"'],
    [withHeader("time (min),index_mcp,thumb"), 'cannot be in "min"'],
    ["time,,index_mcp,thumb\n0,0,0,0\n", "column 2 has no name"],
    ["time,thumb\n0,0\n", 'wave.csv:1: there is no column for "index_mcp"'],
    ["time,thumb,index_mcp,thumb.velocity\n0,0,0,0\n", 'no column for "index_mcp.velocity"'],
    ["index_mcp,thumb\n0,0\n1,1\n", 'wave.csv:1: there is no "time" column'],
    [CLEAN.replace("1.25", "0.25"), "wave.csv:4: time runs backwards, from 0.5 s to 0.25 s"],
    [CLEAN.replace("1.25", "0.5"), "wave.csv:4: time stays at 0.5 s"],
    [CLEAN.replace("1.25", "1250000000"), /wave.csv:4: .* "time \(ns\)"/],
    [CLEAN.replace("0.5,1,", "0.5,,"), 'wave.csv:3: column "index_mcp" is empty'],
  ])("%j", (content, message) => expectRefusal(load(content), message));

  test("millimetres", () =>
    expectRefusal(
      load("time,s\n0,20\n", handWith({ name: "s", linear: true, max: 0.05 })),
      'name the column "s (mm)"',
    ));

  test("times that may be milliseconds, and turns that may be degrees, get a warning", async () => {
    const { warnings } = await load("time,a\n0,0\n500,90\n", handWith({ name: "a", ...CONTINUOUS }));
    expect(warnings).toEqual([
      expect.stringContaining('"time (ms)"'),
      expect.stringMatching(/:3: .* 14.3 times .*--degrees/),
    ]);
  });
});

describe("the edge of a range", () => {
  const quarter = handWith({ name: "a", max: 1.5667 });

  test.each(["1.57", "1.567", "1.566701"])("%s is a limit of 1.5667, rounded", async (value) => {
    expect(valuesOf(await load(`a\n${value}\n`, quarter))).toEqual([0, 1.5667]);
  });

  test.each(["1.568", "1.6", "2"])("%s is not", (value) =>
    expectRefusal(load(`a\n${value}\n`, quarter), "its range is"),
  );

  const mimic = handWith({
    name: "a",
    max: 1,
    ownMax: 1.1,
    followers: [{ name: "tip", share: 1.5, min: 0, max: 1.5 }],
  });

  test("a waypoint that only a mimic's limit forbids runs, with a warning", async () => {
    const trajectory = await load("time,a\n0,1.1\n1,1.05\n", mimic);
    expect(valuesOf(trajectory)).toEqual([0, 1, 1, 1]);
    expect(trajectory.warnings).toEqual([expect.stringMatching(/:2: .* stops at 1, where "tip" .* 1 more/)]);
    await expectRefusal(load("a\n1.15\n", mimic), "its range is");
  });

  test("a range that the user narrowed is not stretched", () =>
    expectRefusal(load("a\n1.05\n", handWith({ name: "a", max: 1, ownMax: 1.1 })), "its range is"));

  test("a mimic's column must agree with its leader", async () => {
    expect(valuesOf(await load("a,tip\n0.333,0.5\n", mimic))).toEqual([0, 0.333]);
    await expectRefusal(
      load("a,tip\n0.4,0.5\n", mimic),
      ':2: joint "tip" is 0.5, but it follows "a", which puts it at 0.6',
    );
  });

  test("a pose out of range is kept, with a warning, unless it looks like degrees", async () => {
    expect(await loadPoses(fileWith("a\n0\n2.5\n"), quarter)).toEqual({
      poses: [[0], [2.5]],
      warnings: [expect.stringContaining('wave.csv:3: joint "a" is 2.5')],
    });
    await expectRefusal(loadPoses(fileWith("a\n0\n45\n"), quarter), /:3: .*--degrees/);
  });
});

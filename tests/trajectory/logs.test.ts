// Motions as other programs write them: each gives the waypoints of the clean file.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import { loadPoses, loadTrajectory } from "../../host/trajectory/load.js";
import { SAVED_FORMS } from "../files/support.js";
import { expectClose, fileWith, handWith } from "./support.js";

const hand = handWith("index", "thumb");
const ROWS = [
  [0, 0, 0.25],
  [0.5, 1, 0.5],
  [1.25, 0.75, 0],
];
const load = (content, options = {}, on = hand) => loadTrajectory(fileWith(content, "log.txt"), on, options);
const valuesOf = ({ knots }) => knots.flatMap(({ time, position }) => [time, ...position]);
const table = (header, line) => [header, ...ROWS.map((row, count) => line(...row, count)), ""].join("\n");
const nanoseconds = (time) => 1_760_000_000_000_000_000n + BigInt(time * 1e9);

const echoed = (time, names, positions) =>
  `header:\n  stamp:\n    sec: ${90 + Math.floor(time)}\n    nanosec: ${(time % 1) * 1e9}\n  frame_id: ''\n` +
  `name:\n${names.map((name) => `- ${name}\n`).join("")}position:\n${positions.map((value) => `- ${value}\n`).join("")}` +
  "velocity: []\neffort:\n- .nan\n- .nan\n---\n";
const ECHO = ROWS.map(([time, index, thumb]) => echoed(time, ["thumb", "index"], [thumb, index]));
const ROSTOPIC =
  "%time,field.header.seq,field.header.stamp,field.header.frame_id," +
  "field.name0,field.name1,field.position0,field.position1,field.effort0,field.effort1";

const FILES: [string, string, RegExp?][] = [
  ["pandas' index", table(",time,index,thumb", (t, a, b, n) => [3 * n, t, a, b]), /not used: "column 1"/],
  ["a row counter", table("time,frame,index,thumb", (t, a, b, n) => [t, n + 1, a, b]), /not used: "frame"/],
  [
    "remarks",
    table("time,index,thumb,note", (t, a, b, n) => `${[t, a, b]}${[',"open, 2.5"', "", ",end"][n]}`),
    /"note"/,
  ],
  ["efforts", table("time,index.pos,index.effort,thumb_position", (t, a, b) => [t, a, 0.3, b]), /"index.effort"/],
  [
    "PlotJuggler's export",
    table(
      "__time,/imu/x,/r/joint_states/index/position,/r/joint_states/index/velocity,/r/joint_states/thumb/position",
      (t, a, b) => `${[1760000000 + t, "", a, 9, b]}\n${1760000000.01 + t},0.2,,,`,
    ),
    /not used: "\/imu\/x", "\/r\/joint_states\/index\/velocity"/,
  ],
  [
    "rostopic echo -p",
    table(ROSTOPIC, (t, a, b, n) => [nanoseconds(9 + n), n, nanoseconds(t), "", "thumb", "index", b, a, "nan", "nan"]),
  ],
  [
    "rostopic echo -p with no stamps",
    table(ROSTOPIC, (t, a, b, n) => [nanoseconds(t), n, 0, "", "index", "thumb", a, b, 0, 0]),
  ],
  ["ros2 topic echo", ECHO.join("")],
  ["ros2 topic echo with a loss", ECHO.join("A message was lost!!!\n\ttotal count change:1\n\ttotal count: 1---\n")],
];

describe.each(FILES)("%s", (_, text, warning) => {
  test("gives the clean file's waypoints, and names what it leaves", async () => {
    const trajectory = await load(text);
    expectClose(valuesOf(trajectory), ROWS.flat(), 1e-6);
    expect(trajectory.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  });

  test("however it was saved", async () => {
    const european = (csv) => csv.replaceAll(",", ";").replace(/(?<=\d)\.(?=\d)/g, ",");
    const forms = [...SAVED_FORMS.map(([, form]) => form), ...(text.includes("stamp:") ? [] : [european])];
    for (const form of forms) expectClose(valuesOf(await load(form(text))), ROWS.flat(), 1e-6);
  });
});

test("a remark does not make a row the header, where joints are named with numbers", async () => {
  const { poses } = await loadPoses(fileWith("0,1,x,note\n0,1,2,a\n"), handWith("0", "1", "2"), { partial: true });
  expect(poses).toEqual([[0, 1, 0]]);
});

test("a row that is short of a number is never read with its values shifted", () =>
  expect(load("time,index,thumb,elbow\n0,0,0,1\n1,0.5,1\n", { partial: true })).rejects.toThrow(":3: this row has 3"));

describe("a log of joint states", () => {
  test("passes over another node's messages only with partial", async () => {
    const text = ECHO.join(echoed(7, ["elbow"], [2]));
    await expect(load(text)).rejects.toThrow(/joint "elbow" is not a DOF.*--partial/);
    expectClose(valuesOf(await load(text, { partial: true })), ROWS.flat());
  });

  test("is refused where a message has only some of the hand", () =>
    expect(load(ECHO[0] + echoed(1, ["index"], [1]))).rejects.toThrow('has no position for "thumb"'));

  test("may measure a coupled joint off its ratio", async () => {
    const coupled = handWith({ name: "index", followers: [{ name: "tip", min: 0, max: 1.5 }] });
    const { warnings } = await load(echoed(0, ["index", "tip"], [0.5123, 0.5321]), {}, coupled);
    expect(warnings[0]).toMatch(/"tip" is 0.5321.*passed over/);
  });
});

describe("a NumPy array", () => {
  // NumPy 2.4 wrote these files, from ROWS.
  const path = (name) => packagePath("tests", "trajectory", "arrays", `${name}.npy`);

  test.each(["float64", "float32-big-endian", "float16", "by-columns", "batch-of-one", "version-2"])(
    "%s is the time and then the DOFs, and says so",
    async (name) => {
      const trajectory = await loadTrajectory(path(name), hand);
      expect(valuesOf(trajectory)).toEqual(ROWS.flat());
      expect(trajectory.warnings).toEqual([expect.stringContaining('read as "time (s)", "index", "thumb"')]);
    },
  );

  test("with named fields, with a rate, or as one pose", async () => {
    expect(valuesOf(await loadTrajectory(path("structured"), hand))).toEqual(ROWS.flat());
    expect((await loadTrajectory(path("untimed"), hand, { rate: 2 })).knots[2]).toMatchObject({
      time: 1,
      position: [0.75, 0],
    });
    expect((await loadPoses(path("one-pose"), hand)).poses).toEqual([[1, 0.5]]);
  });

  test.each([
    ["untimed", "--rate"],
    ["pickled", "pickled Python objects"],
    ["transposed", "save its transpose"],
    ["batch", "shape is (2, 3, 2)"],
    ["not-a-number", 'waypoint 2: "thumb" is NaN'],
  ])("%s is refused", (name, cause) => expect(loadTrajectory(path(name), hand)).rejects.toThrow(cause));

  test("is refused wherever it is cut off", async () => {
    const bytes = readFileSync(path("float64"));
    for (const length of [6, 9, 40, bytes.length - 1])
      await expect(load(bytes.subarray(0, length))).rejects.toThrow("damaged or cut off");
  });
});

describe("partial", () => {
  test("holds a DOF that is left out wherever the hand has it", async () => {
    const text = "time,thumb,elbow\n0,0,2.5\n1,1,2.7\n";
    await expect(load(text)).rejects.toThrow(/no column for "index".*--partial/);
    const trajectory = await load(text, { partial: true });
    expect(valuesOf(trajectory)).toEqual([0, 0, 0, 1, 0, 1]);
    expect(valuesOf(trajectory.startingFrom([0.7, 0.3]))).toEqual([0, 0.7, 0, 1, 0.7, 1]);
    expect(trajectory.warnings).toEqual([expect.stringContaining('"elbow"'), expect.stringContaining('"index"')]);
  });

  test("completes a pose from rest, or from the pose that is given", async () => {
    const completed = async (base) => (await loadPoses(fileWith("thumb\n1\n"), hand, { partial: true, base })).poses;
    expect([await completed(undefined), await completed([0.4, 0.2])]).toEqual([[[0, 1]], [[0.4, 1]]]);
  });

  test("is needed for a column of numbers, which may be a joint", () =>
    expect(load("time,index,thumb,wrist\n0,0,0,0.5\n")).rejects.toThrow(/"wrist" is not a DOF.*--partial/));

  test("does not take the other hand's file, or offer its names as slips", async () => {
    const loading = load("time,lh_index\n0,0\n", { partial: true }, handWith("rh_index"));
    await expect(loading).rejects.toThrow(/There is "rh_index", so check .* the other hand\.$/);
  });
});

describe("a value out of range", () => {
  const text = (value) => `time,index,thumb\n0,-0.0212,0\n1,${value},0\n`;

  test("by a little is clamped on request, and is not blamed on degrees", async () => {
    await expect(load(text(1))).rejects.toThrow(/1.5 rad. To stop it at the limit, pass --clamp.$/);
    expect(valuesOf(await load(text(1.55), { clamp: true }))).toEqual([0, 0, 0, 1, 1.5, 0]);
    expect((await loadPoses(fileWith(text(1.9)), hand, { clamp: true })).poses.flat()).toEqual([0, 0, 1.9, 0]);
  });

  test("by more is never clamped", () => expect(load(text(1.62), { clamp: true })).rejects.toThrow("0.1 rad at most"));

  test("is blamed on degrees by the evidence of the whole file", async () => {
    await expect(load(text(45))).rejects.toThrow(/:2: .*--degrees/);
    await expect(load("index,thumb\n2048,0\n")).rejects.toThrow("Change the value");
  });
});

test.each([
  [gzipSync("time,index,thumb\n0,0,0\n"), "compressed with gzip"],
  [Buffer.from("PK\x03\x04\x14\0\xe9\xff", "latin1"), "a ZIP archive"],
  [Buffer.from(Float64Array.of(0.1, 0.2, 0.5).buffer), "binary data"],
  [Buffer.from(Int16Array.of(7, 2, 0, 90).buffer), "binary data"],
])("a binary file is called one: %#", async (bytes, cause) => {
  const { message } = await load(bytes).catch((error) => error);
  expect(message).toContain(cause);
  expect(message).not.toContain("UTF-8");
});

test("too many rows are refused before any is parsed", () =>
  expect(load(`time,index,thumb\n0,oops,0\n${"1,0,0\n".repeat(2_000_000)}`)).rejects.toThrow(
    ":2000002: the file has over 2000000 rows",
  ));

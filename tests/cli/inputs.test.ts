// What the commands do with motions that depend on the hand, with recordings, and with outputs that name an input.
import { linkSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { openBench } from "../../host/board/connect.js";
import { loadHand, loadTrajectory, openRecording, sample } from "../../host/index.js";
import { cubeObj } from "../grasp/hands.js";
import { knuckle, knuckleJson, pincerUrdf, workspace } from "./support.js";

const { path, file, pincer, handFile } = workspace();
const NODE = ["--board", "node"];

test("a ROS goal takes as long as it says, with the joints that it leaves out held", async () => {
  const goal = file(
    "goal.yaml",
    "joint_names: [left, elbow]\npoints: [{ positions: [-0.2, 1], time_from_start: 1.5 }]",
  );
  const { status, json } = await knuckleJson("run", pincer, goal, "--partial", ...NODE);
  expect({ status, duration: json.duration }).toEqual({ status: 0, duration: 1.5 });
  expect(Math.abs(json.ticks - 1500)).toBeLessThanOrEqual(2);
});

test("a collision days into a slow trajectory is found at its time", async () => {
  const check = async (seconds) =>
    (await knuckleJson("check", pincer, file("slow.csv", `time,left,right\n0,0,0\n${seconds},0.3,0.3\n`))).json;
  const [short, long] = [await check(9), await check(900_000)];
  expect(long.guard).toBe("refuse");
  expect(long.time / 900_000).toBeCloseTo(short.time / 9, 2);
});

describe("a recording", () => {
  const positions = async (recorded) => {
    const recording = await openRecording(recorded);
    const states = [];
    for await (const { time, state } of recording.states()) states.push({ time, ...state });
    await recording.close();
    return states;
  };

  test("of a limp hand that is pushed into its stop plays as it is, and so does its export", async () => {
    const source = handFile("weightless.yaml", "gravity: [0, 0, 0]\ndefaults: { maxSpeed: 20, min: -1.5 }");
    const hand = await loadHand(source);
    const { board, lockStep } = await openBench(hand, { board: "node", record: path("taught.mcap") });
    lockStep.plant.push("left_bar", [-0.2, 0.4, 0]);
    await board.wait(1.2);
    await board.close();
    const taught = await positions(path("taught.mcap"));
    expect(Math.min(...taught.map(({ position }) => position[0]))).toBeLessThan(-1.5);

    await knuckle("export", path("taught.mcap"), "--output", path("taught.csv"));
    const [direct, exported] = await Promise.all(
      ["mcap", "csv"].map((end) => loadTrajectory(path(`taught.${end}`), hand)),
    );
    expect(sample(exported, 0.4).position[0]).toBeCloseTo(sample(direct, 0.4).position[0], 6);
    expect(await knuckleJson("run", source, path("taught.mcap"), ...NODE)).toMatchObject({ json: { completed: true } });
  });

  test("of servos starts once they have all been read, and not at zero", async () => {
    const bus = "bus: { transmit: 17, receive: 18, direction: 8, baud: 1000000 }";
    const motors = "defaults: { model: XM430-W350 }, motors: { left: { id: 1 }, right: { id: 2 } }";
    const hand = await loadHand(
      handFile("servos.yaml", `wiring: { chip: esp32s3, driver: dynamixel, ${bus}, ${motors} }`),
    );
    const { board } = await openBench(hand, {
      board: "node",
      record: path("servos.mcap"),
      plant: { start: [-0.5, -0.3] },
    });
    await board.wait(0.05).finally(() => board.close());
    const { knots } = await loadTrajectory(path("servos.mcap"), hand);
    for (const { position } of knots) expect(position).toEqual([expect.closeTo(-0.5, 2), expect.closeTo(-0.3, 2)]);
  });

  test("of a run, exported and run again, repeats the motion to within its tracking error", async () => {
    const wave = file("wave.csv", "time,left,right\n0,0,0\n0.6,-0.4,-0.1\n1.2,-0.1,-0.5\n");
    await knuckle("run", pincer, wave, "--record", path("first.mcap"), ...NODE);
    await knuckle("export", path("first.mcap"), "--output", path("first.csv"));
    const { json } = await knuckleJson("run", pincer, path("first.csv"), "--record", path("second.mcap"), ...NODE);
    expect(json).toMatchObject({ completed: true, slowedBy: 0, warnings: [] });

    const hand = await loadHand(pincer);
    const [first, second] = await Promise.all(
      ["first", "second"].map((name) => loadTrajectory(path(`${name}.mcap`), hand)),
    );
    const errorAt = (lag) =>
      Math.max(
        ...first.knots.flatMap(({ time, position }) =>
          sample(second, time + lag).position.map((value, dof) => Math.abs(value - position[dof])),
        ),
      );
    // The second run starts some ticks into its recording.
    const error = Math.min(...Array.from({ length: 200 }, (_, ticks) => errorAt(ticks / 1000)));
    expect(error).toBeLessThanOrEqual(json.maxError + hand.dofs[0].motor.encoderStep);
    expect(json.maxError).toBeLessThan(0.005);
  });

  test("is made by `record`, with the motors off throughout", async () => {
    const sideways = handFile("sideways.yaml", "gravity: [0, 60, 0]");
    const { status, json } = await knuckleJson(
      "record",
      sideways,
      "-o",
      path("limp.mcap"),
      "--duration",
      "0.3",
      ...NODE,
    );
    expect({ status, json }).toMatchObject({ status: 0, json: { moved: ["left", "right"], simulated: true } });
    const states = await positions(path("limp.mcap"));
    expect(states.at(-1).time).toBeGreaterThanOrEqual(0.3);
    expect(states.filter(({ motorsOn }) => motorsOn)).toEqual([]);

    const again = await knuckle(
      "run",
      sideways,
      path("limp.mcap"),
      "--record",
      path("limp.mcap"),
      "--no-precheck",
      ...NODE,
    );
    expect(again).toMatchObject({ status: 2, stderr: expect.stringContaining("would replace this input") });
  });
});

describe("no command writes over an input", () => {
  const mesh = file("pad.obj", cubeObj(0.004));
  const pad = '<link name="base"><collision><geometry><mesh filename="pad.obj"/></geometry></collision></link>';
  const model = file("padded.urdf", pincerUrdf().replace('<link name="base"/>', pad));
  const poses = file("poses.csv", "left,right\n-0.1,0\n");
  linkSync(model, path("alias.csv"));

  test.each([
    ["a mesh that the model names", mesh, ["inspect", model, "--image", mesh]],
    ["the model, by another name", model, ["plan", model, "--from", "rest", "--to", poses, "-o", path("alias.csv")]],
    ["a file of poses", poses, ["plan", model, "--from", "rest", "--to", poses, "-o", poses]],
  ])("%s", async (_, input, command) => {
    const before = readFileSync(input);
    expect(await knuckle(...command)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("replace this input"),
    });
    expect(readFileSync(input)).toEqual(before);
  });
});

// `knuckle export` and `knuckle replay`.
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { describe, expect, test, vi } from "vitest";
import { main } from "../../host/cli/main.js";
import { packagePath } from "../../host/files/package-root.js";
import { Recorder } from "../../host/recording/recorder.js";
import { whyUnavailable } from "../../host/virtual/index.js";
import { save } from "../files/support.js";
import { describeUnless } from "../support/needs.js";
import { all, eventfulRun, hand, NAMES, opened, POSE, record, scratchPath } from "./support.js";

const run = await record(eventfulRun);
const bytes = readFileSync(run.path);
const cutOff = save({ "cut.mcap": bytes.subarray(0, Math.floor(bytes.length * 0.6)) });

async function knuckle(...argv) {
  const printed = { stdout: "", stderr: "" };
  const spies = Object.keys(printed).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text, done) => {
      printed[name] += text;
      done?.();
      return true;
    }),
  );
  const status = await main(argv).finally(() => spies.forEach((spy) => spy.mockRestore()));
  return { status, ...printed };
}

/** A copy of the run's exchanges, each through `change`. */
async function rewritten(change) {
  const path = scratchPath();
  const recorder = await Recorder.create(path, hand, console.error);
  for (const { time, message } of await all((await opened(run.path)).messages("/knuckle/exchange"))) {
    const changed = change(message);
    if (changed) recorder.addExchange(time, changed);
  }
  await recorder.close();
  return path;
}

describe("export", () => {
  test("gives each state as a row, with no digit lost and every name as text", async () => {
    const { status, stdout, stderr } = await knuckle("export", run.path);
    expect([status, stderr]).toEqual([0, ""]);
    const rows = parse(stdout, { columns: true });
    const column = (name) => rows.map((row) => Math.fround(Number(row[name])));
    const dofOf = (name) => hand.dofs.findIndex((dof) => dof.name === name);
    const exact = (key, name) => run.states.map((state) => state[key][dofOf(name)] + 0);
    expect(column("tick")).toEqual(run.states.map(({ tick }) => tick));
    expect(column(`'${NAMES.hinge}.position`)).toEqual(exact("position", NAMES.hinge));
    expect(column(`${NAMES.wheel}.force`)).toEqual(exact("force", NAMES.wheel));
    expect(column(`${NAMES.slide}.setPoint`)).toEqual(exact("setPoint", NAMES.slide));
    const stopped = rows.find(({ fault }) => fault === "stop-command");
    expect(stopped.mode).toBe("fault");
    expect(Number(stopped[`${NAMES.follower}.joint`])).toBeCloseTo(0.1 - 0.5 * POSE[NAMES.hinge], 2);
  });

  test("gives the reasons for slowing in its last column, and none for a recording from before there were any", async () => {
    const slowed = await record(async ({ board, lockStep }) => {
      await board.enable();
      lockStep.plant.block(NAMES.slide);
      (await board.track()).set({ [NAMES.slide]: 0.04, [NAMES.wheel]: 3 });
      await board.wait(0.4);
    });
    const [names, ...rows] = parse((await knuckle("export", slowed.path)).stdout);
    const reasons = rows.map((row) => row.at(-1));
    expect(names.at(-1)).toBe("limitedBy");
    expect(reasons).toEqual(slowed.states.map(({ limitedBy }) => limitedBy.join(" ")));
    expect(reasons).toContain("limits contact");

    const old = await knuckle("export", packagePath("tests", "formats", "v1", "run.mcap"));
    expect(new Set(parse(old.stdout, { columns: true }).map(({ limitedBy }) => limitedBy))).toEqual(new Set([""]));
  });

  test("writes the same to a file, and never over a recording", async () => {
    const path = scratchPath("run.csv");
    expect(await knuckle("export", run.path, "--output", path)).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(readFileSync(path, "utf8")).toBe((await knuckle("export", run.path)).stdout);
    expect((await knuckle("export", run.path, "--output", run.path)).status).toBe(2);
    expect(readFileSync(run.path).equals(bytes)).toBe(true);
    expect((await knuckle("export", run.path, "--output", `${path}/x.csv`)).stderr).toMatch(/folder does not exist/);
  });

  test("gives what a cut-off file has, with a warning", async () => {
    const { status, stdout, stderr } = await knuckle("export", cutOff);
    expect([status, stderr]).toEqual([0, expect.stringMatching(/^warning: .*cut off after/)]);
    expect(parse(stdout).length).toBeGreaterThan(10);
    expect((await knuckle("export", run.path)).stdout.startsWith(stdout)).toBe(true);
  });
});

describe("replay", () => {
  async function replayed(path, board = "node") {
    const { status, stdout } = await knuckle("replay", path, "--board", board, "--json");
    return { status, ...JSON.parse(stdout) };
  }

  async function withResets({ board, virtual }) {
    for (let round = 0; round < 2; round++) {
      await board.enable();
      await board.moveTo({ [NAMES.hinge]: 0.05 * (round + 1) });
      await virtual.reset();
      await board.wait(0.1);
    }
    await board.enable();
    await board.moveTo({ [NAMES.hinge]: 0 });
  }

  test("repeats a run, and as much as there is of one that was cut off", async () => {
    const same = { status: 0, identical: true, difference: null, resets: 0 };
    expect(await replayed(run.path)).toMatchObject({ ...same, ticks: run.states.at(-1).tick });
    expect(await replayed(cutOff)).toMatchObject({ ...same, warnings: [expect.stringMatching(/cut off/)] });
  });

  test("resets the board where the recorded one was", async () => {
    expect(await replayed((await record(withResets)).path)).toMatchObject({ status: 0, identical: true, resets: 2 });
  });

  test("repeats a run with missed ticks and an exception", async () => {
    const { path, states } = await record(async ({ board, lockStep }) => {
      await board.enable();
      let tick = 0;
      lockStep.onSense((sensed) => Object.assign(sensed, { missed: ++tick % 7 === 0, flags: tick === 50 ? 2 : 0 }));
      await board.wait(0.1);
    });
    expect(states.at(-1).fault.code).toBe("exception");
    expect(await replayed(path)).toMatchObject({ status: 0, identical: true });
  });

  describeUnless(whyUnavailable("xs"), "on XS", () => {
    test("repeats a run of the node board, resets and all", async () => {
      const { path } = await record(withResets);
      expect(await replayed(path, "xs")).toMatchObject({ status: 0, board: "xs", identical: true, resets: 2 });
    });
  });

  test("reports the first tick that differs, by as little as a bit", async () => {
    const nudged = (force) =>
      new Float32Array(new Int32Array(Float32Array.of(force).buffer).map((bits) => bits ^ 1).buffer)[0];
    const path = await rewritten(({ tick, input, forces }) => ({
      input,
      forces: tick < 200 ? forces : forces.with(1, nudged(forces[1])),
    }));
    const { difference, ...rest } = await replayed(path);
    expect(rest).toMatchObject({ status: 1, identical: false, ticks: 199 });
    expect(difference).toMatchObject({ tick: 200, dof: hand.dofs[1].name, recorded: nudged(difference.replayed) });
    expect((await knuckle("replay", path, "--board", "node")).stdout).toMatch(/first differs at tick 200 \(0\.199 s\)/);
  });

  test("says why a recording cannot be replayed", async () => {
    const why = async (path) => {
      const { status, error } = await replayed(path);
      return `${status} ${error.message}`;
    };
    const changed = (at, byte) => save({ "changed.mcap": Buffer.from(bytes).fill(byte, at, at + 1) });
    expect(await why(await rewritten(() => undefined))).toMatch(/^2 .*none of the board's inputs.*--simulate/);
    expect(await why(await rewritten((tick) => tick.forces.length > 0 && tick))).toMatch(
      /^2 .*had a hand before it began/,
    );
    expect(await why(changed(bytes.indexOf("protocol") + "protocol".length + 4, "9"))).toMatch(/^2 .*protocol 9/);
    expect(await why(changed(bytes.indexOf("The host sent a stop"), "t"))).toMatch(/^2 .*damaged before/);
  });
});

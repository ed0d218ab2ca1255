import { cpSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { knotsAtBaud } from "../../host/cli/paths.js";
import { compileHand } from "../../host/image/compile.js";
import { loadHand } from "../../host/model/load.js";
import { trajectoryThrough } from "../../host/trajectory/trajectory.js";
import { packagePath } from "../../host/files/package-root.js";
import { describeUnless } from "../support/needs.js";
import { knuckle, knuckleJson, launch, missingXs, pincerGap, withJson, workspace } from "./support.js";

const { file, handFile, path, pincer, swing } = workspace();

test("with no C compiler it runs on node and says so; --degrees and --speed apply", async () => {
  for (const name of ["bin", "dist", "scripts", "package.json"]) {
    cpSync(packagePath(name), path(`clone/${name}`), { recursive: true });
  }
  symlinkSync(packagePath("node_modules"), path("clone/node_modules"));
  const args = [path("clone/bin/knuckle.js"), "run", pincer, swing(5, 1), "--degrees", "--speed", "4", "--json"];
  const env = { ...process.env, CC: path("no-compiler") };
  const { status, json, stderr } = withJson(await launch(process.execPath, args, { env }).ended);
  expect(status).toBe(0);
  expect(stderr).toMatch(/Using the node board.*no C compiler/);
  expect(json).toMatchObject({ board: "node", simulated: true, completed: true, faults: [], slowedBy: 0 });
  expect(Math.abs(json.ticks - 250)).toBeLessThanOrEqual(2);
  expect(json.minClearance).toBeCloseTo(pincerGap((5 * Math.PI) / 180), 3);
  expect(json.end).toMatchObject({ mode: "disabled", motorsOn: false });
});

test("a refused trajectory never opens the port", async () => {
  const { status, json } = await knuckleJson("run", pincer, swing(0.3, 1), "--port", path("no-port"));
  expect(status).toBe(1);
  expect(json).toMatchObject({ completed: false, ticks: 0, faults: [{ code: "precheck" }] });
  expect(json.faults[0].message).toMatch(/at 0\.\d+ s, "left_bar" and "right_bar".*"margins".*"touch"/);
});

test("a trajectory past the speed limit gets a warning, and the summary says how much longer it took", async () => {
  const { status, stdout, stderr } = await knuckle("run", pincer, swing(-1, 0.4), "--board", "node");
  expect(status).toBe(0);
  expect(stderr).toMatch(/at 0\.200 s, the speed of "left" is 3\.75 rad\/s, past its limit of 2\..*--retime/);
  expect(stdout).toMatch(/^Completed on the virtual node board .*with a simulated hand/);
  // A radian at 2 rad/s takes 0.5 s at least.
  expect(Number(/([\d.]+) s longer than the 0\.400 s/.exec(stdout)[1])).toBeGreaterThan(0.1);
  expect(stderr).not.toContain("█");
});

test("a warning about acceleration says why its limit is half of the hand file's", async () => {
  const hand = handFile("gentle.yaml", "defaults: { maxAcceleration: 4 }");
  const { stderr } = await knuckle("check", hand, swing(-1, 1));
  // A cubic from rest to rest peaks at 6 d / T².
  expect(stderr).toMatch(/acceleration of "left" is 6 rad\/s², past its limit of 2 \(the half of maxAcceleration/);
});

test("--retime leaves nothing past the limits", async () => {
  const { json } = await knuckleJson("check", pincer, swing(-1, 0.4), "--retime");
  expect(json.breach).toBeNull();
  expect(json.duration).toBeGreaterThan(0.5);
});

test("a dense log's noise neither counts as too fast nor sets the pace of --retime", async () => {
  // The motion peaks at 0.8 rad/s, of the 2 allowed. Its noise alone is 4 rad/s from one row to the next.
  const rows = Array.from({ length: 2001 }, (_, row) => {
    const noise = row > 50 && row < 1950 ? 0.002 * (-1) ** row : 0;
    return `${row / 1000},${noise - 0.5 * Math.sin((Math.PI * row) / 2000) ** 2},0\n`;
  });
  const log = file("noisy.csv", `time,left,right\n${rows.join("")}`);
  expect((await knuckleJson("check", pincer, log)).json).toMatchObject({ breach: null, warnings: [] });
  expect((await knuckleJson("check", pincer, log, "--retime")).json.duration).toBeCloseTo(2, 3);
  // Four times as fast it peaks at 3.1 rad/s, and its one radian of travel takes 0.5 s at 2 rad/s.
  const { json } = await knuckleJson("check", pincer, log, "--speed", "4", "--retime");
  expect(json.duration).toBeGreaterThan(0.5);
  expect(json.duration).toBeLessThan(1);
});

test("the knots that are made before the motors are on are the ones used after, unless the link differs", async () => {
  const compiled = compileHand(await loadHand(pincer));
  const times = Array.from({ length: 1001 }, (_, row) => row / 1000);
  const dense = trajectoryThrough(
    compiled.hand,
    times,
    times.map((time) => [-time, 0]),
  );
  const knots = knotsAtBaud(compiled, dense);
  expect(knotsAtBaud(compiled, dense)).toBe(knots);
  expect(knotsAtBaud(compiled, dense, 9600).length).toBeLessThan(knots.length / 2);
});

describeUnless(missingXs, "demo", () => {
  test("on xs, each finger stops on the cylinder, wraps round it, and re-engages where it let go", async () => {
    const { status, json } = await knuckleJson("demo");
    expect(status).toBe(0);
    expect(json).toMatchObject({ board: "xs", completed: true, faults: [] });
    // The inner joint is 36 mm out and up from the cylinder's axis, and the link's face is 8 mm from its line.
    const tangent = 0.75 * Math.PI - Math.asin((0.038 + 0.008) / Math.hypot(0.036, 0.036));
    const { "clutch-released": released, "tip-contact": wrapped, "clutch-engaged": engaged } = json.stages;
    expect(wrapped).toHaveLength(3);
    wrapped.forEach(({ plant, board }, finger) => {
      expect(plant.inner).toBeCloseTo(tangent, 1);
      expect(plant.outer - 0.75 * plant.inner).toBeGreaterThan(0.5);
      expect(board.inner).toBeCloseTo(plant.inner, 1);
      expect(engaged[finger].motor).toBeCloseTo(released[finger].motor, 1);
    });
  });

  test("examples/follow.ts follows its trajectory", async () => {
    const args = ["--import", "tsx", "examples/follow.ts", pincer, swing(-0.1, 0.2)];
    const { status, stdout } = await launch(process.execPath, args).ended;
    expect(stdout).toMatch(/^Completed on the xs board, with an RMS error of 0\.00/);
    expect(status).toBe(0);
  });
});

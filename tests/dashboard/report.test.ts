// The HTML report of a run and of a failed scenario, and the thinning that bounds it.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import { loadHand } from "../../host/model/load.js";
import { REPORT_ROWS, writeReport } from "../../host/report/report.js";
import { seriesOf, timesOf, Tracer } from "../../host/report/trace.js";
import { BIN, launch } from "../cli/support.js";
import { save } from "../files/support.js";
import { csv, handFile } from "./support.js";

const stateOf = (values) => ({ position: values, setPoint: values.map(() => 0), force: values });

async function run(rows, name, ...flags) {
  const trajectory = save({ "path.csv": csv(...rows) });
  const report = join(dirname(trajectory), name);
  const args = [BIN, "run", handFile(), trajectory, "--board", "node", "--report", report, ...flags];
  const ended = await launch(process.execPath, args).ended;
  return { ...ended, page: existsSync(report) ? readFileSync(report, "utf8") : undefined };
}

test("thinning keeps the ends, the order of time and every extreme", () => {
  const values = fc.array(fc.integer({ min: -1000, max: 1000 }), { minLength: 1, maxLength: 300, size: "max" });
  fc.assert(
    fc.property(values, (given) => {
      const tracer = new Tracer(16);
      given.forEach((value, time) => tracer.add(time, stateOf([value])));
      const { rows } = tracer.trace;
      const [times, kept] = [timesOf(rows), seriesOf(rows, 0, "force")];
      expect(rows.length).toBeLessThanOrEqual(16);
      expect([times[0], times.at(-1)]).toEqual([0, given.length - 1]);
      expect(times).toEqual([...new Set(times)].sort((a, b) => a - b));
      expect([Math.min(...kept), Math.max(...kept)]).toEqual([Math.min(...given), Math.max(...given)]);
    }),
  );
});

test("a long run of 16 DOFs stays under 1 MB, and keeps a peak of one frame", async () => {
  const hand = await loadHand("sixteen");
  const tracer = new Tracer(REPORT_ROWS);
  // Just short of a halving, where the rows are the most.
  for (let frame = 0; frame < 64 * REPORT_ROWS - 1; frame++) {
    tracer.add(frame / 200, stateOf(hand.dofs.map(() => (frame === 12_345 ? 0.777 : 0.1 * Math.sin(frame)))));
  }
  const path = save({ "long.html": "" });
  await writeReport(path, { title: "long", hand, verdicts: [], facts: [], trace: tracer.trace });
  expect(statSync(path).size).toBeLessThan(1e6);
  expect(readFileSync(path, "utf8")).toContain("0.777 rad");
});

test("run --report writes one page that needs nothing else, with names as text", async () => {
  const { status, page, stdout } = await run(["0,0,0", "1,-0.5,0.1"], "run.html", "--json");
  expect([status, JSON.parse(stdout).completed]).toEqual([0, true]);
  expect(page).toMatch(/PASSED<\/b>\s+Completed on the virtual node board .* with a simulated hand/);
  expect(page.match(/<svg/g)).toHaveLength(1 + 2 * 3);
  expect(page).toContain("&#60;img src=x");
  expect(page).not.toMatch(/<img|<script|<link|<b>left|NaN|url\(|https?:/);
});

test("a run that is refused, or that the guard stops, gets a page with that verdict", async () => {
  const crossing = ["0,0,0", "2,0.9,0.9"];
  const refused = await run(crossing, "refused.html");
  expect([refused.status, refused.page]).toEqual([1, expect.stringMatching(/FAILED.*Not run.*nothing to plot/s)]);
  const stopped = await run(crossing, "stopped.html", "--no-precheck");
  expect([stopped.status, stopped.page]).toEqual([1, expect.stringMatching(/FAILED.*guard: .*<svg/s)]);
});

test.each([
  ["path.csv", "End its name in .html"],
  ["missing/run.html", "cannot be written"],
])("--report %s is refused before anything runs", async (name, reason) => {
  const { status, stderr, stdout } = await run(["0,0,0"], name);
  expect([status, stdout, stderr]).toEqual([2, "", expect.stringContaining(reason)]);
});

test("a scenario that fails leaves a page beside its recording, and one that passes does not", async () => {
  const scenarios = `import { rigTest } from ${JSON.stringify(packagePath("dist", "rig.js"))};
    rigTest("passes", async ({ rig }) => void (await rig.runFor({ seconds: 0.05 })));
    rigTest("fails <here>", async ({ rig }) => { await rig.board.stop(); throw new Error("no <grip>"); });`;
  const folder = dirname(save({ "bench.test.js": scenarios }));
  const env = { ...process.env, KNUCKLE_TARGET: "node" };
  const vitest = packagePath("node_modules", "vitest", "vitest.mjs");
  const { stderr } = await launch(process.execPath, [vitest, "run"], { cwd: folder, env }).ended;
  const kept = readdirSync(join(folder, "rig-failures")).sort();
  expect(kept).toEqual([expect.stringMatching(/^fails-here.*\.html$/), expect.stringMatching(/\.mcap$/)]);
  expect(stderr).toContain(kept[0]);
  const page = readFileSync(join(folder, "rig-failures", kept[0]), "utf8");
  expect(page).toMatch(/FAILED<\/b>\s+no &#60;grip&#62;.*The host sent a stop.*<svg/s);
});

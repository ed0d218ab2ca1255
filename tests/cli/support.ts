// Runs the built command as a user would, and makes small files for it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, onTestFinished, vi } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import { whyUnavailable } from "../../host/virtual/index.js";

export const BIN = packagePath("bin", "knuckle.js");
export const missingXs = whyUnavailable("xs");

/** The wait is for a machine under load. No test's verdict depends on it. */
export const eventually = (check) => vi.waitUntil(check, { timeout: 120_000, interval: 5 });

/** Starts a program, which is ended with the test if it is still there. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, { cwd: packagePath(), ...options });
  const said = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (said[name] += text));
  child.stdin.on("error", () => undefined);
  const ended = once(child, "close").then(([status]) => ({ status, ...said }));
  onTestFinished(async () => {
    child.kill("SIGKILL");
    child.stdout.resume();
    await ended;
  });

  const lines = [];
  let parsed = 0;
  function jsonLines() {
    for (let end; (end = said.stdout.indexOf("\n", parsed)) >= 0; parsed = end + 1) {
      lines.push(JSON.parse(said.stdout.slice(parsed, end)));
    }
    return lines;
  }

  let cursor = 0;
  /** The next JSON line that passes a test, after the last one that this gave. */
  function next(test) {
    return eventually(() => {
      while (cursor < jsonLines().length) if (test(lines[cursor++])) return lines[cursor - 1];
      if (child.stdout.closed)
        throw new Error(`It ended without that line.\n${said.stdout.slice(-2000)}${said.stderr}`);
    });
  }

  const send = (line) => child.stdin.write(`${typeof line === "string" ? line : JSON.stringify(line)}\n`);
  return { child, said, ended, jsonLines, next, send };
}

export const start = (...args) => launch(process.execPath, [BIN, ...args]);

export const knuckle = (...args) => start(...args).ended;

/** Parsing the whole of standard output shows that it is one document and nothing else. */
export const withJson = (result) => ({ ...result, json: JSON.parse(result.stdout) });

export const knuckleJson = async (...args) => withJson(await knuckle(...args, "--json"));

/** Two 100 mm bars, 40 mm apart and 10 mm thick, that swing towards each other as their joints rise. */
export function pincerUrdf([left, right] = ["left", "right"], { type = "revolute" } = {}) {
  const finger = (name, link, y, axis) => `
    <link name="${link}">
      <collision><origin xyz="0.05 0 0"/><geometry><box size="0.1 0.01 0.01"/></geometry></collision>
    </link>
    <joint name="${name}" type="${type}">
      <parent link="base"/><child link="${link}"/><origin xyz="0 ${y} 0"/><axis xyz="0 0 ${axis}"/>
      <limit lower="-1.5" upper="1" effort="1" velocity="2"/>
    </joint>`;
  const fingers = finger(left, `${left}_bar`, 0.02, -1) + finger(right, `${right}_bar`, -0.02, 1);
  return `<robot name="pincer"><link name="base"/>${fingers}</robot>`;
}

/** The gap between the pincer's inner corners, with both joints at `angle`. */
export const pincerGap = (angle) => 2 * (0.02 - 0.1 * Math.sin(angle) - 0.005 * Math.cos(angle));

/** A folder that lasts as long as the test file. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), "knuckle-cli-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  function file(name, text) {
    writeFileSync(path(name), text);
    return path(name);
  }
  const pincer = file("pincer.urdf", pincerUrdf());
  return {
    path,
    file,
    pincer,
    handFile: (name, text) => file(name, `version: 1\nurdf: pincer.urdf\n${text}\n`),
    /** Both joints, from 0 to `angle`. */
    swing: (angle, seconds) =>
      file(`swing${angle}in${seconds}.csv`, `time,left,right\n0,0,0\n${seconds},${angle},${angle}\n`),
  };
}

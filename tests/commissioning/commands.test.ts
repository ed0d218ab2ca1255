// `knuckle calibrate` and `knuckle tune`, as a user runs them.
import { readFileSync, writeFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { stringify } from "yaml";
import { BRIDGES } from "../../hil-tests/support/wired.js";
import { packagePath } from "../../host/files/package-root.js";
import { loadHand } from "../../host/model/load.js";
import { eventually, knuckle, knuckleJson, start } from "../cli/support.js";

const FROM = ["--from", "left=0.5,right=0.5"];

async function handFile() {
  const folder = await mkdtemp(join(tmpdir(), "knuckle-commissioning-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  const urdf = packagePath("hil-tests", "hands", "levers.urdf");
  const file = join(folder, "levers.yaml");
  writeFileSync(file, `# My levers\n${stringify({ version: 1, urdf, rateHz: 250, wiring: BRIDGES })}`);
  return file;
}

test("calibrate gives one JSON document, with the mounting that the simulated motors have", async () => {
  const { status, json } = await knuckleJson("calibrate", await handFile(), ...FROM, "--speed", "0.5");
  expect({ status, stored: json.stored }).toEqual({ status: 0, stored: true });
  expect(json.dofs).toMatchObject([
    { name: "left", direction: 1, polarity: 1 },
    { name: "right", direction: -1, polarity: -1 },
  ]);
});

test("Ctrl-C ends a calibration with nothing changed", async () => {
  const { child, said, ended } = start("calibrate", await handFile(), ...FROM, "--speed", "0.05");
  await eventually(() => said.stderr.includes("Sweeping"));
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ status: 1, stderr: expect.stringContaining("nothing has been changed") });
});

test("calibrate does not move a real hand with nobody to ask, unless it is told to", async () => {
  const { status, stderr } = await knuckle("calibrate", "three-finger", "--port", "no-such-port");
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining("pass --yes") });
});

test("tune --write saves what it prints, and keeps the file's comments", async () => {
  const file = await handFile();
  const before = readFileSync(file, "utf8");
  const { status, stdout } = await knuckle("tune", file, "left", "--write");
  expect(status).toBe(0);
  expect(readFileSync(file, "utf8").startsWith(before)).toBe(true);
  const [{ kp, kd, motor }] = (await loadHand(file)).dofs;
  for (const [key, value] of Object.entries({ kp, kd, friction: motor.friction })) {
    expect(stdout).toContain(`${key}: ${value}\n`);
  }
});

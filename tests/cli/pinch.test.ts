// `--pinch`.
import { expect, test } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import { loadHand } from "../../host/model/load.js";
import { knuckle, knuckleJson, workspace } from "./support.js";

const { file } = workspace();
const SIXTEEN = packagePath("hands", "sixteen", "sixteen.urdf");

test("inspect shows the pairs, with the flag's force over the file's", async () => {
  const hand = file("pinch.yaml", `version: 1\nurdf: ${JSON.stringify(SIXTEEN)}\nguard: { pinch: 2 }`);
  const { stdout } = await knuckle("inspect", hand, "--pinch", "5");
  expect(stdout).toMatch(/Allowed to touch, with at most\n( {2}(index|middle|ring)_tip +thumb_tip +5 N\n){3}/);
});

test("check accepts a pinch only with it", async () => {
  const index = { index_mcp: 1.12, index_pip: 1.37, index_dip: 0.65 };
  const pinch = { ...index, thumb_oppose: 0.9, thumb_twist: 0.68, thumb_mcp: 1.25, thumb_ip: 0.2 };
  const names = (await loadHand(SIXTEEN)).dofs.map(({ name }) => name);
  const poses = file("pinch.csv", `${names.join()}\n${names.map((name) => pinch[name] ?? 0).join()}\n`);
  const verdict = async (...flags) => (await knuckleJson("check", SIXTEEN, "--poses", poses, ...flags)).json.poses;
  expect(await verdict()).toMatchObject([{ guard: "refuse", collides: true }]);
  expect(await verdict("--pinch", "3")).toMatchObject([{ guard: "accept", collides: true }]);
});

test.each([
  ["run", "tendon", "wave.csv"],
  ["plan", "tendon", "--from", "finger_1=0", "--to", "finger_1=1"],
  ["stream", "tendon"],
  ["simulate", "tendon"],
  ["dashboard", "tendon"],
  ["calibrate", "tendon"],
  ["tune", "tendon"],
  ["grasp", "plan", "tendon", "sphere"],
])("%s loads its hand with it", async (...words) => {
  const { status, stderr } = await knuckle(...words, "--pinch", "3");
  expect(stderr).toContain("cannot be given a pinch");
  expect(status).toBe(2);
});

test("flash refuses it with no hand to store", async () => {
  const { status, stderr } = await knuckle("flash", "--build-only", "--pinch", "3");
  expect(stderr).toContain("Add --hand");
  expect(status).toBe(2);
});

// `knuckle init`.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { handTemplate } from "../../host/commissioning/hand-template.js";
import { packagePath } from "../../host/files/package-root.js";
import { loadHand } from "../../host/model/load.js";
import { BIN, launch, pincerUrdf } from "../cli/support.js";
import { save } from "../files/support.js";
import { describeShared, SHARED_HANDS } from "../support/needs.js";

/** The model's hand, and the template's after `edit`, from a folder that is not the model's. */
async function both(model, edit = (text) => text) {
  const bare = await loadHand(model);
  const file = save({ "other/hand.yaml": "" });
  writeFileSync(file, edit(handTemplate(bare, file)));
  return [{ ...bare, file }, await loadHand(file)];
}

const uncommented = (text) => text.replaceAll(/^# /gm, "");
const withoutWiring = (text) => uncommented(text.slice(0, text.indexOf("# wiring:")));
const inXml = (name) => name.replaceAll(/[^\w ]/gu, (character) => `&#${character.codePointAt(0)};`);
const pincer = (names, file = "pincer.urdf") => save({ [file]: pincerUrdf(names.map(inXml)) });

test("the file gives the same hand as the model", async () => {
  const [bare, loaded] = await both(packagePath("hands", "tendon", "tendon.urdf"));
  expect(loaded).toEqual(bare);
});

describeShared("real hands", () => {
  test.each(["barrett", "svh"])("%s is the same through its file", async (name) => {
    const [bare, loaded] = await both(SHARED_HANDS[name]);
    expect(loaded).toEqual(bare);
  });
});

test("its comments give the settings that the hand has", async () => {
  const [bare, loaded] = await both(pincer(["left", "right"]), withoutWiring);
  expect(loaded.guard.obstacles).toHaveLength(1);
  expect([loaded.rateHz, loaded.gravity, loaded.safety]).toEqual([bare.rateHz, bare.gravity, bare.safety]);
  for (const key of ["maxForce", "maxSpeed", "kp", "kd"]) {
    expect(loaded.dofs[1][key] / bare.dofs[1][key]).toBeCloseTo(1, 2);
  }
});

test.each([
  ["sixteen", 3],
  ["tendon", 0],
])("the guard block of %s, switched on, lets %d pairs pinch", async (name, count) => {
  const [, loaded] = await both(packagePath("hands", name, `${name}.urdf`), withoutWiring);
  expect(loaded.guard.touch).toHaveLength(count);
});

test.each([
  ["0", "__proto__"],
  ["null", 'a: "b" # c'],
  ["x\nrateHz: 50", "*&!{[\\"],
  ["größe 指 👍", "a,\u00a0b\u2028c\u0085d"],
])("the names %j and %j stay text, in comments and out of them", async (...names) => {
  const model = pincer(names, "a #1: 'hand'.urdf");
  const [bare, loaded] = await both(model);
  expect(bare.dofs.map(({ name }) => name)).toEqual(names);
  expect(loaded).toEqual(bare);
  const [, wired] = await both(model, (text) => uncommented(text.replace(/^# dofs:\n(# .*\n)*/m, "")));
  expect(wired.dofs.map(({ name }) => name)).toEqual(names);
  expect(wired.wiring.motors.map(({ id }) => id)).toEqual([1, 2]);
  expect((await both(model, withoutWiring))[1].dofs.map(({ name }) => name)).toEqual(names);
});

test("the command replaces a file only when told to, and never takes a hand file for a model", async () => {
  const cwd = join(dirname(pincer(["left", "right"])), "mine");
  mkdirSync(cwd);
  const init = (...args) => launch(process.execPath, [BIN, "init", ...args], { cwd }).ended;
  const file = join(cwd, "pincer.yaml");
  writeFileSync(file, "mine");
  expect(await init("../pincer.urdf")).toMatchObject({ status: 2, stderr: expect.stringContaining("--force") });
  expect(readFileSync(file, "utf8")).toBe("mine");
  expect((await init("../pincer.urdf", "--force")).status).toBe(0);
  expect(readFileSync(file, "utf8")).toContain('urdf: "../pincer.urdf"');
  expect((await init("pincer.yaml", "--output", "again.yaml")).stderr).toContain("a hand file already");
  expect(existsSync(join(cwd, "again.yaml"))).toBe(false);
});

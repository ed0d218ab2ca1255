// Saving gains: a hand file keeps all that its author wrote, and a hand without one gets one.
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { saveGains } from "../../host/commissioning/gains-file.js";
import { loadHand } from "../../host/model/load.js";
import { refusal, save, SAVED_FORMS } from "../files/support.js";
import { LEFT, RIGHT, URDF } from "../dashboard/support.js";

const GAINS = { kp: 2.5, kd: 0.03, filterHz: 80 };
const HEAD = "version: 1\nurdf: hand.urdf\n";
const BLOCK = "    kp: 2.5\n    kd: 0.03\n    filterHz: 80\n";

const fileWith = (text, name = "hand.yaml") => save({ [name]: text, "hand.urdf": URDF.replace(RIGHT, "a") });
const saveA = (file, gains = GAINS) => saveGains(file, new Map([["a", gains]]), dirname(file));
const read = (file) => readFileSync(file, "utf8");

test.each([
  ["no dofs", "# end\n", `dofs:\n  a:\n${BLOCK}# end\n`],
  ["blank dofs", "dofs: # none yet\nrateHz: 500\n", `dofs: # none yet\n  a:\n${BLOCK}rateHz: 500\n`],
  ["a blank DOF", "dofs:\n  a:\n", `dofs:\n  a:\n${BLOCK}`],
  ["no last line end", "dofs:\n  a:\n    kp: 1", `dofs:\n  a:\n${BLOCK.trimEnd()}`],
  [
    "comments and its own indent",
    "dofs:\n    # why\n    'a':\n        kp:   1   # soft\n        joints:\n        - a # one\n\n# guard\nguard: {}\n",
    "dofs:\n    # why\n    'a':\n        kp:   2.5   # soft\n        joints:\n        - a # one\n        kd: 0.03\n        filterHz: 80\n\n# guard\nguard: {}\n",
  ],
  [
    "a flow map",
    "dofs:\n  a: { max: 0.5, kd: 1 } # note\n",
    "dofs:\n  a: { max: 0.5, kd: 0.03, kp: 2.5, filterHz: 80 } # note\n",
  ],
  ["an empty flow map", "dofs: {}\n", "dofs: {a: { kp: 2.5, kd: 0.03, filterHz: 80 }}\n"],
])("a hand file with %s changes only by the gains", async (_, before, after) => {
  const file = fileWith(HEAD + before);
  expect(await saveA(file)).toBe(file);
  expect(read(file)).toBe(HEAD + after);
  expect(readdirSync(dirname(file)).sort()).toEqual(["hand.urdf", "hand.yaml"]);
});

test("JSON stays JSON", async () => {
  const file = fileWith('{\n  "version": 1,\n  "urdf": "hand.urdf"\n}\n', "hand.json");
  await saveA(file);
  expect(JSON.parse(read(file))).toEqual({ version: 1, urdf: "hand.urdf", dofs: { a: GAINS } });
});

test.each(SAVED_FORMS)("a file with %s keeps its comments", async (_, form) => {
  const file = fileWith(form(`# Größe\n${HEAD}`));
  await saveA(file);
  expect(read(file)).toContain("# Größe");
  expect((await loadHand(file)).dofs[1]).toMatchObject(GAINS);
});

test("a file keeps its line ends, its mark, its permissions and the link to it", async () => {
  const windows = (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`;
  const file = fileWith(windows(HEAD));
  const link = join(dirname(file), "link.yaml");
  symlinkSync(file, link);
  chmodSync(file, 0o640);
  await saveA(link);
  expect(read(file)).toBe(windows(`${HEAD}dofs:\n  a:\n${BLOCK}`));
  expect([lstatSync(link).isSymbolicLink(), statSync(file).mode & 0o777]).toEqual([true, 0o640]);
});

test.each([
  ["would change another DOF too", `dofs:\n  a: &both { kp: 1 }\n  '${LEFT}': *both\n`, GAINS, "anchor or alias"],
  ["would not load again", "", { ...GAINS, filterHz: 900 }, "Nothing was saved"],
])("nothing is written that %s", async (_, body, gains, reason) => {
  const file = fileWith(HEAD + body);
  expect(await refusal(saveA(file, gains))).toContain(reason);
  expect(read(file)).toBe(HEAD + body);
  expect(readdirSync(dirname(file))).toHaveLength(2);
});

test.each([LEFT, RIGHT, "0", "1.0", "null", "a: #b"])(
  "a bare URDF gets a new hand file, for a joint named %s",
  async (name) => {
    const urdf = save({ "hand.urdf": name === LEFT ? URDF : URDF.replace(RIGHT, name), "hand.tuned.yaml": "mine" });
    const file = await saveGains(urdf, new Map([[name, GAINS]]), "unused");
    expect(file).toBe(join(dirname(urdf), "hand.tuned-2.yaml"));
    expect(read(join(dirname(urdf), "hand.tuned.yaml"))).toBe("mine");
    expect((await loadHand(file)).dofs.find((dof) => dof.name === name)).toMatchObject(GAINS);
  },
);

test("a built-in hand is copied with its model and its comments, and is left as it was", async () => {
  const { file: builtIn } = await loadHand("three-finger");
  const [before, folder] = [read(builtIn), dirname(save({ other: "" }))];
  const file = await saveGains(builtIn, new Map([["finger_2", GAINS]]), folder);
  expect(basename(file)).toBe("three-finger.tuned.yaml");
  expect(readdirSync(folder)).toContain("three-finger.tuned.urdf");
  expect(read(file).match(/#.*/g)).toEqual(before.match(/#.*/g));
  expect((await loadHand(file)).dofs[1]).toMatchObject(GAINS);
  expect(read(builtIn)).toBe(before);
});

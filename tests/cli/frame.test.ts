import { describe, expect, test } from "vitest";
import { COMMANDS } from "../../host/cli/commands/index.js";
import { printable } from "../../host/cli/text.js";
import { knuckle, knuckleJson, pincerUrdf, start, workspace } from "./support.js";

const { file, path, pincer } = workspace();
const manyPoses = file("many.csv", `left,right\n${"0.1,-0.2\n".repeat(5000)}`);

describe("help", () => {
  test("lists every command", async () => {
    const { status, stdout } = await knuckle("--help");
    expect(status).toBe(0);
    for (const [name] of COMMANDS) expect(stdout).toMatch(new RegExp(`^  ${name} `, "m"));
  });

  test("gives a command's options and examples", async () => {
    const { status, stdout } = await knuckle("help", "fk");
    expect(status).toBe(0);
    expect(stdout).toMatch(/--poses <csv>[^]*Examples:\n {2}knuckle fk /);
  });
});

describe("bad usage and input exit 2, with one JSON document and no stack", () => {
  test.each([
    [["rn"], "usage", /Did you mean run\?/],
    [["fk", "sixteen"], "usage", /--poses/],
    [["run", "sixteen", "a.csv", "--port", "p", "--board", "xs"], "usage", /cannot be used with/],
    [["run", "sixteen", "a.csv", "--speed", "0"], "usage", /above 0/],
    [["check", "sixteen"], "input", /either a trajectory or --poses/],
    [["fk", "sixten", "--poses", "a.csv"], "input", /Did you mean "sixteen"/],
  ])("%j", async (args, code, message) => {
    const { status, json, stderr } = await knuckleJson(...args);
    expect(status).toBe(2);
    expect(json.error).toMatchObject({ code, message: expect.stringMatching(message) });
    expect(stderr).toBe(`error: ${json.error.message}\n`);
  });

  test("a bad cell has its file and line", async () => {
    const poses = file("bad.csv", "left,right\n0,0\n0,x\n");
    const { status, json } = await knuckleJson("fk", pincer, "--poses", poses);
    expect(status).toBe(2);
    expect(json.error).toMatchObject({ file: poses, line: 3 });
  });
});

describe("output", () => {
  test("warnings go to standard error and into the JSON", async () => {
    const { status, json, stderr } = await knuckleJson(
      "fk",
      pincer,
      "--poses",
      file("past.csv", "left,right\n1.1,0\n"),
    );
    expect(status).toBe(0);
    expect(json.warnings).toContainEqual(expect.stringMatching(/past\.csv:2.*"left"/));
    expect(stderr).toBe(json.warnings.map((warning) => `warning: ${warning}\n`).join(""));
  });

  test("a large document arrives whole, although its reader is slow", async () => {
    const { child, ended } = start("fk", pincer, "--poses", manyPoses, "--json");
    child.stdout.once("data", () => {
      child.stdout.pause();
      setTimeout(() => child.stdout.resume(), 300);
    });
    expect(JSON.parse((await ended).stdout).poses).toHaveLength(5000);
  });

  test("a closed pipe is quiet", async () => {
    const { child, ended } = start("fk", pincer, "--poses", manyPoses);
    child.stdout.once("data", () => child.stdout.destroy());
    const { status, stderr } = await ended;
    expect(status).toBe(0);
    expect(stderr).not.toMatch(/EPIPE|error/);
  });

  test("names and paths reach a terminal as text, and JSON keeps them as they are", async () => {
    const names = ["a\u009b31m\u202e", "__proto__"];
    const hand = file("odd\x1b[2J.urdf", pincerUrdf(names).replaceAll("__proto___bar", "__proto__"));
    const poses = file("odd.csv", `${names.join()}\n0,0\n`);
    const fk = await knuckleJson("fk", hand, "--poses", poses);
    expect(Object.keys(fk.json.poses[0])).toEqual(["base", `${names[0]}_bar`, "__proto__"]);
    const others = [await knuckle("inspect", hand), await knuckle("fk", path("\x1b]0;x\x07"), "--poses", poses)];
    expect(others[0].stdout).toContain("a\\u009b31m\\u202e");
    for (const { stdout, stderr } of [fk, ...others]) {
      expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
    }
  });

  test("a name cannot start a line of its own", () => {
    expect(printable("tip\r\nCompleted")).toBe("tip\\u000d\\u000aCompleted");
  });
});

test("ports gives a list", async () => {
  const { status, json } = await knuckleJson("ports");
  expect(status).toBe(0);
  expect(json.ports).toBeInstanceOf(Array);
});

// Writing a user's file whole or not at all.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { replaceFile } from "../../host/files/replace.js";
import { save } from "./support.js";

test("a write that fails half-way leaves the old file, and nothing beside it", async () => {
  const path = save({ "old.csv": "old" });
  function* failing() {
    yield "new";
    throw new Error("half-way");
  }
  await expect(replaceFile(path, failing())).rejects.toThrow("half-way");
  expect([readFileSync(path, "utf8"), readdirSync(dirname(path))]).toEqual(["old", ["old.csv"]]);
});

test("a pipe is written to, and stays a pipe", async () => {
  const pipe = `${save({ "old.csv": "" })}.pipe`;
  execFileSync("mkfifo", [pipe]);
  const [heard] = await Promise.all([readFile(pipe, "utf8"), replaceFile(pipe, "text")]);
  expect([heard, statSync(pipe).isFIFO()]).toEqual(["text", true]);
});

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import loadWabt from "wabt";
import { whyUnavailable } from "../../host/virtual/index.js";
import { runBareMetal } from "../../host/virtual/rv32-board.js";
import { buildBareMetal } from "../../scripts/builder/bare-metal.js";
import { compileAssemblyScript, findBreaches } from "../../scripts/builder/core.js";
import { runStep } from "../../scripts/builder/step.js";
import { describeUnless } from "../support/needs.js";
import { fixtureWasm } from "./fixture.js";

const folder = mkdtempSync(join(tmpdir(), "knuckle-build-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

test("a step runs once for two builds at once, and again after a change, a loss or a failure", async () => {
  const step = { inputs: [file("input", "one")], outputs: [join(folder, "output")] };
  let runs = 0;
  const build = (settings) =>
    runStep({ ...step, settings }, async () => {
      runs++;
      await sleep(20);
      file("output", "");
      if (settings === "bad") throw new Error("failed");
    });
  await Promise.all([build(), build()]);
  await build();
  expect(runs).toBe(1);
  file("input", "two");
  await build();
  rmSync(step.outputs[0]);
  await build();
  await expect(build("bad")).rejects.toThrow("failed");
  await build();
  expect(runs).toBe(5);
});

test.each([
  ["(func $slow (param f32) (result f32) (f32.demote_f64 (f64.promote_f32 (local.get 0))))", /^slow uses f64/],
  ['(import "env" "log" (func $log))', /^log is imported/],
  ["(memory 1) (func $more (result i32) (memory.grow (i32.const 1)))", /^more allocates/],
  ["(table 1 funcref) (func $jump (call_indirect (i32.const 0)))", /^jump calls a function value/],
  ["(func $f64.in_a_name_only)", /^$/],
])("the core's rules judge %s", async (fields, breach) => {
  const { buffer } = (await loadWabt()).parseWat("test", `(module ${fields})`).toBinary({ write_debug_names: true });
  expect((await findBreaches(buffer)).join("\n")).toMatch(breach);
});

test.each([
  ["export function big(): usize { return memory.data(65536); }", /memory/i],
  ["class A { x: i32 = 0 } export function make(): A { return new A(); }", /allocates/],
  ["assert(sizeof<f32>() == 8);", /traps as it starts: the assert on line 1 fails, in .*bad/],
])("the build refuses %s", async (source, reason) => {
  await expect(compileAssemblyScript(file("bad.ts", source), join(folder, "bad.wasm"))).rejects.toThrow(reason);
});

describeUnless(whyUnavailable("rv32"), "a bare-metal program", () => {
  const build = async (name, body) => {
    const source = `#include <stdio.h>\n#include "bare-metal.h"\n#include "kernels.h"
      void wasm_trap(const char *reason) { bare_metal_fail(reason); }\n${body}`;
    return buildBareMetal({
      name: "fixture/bare",
      sources: [file(name, source)],
      modules: { kernels: await fixtureWasm() },
    });
  };

  test("calls a module and prints", async () => {
    const main = `int main(void) { kernels_instantiate(); printf("%d", (int)kernels_export_accumulate(9, 0, 0, 0)); }`;
    expect(await runBareMetal(await build("prints.c", main))).toBe("4");
  });

  test("does not link if it needs more than 256 KiB of RAM", async () => {
    const main = "volatile char hog[256 * 1024]; int main(void) { return hog[1]; }";
    await expect(build("hog.c", main)).rejects.toThrow(/region .ram. overflowed/);
  });
});

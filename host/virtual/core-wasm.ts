// Loads the core's WebAssembly into this process.
import { readFile } from "node:fs/promises";
import type { Core } from "../../firmware/core-api.js";
import { packagePath } from "../files/package-root.js";
import { buildIfMissing } from "./on-demand.js";

let compiled: Promise<WebAssembly.Module> | undefined;

async function compileCore(): Promise<WebAssembly.Module> {
  const path = packagePath("dist", "core.wasm");
  await buildIfMissing("core", path);
  return WebAssembly.compile(await readFile(path));
}

/** A fresh core, with a page of its own. */
export async function instantiateCore(): Promise<Core & { memory: WebAssembly.Memory }> {
  const { exports } = await WebAssembly.instantiate(await (compiled ??= compileCore()));
  return exports as unknown as Core & { memory: WebAssembly.Memory };
}

/** The core's functions, in the order that `Counter.CoreFunctions` numbers them. */
export async function coreFunctionNames(): Promise<string[]> {
  const exports = WebAssembly.Module.exports(await (compiled ??= compileCore()));
  return exports.filter(({ kind }) => kind === "function").map(({ name }) => name);
}

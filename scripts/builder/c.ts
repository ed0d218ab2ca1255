// Compiles and links C, with each object cached on its own.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { packagePath } from "../../host/files/package-root.js";
import { C_COMPILER, toolVersion } from "../../host/virtual/toolchain.js";
import { run } from "./run.js";
import { replaceFile, runStep, settle } from "./step.js";

export interface Toolchain {
  /** Names the folder of the XS engine's objects. */
  readonly name: string;
  readonly compiler: string;
  readonly flags: readonly string[];
  readonly linkFlags: readonly string[];
}

export const NATIVE: Toolchain = {
  name: "native",
  compiler: C_COMPILER,
  flags: [],
  linkFlags: ["-pthread", "-lm"],
};

/** With no fused multiply-add every target rounds alike, and with no errno a square root is one instruction. */
export const EXACT_FLOATS = ["-ffp-contract=off", "-fno-math-errno"];

/** For the project's C. A call to an unknown function is how an operation that wasm-rt.h lacks shows. */
export const WARNINGS = ["-Wall", "-Werror=implicit-function-declaration"];

export function boardsPath(...parts: string[]): string {
  return packagePath("firmware", "boards", ...parts);
}

export interface Compilation {
  readonly sources: readonly string[];
  readonly flags: readonly string[];
  /** Folders of headers. A change to any header in them compiles the sources again. */
  readonly includes: readonly string[];
  /** Where the objects go. */
  readonly folder: string;
  /** What to tell the user if there is work to do. */
  readonly notice?: string;
}

function headersIn(folder: string): string[] {
  return readdirSync(folder)
    .filter((name) => name.endsWith(".h"))
    .map((name) => join(folder, name));
}

/** Returns the objects' paths. */
export function compile(toolchain: Toolchain, compilation: Compilation): Promise<string[]> {
  const { sources, includes, folder, notice } = compilation;
  const { compiler } = toolchain;
  const paths = includes.map((include) => `-I${include}`);
  const flags = ["-std=gnu11", ...EXACT_FLOATS, ...toolchain.flags, ...compilation.flags, ...paths];
  const headers = includes.flatMap(headersIn);
  const settings = [toolVersion(compiler), flags];
  return settle(
    sources.map(async (source) => {
      const object = join(folder, `${basename(source)}.o`);
      await runStep({ inputs: [source, ...headers], settings, outputs: [object], notice }, () =>
        replaceFile(object, (temporary) => run(compiler, [...flags, "-c", source, "-o", temporary])),
      );
      return object;
    }),
  );
}

export function link(toolchain: Toolchain, objects: readonly string[], program: string): Promise<void> {
  const { compiler, flags, linkFlags } = toolchain;
  const scripts = linkFlags.filter((flag) => flag.endsWith(".ld"));
  return runStep({ inputs: [...objects, ...scripts], settings: toolchain, outputs: [program] }, () =>
    replaceFile(program, (temporary) => run(compiler, [...flags, ...objects, ...linkFlags, "-o", temporary])),
  );
}

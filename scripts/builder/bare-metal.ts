// Builds programs for bare-metal rv32imafc: the rv32 board, and any other that is to be measured as it is.
import { join } from "node:path";
import { packagePath } from "../../host/files/package-root.js";
import { RISCV_COMPILER } from "../../host/virtual/toolchain.js";
import { type Toolchain, WARNINGS, boardsPath, compile, link } from "./c.js";
import { settle } from "./step.js";
import { translateToC } from "./wasm-to-c.js";

export const RV32: Toolchain = {
  name: "rv32",
  compiler: RISCV_COMPILER,
  flags: ["--specs=picolibc.specs", "-march=rv32imafc", "-mabi=ilp32f", "-ffunction-sections", "-fdata-sections"],
  linkFlags: ["-nostartfiles", "-T", boardsPath("rv32", "link.ld"), "-lm"],
};

/** For the generated core and for any C that is compared with it. */
export const RV32_OPTIMISATION = ["-O2"];

export const RV32_RUNTIME = ["start.S", "bare-metal.c", "uart.c", "memory.c"].map((name) => boardsPath("rv32", name));

export interface BareMetalProgram {
  /** Names its folder under build/. */
  readonly name: string;
  /** C files. Between them they define `main`, and `wasm_trap` if there is a module. */
  readonly sources: readonly string[];
  /** WebAssembly files by module name. The sources include NAME.h, and call NAME_instantiate and NAME_export_*. */
  readonly modules?: Readonly<Record<string, string>>;
  readonly includes?: readonly string[];
}

/** Returns the path of the program, which `runBareMetal` runs. */
export async function buildBareMetal({
  name,
  sources,
  modules = {},
  includes = [],
}: BareMetalProgram): Promise<string> {
  const folder = packagePath("build", name);
  const generated = await settle(Object.entries(modules).map(([module, wasm]) => translateToC(wasm, module, folder)));
  const objects = await compile(RV32, {
    sources: [...generated, ...sources, ...RV32_RUNTIME],
    flags: [...RV32_OPTIMISATION, ...WARNINGS],
    includes: [boardsPath("common"), boardsPath("rv32"), ...(generated.length > 0 ? [folder] : []), ...includes],
    folder,
  });
  const program = join(folder, "program.elf");
  await link(RV32, objects, program);
  return program;
}

// Bundles the host and the firmware script, and writes the library's type declarations.
import { rmSync } from "node:fs";
import type { BuildOptions } from "esbuild";
import { esp32, firmware, host } from "../../esbuild.config.mjs";
import { packagePath } from "../../host/files/package-root.js";
import { runPackage } from "./run.js";
import { BuildError, filesUnder, runStep, toolInputs, writeOutput } from "./step.js";

export const FIRMWARE_SCRIPT = packagePath(firmware.outfile ?? "");
export const TYPES = packagePath("dist", "types");

export function sourcesIn(...folders: string[]): string[] {
  const sources = folders
    .flatMap((folder) => filesUnder(packagePath(folder)))
    .filter((file) => !/\.(c|h|S|ld)$/.test(file));
  return [...sources, packagePath("esbuild.config.mjs"), packagePath("tsconfig.json"), ...toolInputs("bundles.ts")];
}

/** Returns the paths that it wrote, and those that it read, which are from the package's root. */
export async function bundle(options: BuildOptions): Promise<{ written: string[]; read: string[] }> {
  const { build } = await import("esbuild");
  const settings = { ...options, absWorkingDir: packagePath(), write: false, metafile: true } as const;
  const { outputFiles, metafile } = await build(settings).catch(() => {
    throw new BuildError("esbuild failed: see its messages above.");
  });
  // Entry points come first, and must not appear before the chunks that they import.
  for (const file of outputFiles.toReversed()) await writeOutput(file.path, file.contents);
  return { written: outputFiles.map((file) => file.path), read: Object.keys(metafile.inputs) };
}

export function bundleHost(): Promise<void> {
  const outputs = Object.keys(host.entryPoints ?? {}).map((name) => packagePath("dist", `${name}.js`));
  return runStep(
    { inputs: sourcesIn("host", "shared", "firmware"), outputs, notice: "Building the host" },
    async () => {
      const { written } = await bundle(host);
      for (const chunk of filesUnder(packagePath("dist", "chunks"))) if (!written.includes(chunk)) rmSync(chunk);
    },
  );
}

function bundleScript(options: BuildOptions): Promise<void> {
  const step = { inputs: sourcesIn("firmware", "shared"), outputs: [packagePath(options.outfile ?? "")] };
  return runStep(step, () => bundle(options));
}

export const bundleFirmware = (): Promise<void> => bundleScript(firmware);
export const bundleEsp32Firmware = (): Promise<void> => bundleScript(esp32);

export function writeTypes(): Promise<void> {
  return runStep(
    { inputs: sourcesIn("host", "shared", "firmware"), outputs: [TYPES], notice: "Writing the type declarations" },
    async () => {
      const project = packagePath("build", "tsconfig.types.json");
      // Checking is the job of `npm run typecheck`, and would treble the time.
      const emit = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true };
      // What takes MuJoCo's types is marked internal, since they do not pass a user's type checker.
      const compilerOptions = { ...emit, stripInternal: true, rootDir: "..", outDir: TYPES };
      const config = {
        extends: "../tsconfig.json",
        compilerOptions,
        include: ["../host/*.ts", "../host/rig/index.ts"],
      };
      await writeOutput(project, JSON.stringify(config));
      rmSync(TYPES, { recursive: true, force: true });
      await runPackage("typescript/bin/tsc", ["-p", project]);
    },
  );
}

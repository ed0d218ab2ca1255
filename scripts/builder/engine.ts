// Gets the XS engine's C sources and compiles them.
//
// They are taken from an npm package that is not a dependency, because its install script needs a C compiler.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../host/files/package-root.js";
import { type Toolchain, boardsPath, compile } from "./c.js";
import { run } from "./run.js";
import { BuildError, runStep, settle } from "./step.js";

const PACKAGE = "@agoric/xsnap@0.15.0";
const SHA512 = "ZBm4DZxbtfacxMHVVdJjZi0Y8zOxN77vpu1WwI5RWfPkaRh0aHkz/dVdTGKXalDNzWfz183lljKxlxl3/h0n+A==";

const DOWNLOAD = packagePath("build", "engine", "download");
const XS = join(DOWNLOAD, "package", "moddable", "xs");
const PLATFORM = boardsPath("virtual", "platform");

/** A tick runs in these. The rest only starts the engine, and compiles several times sooner unoptimised. */
const HOT = ["xsRun.c", "xsAPI.c", "xsType.c", "xsProperty.c", "xsDebug.c"];
const UNUSED = ["xsProfile.c", "xsSnapshot.c"];

/** For any C that includes XS's headers. */
export const ENGINE_FLAGS = [
  ...["includes", "platforms", "sources"].flatMap((folder) => ["-isystem", join(XS, folder)]),
  ...["-DINCLUDE_XSPLATFORM", '-DXSPLATFORM="xs-platform.h"', "-fno-strict-aliasing"],
];
export const ENGINE_INCLUDES = [PLATFORM];

/** The engine could not be had. The `node` board does without it. */
export class EngineError extends BuildError {}

async function download(): Promise<void> {
  rmSync(DOWNLOAD, { recursive: true, force: true });
  mkdirSync(DOWNLOAD, { recursive: true });
  // npm hands its own options down to a script, and `npm publish --dry-run` must not make this a dry run.
  const options = ["--prefer-offline", "--fetch-retries=1", "--dry-run=false", "--loglevel=error"];
  await run("npm", ["pack", PACKAGE, "--pack-destination", DOWNLOAD, ...options]);
  const tarball = join(DOWNLOAD, readdirSync(DOWNLOAD)[0]);
  if (createHash("sha512").update(readFileSync(tarball)).digest("base64") !== SHA512) {
    throw new BuildError(`${PACKAGE} does not have the checksum that this project pins.`);
  }
  await run("tar", ["-xzf", tarball, "-C", DOWNLOAD, "package/moddable/xs"]);
  rmSync(tarball);
}

async function compileSources(toolchain: Toolchain): Promise<string[]> {
  const cold = readdirSync(join(XS, "sources")).filter(
    (name) => name.endsWith(".c") && ![...HOT, ...UNUSED].includes(name),
  );
  const compileAt = (level: string, names: string[]): Promise<string[]> =>
    compile(toolchain, {
      sources: names.map((name) => join(XS, "sources", name)),
      flags: [level, "-w", ...ENGINE_FLAGS],
      includes: ENGINE_INCLUDES,
      folder: packagePath("build", "engine", toolchain.name),
      notice: `Compiling the XS engine (${toolchain.name}), which is done once`,
    });
  return (await settle([compileAt("-O2", HOT), compileAt("-O0", cold)])).flat();
}

/** Returns the engine's objects. */
export async function buildEngine(toolchain: Toolchain): Promise<string[]> {
  try {
    await runStep({ inputs: [], settings: SHA512, outputs: [XS], notice: `Getting XS from ${PACKAGE}` }, download);
    return await compileSources(toolchain);
  } catch (error) {
    throw error instanceof BuildError ? new EngineError(error.message) : error;
  }
}

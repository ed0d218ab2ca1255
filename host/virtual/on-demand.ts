// Runs the build from the host, for what a checkout has not built yet.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { packagePath } from "../files/package-root.js";

const BUILD_SCRIPT = packagePath("scripts", "build.ts");

const builds = new Map<string, Promise<void>>();

/** An installed package has neither the firmware's source nor the build. */
export function isCheckout(): boolean {
  return existsSync(BUILD_SCRIPT);
}

async function runBuild(target: string): Promise<void> {
  const build = spawn(process.execPath, ["--import", "tsx", BUILD_SCRIPT, target], {
    cwd: packagePath(),
    stdio: ["ignore", "ignore", "inherit"],
  });
  const [status] = (await once(build, "exit")) as [number | null];
  if (status !== 0) throw new Error(`\`npm run build -- ${target}\` failed: see its messages above.`);
}

/** Brings a target up to date, once in the life of this process. The build says on stderr what it is doing. */
export function buildOnce(target: string): Promise<void> {
  const build = builds.get(target) ?? runBuild(target);
  builds.set(target, build);
  return build;
}

export async function buildIfMissing(target: string, output: string): Promise<void> {
  if (!existsSync(output) && isCheckout()) await buildOnce(target);
}

// `npm run build [-- TARGET...]`. With no target it builds all that `knuckle` needs.
import { existsSync } from "node:fs";
import { TYPES, bundleHost, writeTypes } from "./builder/bundles.js";
import { buildCore } from "./builder/core.js";
import { BuildError, say } from "./builder/step.js";

const TARGETS = new Map<string, () => Promise<unknown>>([
  ["core", buildCore],
  ["host", bundleHost],
  ["types", writeTypes],
]);

async function buildDefault(): Promise<void> {
  await buildCore();
  await bundleHost();
  // Only editors and packing read the declarations, so a rebuild does not wait for them.
  if (!existsSync(TYPES)) await writeTypes();
}

function findTarget(name: string): () => Promise<unknown> {
  const target = TARGETS.get(name);
  if (!target) throw new BuildError(`There is no target "${name}". Choose from: ${[...TARGETS.keys()].join(", ")}.`);
  return target;
}

try {
  const names = process.argv.slice(2);
  for (const target of names.length > 0 ? names.map(findTarget) : [buildDefault]) await target();
} catch (error) {
  if (!(error instanceof BuildError)) throw error;
  say(error.message);
  process.exitCode = 1;
}

#!/usr/bin/env node
// The `knuckle` command. In a checkout that has not been built, it builds first.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = new URL("../", import.meta.url);
const command = new URL("dist/cli.js", root);

if (!existsSync(command) || !existsSync(new URL("dist/core.wasm", root))) {
  if (!existsSync(new URL("node_modules/tsx", root))) {
    process.stderr.write(`Knuckle is not built. Run \`npm install\` in ${fileURLToPath(root)}.\n`);
    process.exit(2);
  }
  const build = spawnSync(process.execPath, ["--import", "tsx", "scripts/build.ts"], {
    cwd: root,
    stdio: ["ignore", process.stderr, process.stderr],
  });
  if (build.status !== 0) process.exit(2);
}

const { main } = await import(command.href);
process.exitCode = await main(process.argv.slice(2));

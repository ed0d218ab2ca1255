// What esbuild bundles. `npm run build` runs these from scripts/builder/bundles.ts.

/**
 * The library, the test rig and the command. They share chunks, and a dynamic import stays a chunk of its own.
 * @type {import("esbuild").BuildOptions}
 */
export const host = {
  entryPoints: { index: "host/index.ts", rig: "host/rig/index.ts", cli: "host/cli/main.ts" },
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
};

/**
 * The firmware as one script for XS. Bundling turns each enum member into its number, which saves XS a lookup.
 * @type {import("esbuild").BuildOptions}
 */
export const firmware = {
  entryPoints: ["firmware/boards/virtual/main.ts"],
  outfile: "build/generated/firmware.js",
  bundle: true,
  minify: true,
  format: "iife",
  platform: "neutral",
  target: "es2022",
};

/**
 * The same firmware as a module for the Moddable SDK, which supplies the IO classes.
 * @type {import("esbuild").BuildOptions}
 */
export const esp32 = {
  ...firmware,
  entryPoints: ["firmware/boards/esp32/main.ts"],
  outfile: "dist/esp32/main.js",
  format: "esm",
  external: ["embedded:*"],
};

// The page's files, read once at the start, so that no request ever names a file.
import { readdir, readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import { packagePath } from "../files/package-root.js";

export interface Content {
  readonly type: string;
  readonly body: string | Uint8Array;
}

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** By route. */
export async function readAssets(): Promise<Map<string, Content>> {
  const folder = packagePath("dist", "dashboard");
  const assets = new Map<string, Content>();
  for (const name of await readdir(folder)) {
    const content = { type: TYPES[extname(name)] ?? "text/plain", body: await readFile(join(folder, name)) };
    assets.set(name === "index.html" ? "" : name, content);
  }
  return assets;
}

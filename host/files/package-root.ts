// Finds the files that ship with the package, whether it runs from source or from its bundle.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export function packagePath(...parts: string[]): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, "package.json"))) {
    if (dirname(folder) === folder) throw new Error("Knuckle's package.json is missing. Install the package again.");
    folder = dirname(folder);
  }
  return join(folder, ...parts);
}

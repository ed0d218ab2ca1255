// Bundles the dashboard's page, with the licence notices of the packages that end up in it.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { dashboard } from "../../esbuild.config.mjs";
import { packagePath } from "../../host/files/package-root.js";
import { bundle, sourcesIn } from "./bundles.js";
import { filesUnder, runStep, toolInputs, writeOutput } from "./step.js";

interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly license?: string;
  readonly author?: string | { readonly name: string };
}

const FOLDER = packagePath(dashboard.outdir ?? "");
const NOTICES = join(FOLDER, "licenses.txt");
const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;

function noticeOf(folder: string): string {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Manifest;
  const files = readdirSync(folder).filter((file) => /^licen[sc]e/i.test(file));
  const texts = files.map((file) => readFileSync(join(folder, file), "utf8").trim());
  const holder = typeof author === "object" ? author.name : (author ?? "its authors");
  const text = texts.join("\n\n") || `Copyright ${holder}. The package names its licence, and has no text of it.`;
  return `${name} ${version} (${license ?? "see below"})\n\n${text}\n`;
}

export function bundleDashboard(): Promise<void> {
  const inputs = [...sourcesIn("host", "shared"), ...toolInputs("dashboard.ts")];
  return runStep(
    { inputs, outputs: [join(FOLDER, "main.js"), NOTICES], notice: "Building the dashboard" },
    async () => {
      const { written, read } = await bundle(dashboard);
      const folders = new Set(read.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []));
      const notices = [...folders].sort().map((folder) => noticeOf(packagePath(folder)));
      await writeOutput(NOTICES, notices.join(`\n${"-".repeat(80)}\n\n`));
      for (const file of filesUnder(FOLDER)) if (file !== NOTICES && !written.includes(file)) rmSync(file);
    },
  );
}

// vitest is an optional peer, so the library and the command must load without it.
import { build } from "esbuild";
import { expect, test } from "vitest";
import { host } from "../../esbuild.config.mjs";

async function importsVitest(entry) {
  const { metafile } = await build({ ...host, entryPoints: [entry], write: false, metafile: true });
  return Object.values(metafile.outputs).some(({ imports }) => imports.some(({ path }) => path.startsWith("vitest")));
}

test.each(Object.entries(host.entryPoints))(
  "the %s entry imports vitest only if it is the rig",
  async (name, entry) => {
    expect(await importsVitest(entry)).toBe(name === "rig");
  },
);

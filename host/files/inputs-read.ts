// Remembers which files have been read, so that a command never writes over one of its own inputs.
// A model brings in includes and meshes, which only its readers know of, so the arguments alone would not do.
import { stat } from "node:fs/promises";
import { InputError } from "./input-error.js";

const inputs = new Set<string>();

/** The same for every path and link to a file. A pipe or a device has none, since writing to it destroys nothing. */
async function identityOf(path: string): Promise<string | undefined> {
  const info = await stat(path, { bigint: true }).catch(() => undefined);
  return info?.isFile() ? `${info.dev}:${info.ino}` : undefined;
}

export async function noteInput(path: string): Promise<void> {
  const identity = await identityOf(path);
  if (identity !== undefined) inputs.add(identity);
}

/** Call once the inputs are read. `option` is the one that named the output, if it was given. */
export async function refuseToOverwriteInput(path: string | undefined, option: string): Promise<void> {
  if (path === undefined || !inputs.has((await identityOf(path)) ?? "")) return;
  throw new InputError(`writing here would replace this input. Give another ${option}.`, { file: path });
}

// Writes a user's file whole or not at all.
import { chmod, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { InputError } from "./input-error.js";

/** Puts a failure of the file system in words. Any other error passes. */
export function refuseWriting(path: string, error: unknown): never {
  const { code } = error as NodeJS.ErrnoException;
  if (code === undefined) throw error;
  const remedy = "Name a file in a folder that exists, has room and may be written to.";
  throw new InputError(`the file cannot be written (${code}). ${remedy}`, { file: path });
}

/** A file that is there keeps its permissions, and a link to it stays a link. */
export async function replaceFile(path: string, contents: string | Iterable<string>): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const before = await stat(target).catch(() => undefined);
  const partial = `${target}.${process.pid}.partial`;
  try {
    // A pipe or a device, such as /dev/stdout, is written to. It must never be replaced.
    if (before && !before.isFile()) {
      await writeFile(path, contents);
      return;
    }
    await writeFile(partial, contents, { flush: true });
    if (before) await chmod(partial, before.mode);
    await rename(partial, target);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    refuseWriting(path, error);
  }
}

// A steady name for a pseudo-terminal, whose own path changes from one run to the next.
import { lstatSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { InputError } from "../../files/input-error.js";

const TERMINAL = /^\/dev\/(pts\/|ttys)\d+$/;

const targetOf = (link: string): string =>
  lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(link) : "";

/** It replaces the link of an earlier run, and nothing else. Returns what removes it. */
export function linkPort(link: string, terminal: string): () => void {
  try {
    if (TERMINAL.test(targetOf(link))) rmSync(link);
    symlinkSync(terminal, link);
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    const cause = code === "EEXIST" ? "something else has this name" : `the link cannot be made (${code})`;
    throw new InputError(`${cause}. Give --link a new name, in a folder that you may write to.`, { file: link });
  }
  return () => {
    if (targetOf(link) === terminal) rmSync(link);
  };
}

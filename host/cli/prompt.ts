// Questions for the person at the terminal. They go to standard error, so `--json` stays one document.
import { createInterface } from "node:readline/promises";
import { RefusedError } from "../link/errors.js";
import { printable } from "./text.js";

export const canAsk = (): boolean => process.stdin.isTTY;

/** Asks until the answer is yes or no: there is no default, since a stray Enter must decide nothing. */
export async function askYesOrNo(question: string, signal: AbortSignal): Promise<boolean> {
  // Not as a terminal, so that Ctrl-C stays a signal.
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  const prompt = (): boolean => process.stderr.write(`${printable(question)} [y/n] `);
  try {
    prompt();
    for await (const line of lines) {
      if (/^\s*(y|yes|n|no)\s*$/i.test(line)) return /y/i.test(line);
      prompt();
    }
  } finally {
    lines.close();
  }
  throw new RefusedError("There was no answer. The motors are off, and nothing has been changed.");
}

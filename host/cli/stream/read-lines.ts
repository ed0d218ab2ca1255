// Numbered lines from a stream, in bounded memory, and without keeping the link waiting however fast they come.
import { addAbortSignal, type Readable } from "node:stream";
import { setImmediate as yieldToLink } from "node:timers/promises";

export const MAX_LINE_CHARACTERS = 65_536;
const WORK_BETWEEN_YIELDS_MS = 2;

async function* splitLines(input: Readable): AsyncGenerator<string> {
  let held = "";
  for await (const chunk of input.setEncoding("utf8") as AsyncIterable<string>) {
    const lines = (held + chunk).split("\n");
    held = (lines.pop() ?? "").slice(0, MAX_LINE_CHARACTERS + 1);
    yield* lines;
  }
  if (held !== "") yield held;
}

/** Blank lines are counted and left out. A line past the limit may be cut, and is then still past it. */
export async function* readLines(input: Readable, signal: AbortSignal): AsyncGenerator<[number: number, text: string]> {
  let number = 0;
  let yieldAt = 0;
  try {
    for await (const text of splitLines(addAbortSignal(signal, input))) {
      if (performance.now() > yieldAt) {
        await yieldToLink();
        yieldAt = performance.now() + WORK_BETWEEN_YIELDS_MS;
      }
      if (signal.aborted) return;
      number++;
      if (text.trim() !== "") yield [number, text];
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

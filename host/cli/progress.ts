// A progress bar on standard error, when that is a terminal.
import { clamp } from "../math/scalar.js";
import { printable } from "./text.js";

const BAR_CELLS = 30;
const REDRAW_MS = 80;
const CLEAR_LINE = "\r\x1b[K";

export const isTerminal = (stream: NodeJS.WriteStream): boolean => stream.isTTY && process.env.TERM !== "dumb";

export class Progress {
  #drawnAt = -Infinity;

  /** `share` is from 0 to 1. Cheap enough to call for every frame. */
  show(share: number, label: string): void {
    if (!isTerminal(process.stderr) || performance.now() - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = performance.now();
    const bar = "█".repeat(Math.round(clamp(share, 0, 1) * BAR_CELLS)).padEnd(BAR_CELLS, "░");
    // A line that wraps could not be drawn over.
    const width = (process.stderr.columns || Infinity) - 1;
    process.stderr.write(CLEAR_LINE + `${bar} ${printable(label)}`.slice(0, width));
  }

  clear(): void {
    if (this.#drawnAt > -Infinity) process.stderr.write(CLEAR_LINE);
    this.#drawnAt = -Infinity;
  }
}

// What to tell a user whose board cannot hold the hand's rate.
import { MIN_RATE_HZ } from "../../shared/limits.js";

/** Rounded down to two figures, with a little to spare, since the next run's longest tick may be longer. */
export function adviseRate(fastestRate: number): number {
  const rate = fastestRate * 0.95;
  const step = 10 ** Math.max(Math.floor(Math.log10(rate)) - 1, 0);
  return Math.floor(rate / step) * step;
}

/** `fastestRate` is the board's counter of that name. Completes "The board would not enable: …". */
export function explainRate(rateHz: number, fastestRate: number): string {
  const advice = adviseRate(fastestRate);
  const remedy =
    advice >= MIN_RATE_HZ
      ? `It can hold ${advice} Hz: set "rateHz: ${advice}" in the hand file.`
      : "No rate is low enough. Give it fewer pins to read.";
  return `its ticks take too long for ${rateHz} Hz. ${remedy}`;
}

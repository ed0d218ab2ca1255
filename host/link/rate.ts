// What to tell a user whose board cannot hold the hand's rate.
import { MIN_RATE_HZ } from "../../shared/limits.js";

/** In seconds. Past this the guard's budget grows with the period, and so a longer period has longer ticks. */
const FIXED_BUDGET_PERIOD = 0.001;
/**
 * Of any time that is added, ticks may use 90%. The guard takes 60% if its instructions average 2.5 cycles at 240 MHz,
 * which leaves a third to make up for what was lacking.
 */
const GROWTH = 3;
/** The next run's longest tick may be a little longer. */
const SPARE = 0.95;

/** Rounded down to two figures. */
function adviseRate(rateHz: number, fastestRate: number): number {
  const lacking = Math.max(1 / fastestRate - Math.max(1 / rateHz, FIXED_BUDGET_PERIOD), 0);
  const rate = SPARE / (1 / fastestRate + (GROWTH - 1) * lacking);
  const step = 10 ** Math.max(Math.floor(Math.log10(rate)) - 1, 0);
  return Math.floor(rate / step) * step;
}

/** `fastestRate` is the board's counter of that name. Completes "The board would not enable: …". */
export function explainRate(rateHz: number, fastestRate: number): string {
  const advice = adviseRate(rateHz, fastestRate);
  const remedy =
    advice >= MIN_RATE_HZ
      ? `It can hold ${advice} Hz: set "rateHz: ${advice}" in the hand file.`
      : "No rate is low enough. Give it fewer pins to read.";
  return `its ticks take too long for ${rateHz} Hz. ${remedy}`;
}

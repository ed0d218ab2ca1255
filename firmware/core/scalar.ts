// Arithmetic in f32 alone. The built-in min, max, floor and sin need f64 or library calls on a 32-bit chip.

export const PI: f32 = 3.14159265;
export const TURN: f32 = 6.28318531;
/** Stands for infinity, but stays finite under sums and differences. */
export const HUGE: f32 = 1e30;

export function lesser(a: f32, b: f32): f32 {
  return a < b ? a : b;
}

export function greater(a: f32, b: f32): f32 {
  return a > b ? a : b;
}

export function clamp(value: f32, low: f32, high: f32): f32 {
  return value < low ? low : value > high ? high : value;
}

/** False for NaN, so one test refuses both a wild value and a non-finite one. */
export function within(value: f32, low: f32, high: f32): bool {
  return value >= low && value <= high;
}

/** The part of `value` that lies outside ±`band`. */
export function beyond(value: f32, band: f32): f32 {
  return value - clamp(value, -band, band);
}

export function approach(value: f32, goal: f32, step: f32): f32 {
  return clamp(goal, value - step, value + step);
}

/** The share of a new sample that a first-order low-pass filter takes each period. */
export function filterGain(cornerHz: f32, period: f32): f32 {
  const step: f32 = TURN * cornerHz * period;
  return step / (step + 1);
}

/** The fastest speed for the next `period` from which `deceleration` still stops within `distance`. */
export function brakingSpeed(distance: f32, deceleration: f32, period: f32): f32 {
  const step: f32 = deceleration * period;
  return sqrt<f32>(step * step + deceleration * greater(distance, 0) * 2) - step;
}

/** Adding this leaves no room for a fraction, so the sum is rounded and its low bits count the whole part. */
const ROUNDER: f32 = 12582912;

/** To the nearest whole number, for a value of less than 2²². */
export function rounded(value: f32): i32 {
  return reinterpret<i32>(value + ROUNDER) - reinterpret<i32>(ROUNDER);
}

/** The same direction, within ±π. */
export function wrapAngle(angle: f32): f32 {
  const turns: f32 = angle / TURN + ROUNDER - ROUNDER;
  return angle - turns * TURN;
}

export let sine: f32 = 0;
export let cosine: f32 = 1;

/** Sets `sine` and `cosine`, to about 1e-7, by Taylor series about the nearest quarter turn. */
export function sineAndCosine(angle: f32): void {
  const shifted: f32 = angle * 0.636619772 + ROUNDER;
  const quarters: f32 = shifted - ROUNDER;
  // π/2 in two parts, the first with so few bits that its product is exact.
  const x: f32 = angle - quarters * 1.5703125 - quarters * 4.83826795e-4;
  const xx: f32 = x * x;
  const s: f32 = x + x * xx * (((xx * 2.75573192e-6 - 1.98412698e-4) * xx + 8.33333333e-3) * xx - 0.166666667);
  const c: f32 = xx * (((xx * 2.48015873e-5 - 1.38888889e-3) * xx + 4.16666667e-2) * xx - 0.5) + 1;
  const quadrant = reinterpret<i32>(shifted);
  const along = quadrant & 1 ? -s : c;
  const across = quadrant & 1 ? c : s;
  cosine = quadrant & 2 ? -along : along;
  sine = quadrant & 2 ? -across : across;
}

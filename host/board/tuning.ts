// Checks a change of gains or limits, so that a refusal can name the setting.
import { InputError } from "../files/input-error.js";
import { brief, didYouMean, quote } from "../files/words.js";
import { type Tuning, tuningOf } from "../image/mechanics.js";
import type { Dof } from "../model/hand.js";

type Range = readonly [low: number, high: number];

const LEAST = 1e-9;
/** Sampled feedback on an inertia is unstable past `kp = inertia rate²` or `kd = inertia rate`, even with no delay. */
function allowedRanges(dof: Dof, rateHz: number): Record<keyof Tuning, Range> {
  const file = tuningOf(dof);
  return {
    min: [file.min, file.max],
    max: [file.min, file.max],
    maxForce: [LEAST, file.maxForce],
    maxSpeed: [LEAST, file.maxSpeed],
    maxAcceleration: [LEAST, file.maxAcceleration],
    maxError: [LEAST, file.maxError],
    kp: [LEAST, Math.max(dof.kp, dof.inertia * rateHz ** 2)],
    kd: [0, Math.max(dof.kd, dof.inertia * rateHz)],
    filterHz: [1, Math.max(dof.filterHz, rateHz)],
  };
}

/** Limits can be lowered and raised again, but never past the hand file's. */
export function retune(dof: Dof, rateHz: number, current: Tuning, changes: Partial<Tuning>): Tuning {
  const ranges = new Map(Object.entries(allowedRanges(dof, rateHz)));
  for (const [key, value] of Object.entries(changes)) {
    const range = ranges.get(key);
    if (!range) throw new InputError(`There is no setting ${quote(key)}. ${didYouMean(key, [...ranges.keys()])}`);
    if (typeof value === "number" && value >= range[0] && value <= range[1]) continue;
    throw new InputError(
      `${key} of ${quote(dof.name)} cannot be ${String(value)}. While running it can be from ${brief(range[0])} to ` +
        `${brief(range[1])}; the hand file sets those bounds.`,
    );
  }
  const tuning = { ...current, ...changes };
  if (tuning.min <= tuning.max) return tuning;
  throw new InputError(`min of ${quote(dof.name)} would be ${tuning.min}, above its max of ${tuning.max}.`);
}

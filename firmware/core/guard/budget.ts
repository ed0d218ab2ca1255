// The guard's work in one tick. Each step is charged about the instructions that it takes on a 32-bit chip, so the
// budget bounds the tick, and every board stops at the same step.
import { rate } from "../model/hand";
import { clamp } from "../scalar";

/** At 1 kHz and above. Slower loops get more, in proportion. It exceeds the dearest step, so work always advances. */
const TICK_BUDGET: f32 = 26000;
const MAX_SCALE: f32 = 20;

export const COST_JOINT_POSE = 215;
export const COST_JOINT_WEIGHT = 110;
export const COST_JOINT_PLACE = 110;
export const COST_DOF_STEP = 90;
export const COST_REACH = 16;
export const COST_PAIR_PASS = 20;
export const COST_PAIR_START = 330;
export const COST_CELL = 18;
export const COST_TRANSFORM = 130;
export const COST_BALL = 70;
export const COST_BOXES = 260;
export const COST_GJK_START = 150;
export const COST_GJK_STEP = 420;
export const COST_VERTEX = 12;
export const COST_CHAIN_JOINT = 70;

let full = 0;
let left = 0;

export function openBudget(): void {
  left = full = i32(TICK_BUDGET * clamp(f32(1000) / rate, 1, MAX_SCALE));
}

export function spend(cost: i32): void {
  left -= cost;
}

/** The first step of a tick is always allowed. */
export function canAfford(cost: i32): bool {
  return left >= cost || left === full;
}

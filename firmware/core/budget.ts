// The work of one tick. The link, control and telemetry take what they need, and the guard gets the rest.
// Each step is charged about the instructions that it takes on a 32-bit chip. Nothing here reads a clock, so every
// board stops at the same step. bench/ holds the real counts to the budget.
import { TICK_BUDGET } from "../../shared/limits";
import { dofCount, jointCount, rate } from "./model/hand";
import { clamp } from "./scalar";

const MAX_SCALE: f32 = 5;

/** The script's part of a tick, and sensing and control. */
const COST_TICK = 5200;
const COST_DOF = 370;
const COST_JOINT = 40;
/** A joint whose place has to be inferred. */
export const COST_LOOSE_JOINT = 370;

/** The script's part of any message, and each byte from the port to its effect, or back. */
export const COST_MESSAGE = 7300;
/** More for one that does not stream: it lies further down the script's switch, and calls the core more often. */
export const COST_RARE_MESSAGE = 3500;
export const COST_BYTE_IN = 50;
export const COST_BYTE_OUT = 29;

export const COST_JOINT_POSE = 190;
export const COST_JOINT_WEIGHT = 100;
export const COST_JOINT_PLACE = 90;
/** A DOF's part in a grasp, with force mode under it. */
export const COST_DOF_GRASP = 280;
export const COST_DOF_STEP = 90;
export const COST_REACH = 24;
export const COST_PAIR_PASS = 20;
export const COST_PAIR_START = 520;
export const COST_ROW = 80;
export const COST_CELL = 18;
export const COST_TRANSFORM = 140;
export const COST_BALL = 135;
export const COST_BOXES = 300;
export const COST_GJK_START = 150;
export const COST_GJK_STEP = 470;
export const COST_VERTEX = 13;
export const COST_CHAIN_JOINT = 65;
export const COST_DOF_ROOM = 230;
export const COST_DOF_TARGET = 200;
export const COST_DOF_PATH = 130;
export const COST_JOINT_SINES = 35;
export const COST_PART_BOX = 260;
export const COST_PART_JOINT = 100;
export const COST_PAIR_BOXES = 55;
export const COST_CLEAR_BOX = 110;
export const COST_NEAR_START = 380;
export const COST_PLANE = 220;
export const COST_PART_SPAN = 110;
export const COST_PAIR_PLANE = 55;
export const COST_SUPPORT = 65;
/** One DOF's part in one pass over a linear gap. */
export const COST_TERM = 28;

/** Before the guard's turn this is a debt: what the link has used since the last one. */
let left = 0;
/** Whether a message other than the plant's has come since the guard's last turn. */
let hostMessage = false;
/** Whether this tick sends a round of the servo bus, which the next will not. */
let busRound: bool = false;
/** What is left while the guard has done nothing yet, in a tick that has nothing else to do. */
let untouched = -1;

export function spend(cost: i32): void {
  left -= cost;
}

/** Bounded, since any number of messages may come while no tick runs. */
export function spendOnLink(cost: i32, fromHost: bool): void {
  left = max<i32>(left - cost, -i32(f32(TICK_BUDGET) * MAX_SCALE));
  if (fromHost) hostMessage = true;
}

export function noteBusRound(): void {
  busRound = true;
}

export function hadHostMessage(): bool {
  return hostMessage;
}

/** Before the guard's turn: what this tick has left once its link, its driver and its control are paid for. */
export function spareBudget(): i32 {
  const budget = i32(f32(TICK_BUDGET) * clamp(sqrt<f32>(f32(1000) / rate), 1, MAX_SCALE));
  return left + budget - COST_TICK - dofCount * COST_DOF - jointCount * COST_JOINT;
}

/** Starts the guard's turn. `later` is what this tick will still spend on telemetry. */
export function openBudget(later: i32): void {
  left = spareBudget() - later;
  untouched = later === 0 && !hostMessage && !busRound ? left : i32.MAX_VALUE;
}

export function closeBudget(): void {
  left = 0;
  hostMessage = false;
  busRound = false;
}

/** A quiet tick may always take one step, so that the guard advances even on a hand whose steps are very dear. */
export function canAfford(cost: i32): bool {
  return left >= cost || left === untouched;
}

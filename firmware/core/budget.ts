// The work of one tick. The link, control and telemetry take what they need, and the guard gets the rest.
// Each step is charged about the instructions that it takes on a 32-bit chip. Nothing here reads a clock, so every
// board stops at the same step. bench/ holds the real counts to the budget.
import { TICK_BUDGET } from "../../shared/limits";
import { dofCount, jointCount, rate } from "./model/hand";
import { clamp } from "./scalar";

const MAX_SCALE: f32 = 5;

/** The script's part of a tick, and sensing and control. */
const COST_TICK = 6000;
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

// What moving its set point costs for each DOF. Control comes after the guard's turn, so these are paid ahead.
export const COST_DOF_HOLD = 120;
export const COST_DOF_PATH = 270;
export const COST_DOF_TARGET = 380;
export const COST_DOF_PRESS = 420;
export const COST_DOF_GRASP = 200;
/** More for one that a pair restricts, and for one that is catching up on its reference. */
export const COST_DOF_RESTRICTED = 250;

// The survey.
export const COST_DOF_WISH = 140;
export const COST_DOF_ROOM = 350;
export const COST_JOINT_RANGE = 85;
export const COST_DOF_FENCE = 90;
export const COST_JOINT_POSE = 225;
export const COST_JOINT_SINES = 45;
export const COST_JOINT_WEIGHT = 135;
export const COST_PART_BOX = 265;
export const COST_PART_JOINT = 102;
export const COST_PAIR_BOXES = 53;
export const COST_CLEAR_BOX = 120;
export const COST_NEAR_START = 770;
export const COST_PLANE = 400;
export const COST_PLANE_CELL = 8;
export const COST_SUPPORT = 140;
export const COST_HULL = 70;
export const COST_CELL_POSES = 340;
export const COST_CELL_BOXES = 390;
export const COST_NEAR_POINT = 250;
/** For each joint between two parts: to bound their closing, to find a slope, to cut its room, and to check its posts. */
export const COST_CHAIN_BOUND = 120;
export const COST_CHAIN_SLOPE = 115;
export const COST_CHAIN_CUT = 120;
export const COST_CHAIN_FENCE = 50;
export const COST_SIDE_CUT = 140;
/** One DOF's part in one pass over a linear gap. */
export const COST_TERM = 28;

// The look-ahead.
export const COST_DOF_STEP = 130;
export const COST_JOINT_PLACE = 60;
export const COST_REACH = 18;
export const COST_PAIR_PASS = 20;
export const COST_PAIR_START = 300;
export const COST_PAIR_PLANE = 80;
export const COST_PART_SPAN = 120;
export const COST_ROW = 70;
export const COST_CELL = 15;
export const COST_TRANSFORM = 260;
export const COST_BALL = 80;
export const COST_BOXES = 290;

// Exact distances, for both.
export const COST_GJK_START = 60;
export const COST_GJK_STEP = 485;
export const COST_VERTEX = 13;

/** Before the guard's turn this is a debt: what the link has used since the last one, and what control will. */
let left = 0;
let controlCost = 0;
/** Whether a message other than the plant's has come since the guard's last turn. */
let hostMessage = false;
/** Whether this tick sends a round of the servo bus, which the next will not. */
let busRound: bool = false;
/** What is left while the guard has done nothing yet, in a tick that has nothing else to do. */
let untouched = -1;

export function spend(cost: i32): void {
  left -= cost;
}

/** Pays for the work that comes after the guard's turn, beyond what there always is: in this tick, and from now on. */
export function setControlCost(cost: i32): void {
  left -= cost - controlCost;
  controlCost = cost;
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
  left = -controlCost;
  hostMessage = false;
  busRound = false;
}

/** A quiet tick may always take one step, so that the guard advances even on a hand whose steps are very dear. */
export function canAfford(cost: i32): bool {
  return left >= cost || left === untouched;
}

/** Spends `cost` if it can be afforded. Returns whether it could. */
export function pay(cost: i32): bool {
  if (!canAfford(cost)) return false;
  spend(cost);
  return true;
}

// A survey of the measured hand. It keeps the wanted velocities to the margins, asks for the room that they need, finds
// the pairs which that room could close, and puts up the fence. Its stages go on from tick to tick as the budget allows.
import { NOTICED_GAP } from "../../../shared/limits";
import {
  canAfford,
  COST_DOF_ROOM,
  COST_DOF_STEP,
  COST_JOINT_PLACE,
  COST_JOINT_POSE,
  COST_JOINT_SINES,
} from "../budget";
import { COST_JOINT_WEIGHT, COST_NEAR_START, COST_PAIR_BOXES, spend } from "../budget";
import { isSweepInClearBox } from "../distance/clear";
import { boundClosing } from "../distance/closing";
import { beginScan, checkOdometer, findNear, Found, isFar, near, openNear } from "../distance/near";
import { openSweep, partCost, placeJoint, poseBodies, sweepPart, SWEPT_POSES, SWEPT_VALUES } from "../distance/sweep";
import { dofState } from "../dof";
import { hasBit } from "../memory";
import { freeJointValue } from "../model/coupling";
import { gravityTorque, weighJoints } from "../model/gravity";
import { dofCount, dofRecord, jointCount, jointRecord, pairCount, pairRecord, partCount, period, rate } from "../model/hand";
import { clamp, greater, HUGE, lesser } from "../scalar";
import { declutchedJoints, jointRange } from "../sensing/observer";
import { isBlockedTowards } from "../sensing/sensors";
import { beginSearch, noteGap, resetClosest, search } from "./closest";
import { addContact, reviewContacts, TOUCH_GAP, touchDofs } from "./contacts";
import { askForRoom, closeSide, cutRoom, LEAST_ROOM, raiseFence, setWholeFence, sideOf, strayVelocity } from "./fence";
import { giveRoomBack, sweepJoints, unseenClosing } from "./fence";
import { Gap, GAP_BYTES, linearize } from "./gaps";
import { adoptAllowed, noteObstacle, refreshLimits } from "./limiter";
import { addMargin, beginProjections, changedDofs, endProjections, forgetMargins, marginDofs } from "./margins";
import { project, projectionCost } from "./margins";
import { plannedBraking } from "./retuning";
import { forgetTouches, overshootOf, slowApproaches, slowedForTouch } from "./touch";
import { wishOf } from "./wishes";

enum Stage {
  Waiting,
  Bounding,
  Projecting,
  Asking,
  Posing,
  Weighing,
  Sweeping,
  Pairs,
  Scanning,
  Raising,
  Searching,
}

@unmanaged
class Survey {
  stage!: Stage;
  /** The pass, the part or the pair that the stage has come to. */
  index!: i32;
  /** The ticks since this survey began, and those that must pass before the next may. */
  age!: i32;
  interval!: i32;
  /** The ticks that recent surveys have been apart, at most. */
  recentTicks!: f32;
  /** The seconds for which the next survey has been put off. */
  putOff!: f32;
  /** Surveys since the last search for the closest pair. */
  unsearched!: i32;
  /** A bit for each DOF whose room the last survey cut, and the least share that this one has left a pair. */
  cutDofs!: u32;
  leastShare!: f32;
  /** A bit for each DOF of a pair that had too little room for all. The next survey asks for none to spare there. */
  shortDofs!: u32;
  /** Seconds for which the motion goes on before it can begin to brake, besides each DOF's own response. */
  lag!: f32;
  /** How many fences must yet go up before one stands for the wishes as they were at the last `renewSurvey`. */
  owed!: i32;
  /** Whether pairs that may touch are kept apart all the same. */
  keepsOff!: bool;
  /** Whether a pair has been found that the velocities in force know nothing of. */
  hasNews!: bool;
  /** Whether other work is waiting for the ticks between surveys. */
  resting!: bool;
}

/** The real hand may use the rest of a pair's margin, for its tracking error and for a neighbour that is blocked. */
const FLOOR_SHARE: f32 = 0.3;
/** The share of that floor which is kept even from a DOF that is leaving it. */
const LAST_FLOOR_SHARE: f32 = 0.4;
/** A DOF at rest may need this many times its stated friction to start. */
const STARTING_FRICTIONS: f32 = 2;
/** In seconds: surveys begin no more often than this, and no fence is made to last longer than this. */
const INTERVAL: f32 = 0.004;
const LONGEST_HORIZON: f32 = 0.04;
/** A fence must last from its survey's start to the next one's end, with some to spare. */
const HORIZON_SURVEYS: f32 = 2.2;
/** Of the last longest time between surveys, what is remembered one survey later. */
const MEMORY: f32 = 0.9;
const PASSES = 4;
/** A DOF with nothing near gets room for this much more than it asks, and for this share of its top speed either way. */
const HEADROOM: f32 = 1.15;
const SPARE_SPEED: f32 = 0.06;
/** A blocked DOF asks for no more than this share of its top speed. */
const BLOCKED_SPEED: f32 = 0.1;
/** The bound on closing shrinks faster than the sweep does, so a deep cut is made in steps of this share. */
const CUT_STEP: f32 = 0.4;
const CUT_STEPS = 3;
/** In metres for each unit of a DOF. One that moves a gap less than this does not close it. */
const LEAST_SLOPE: f32 = 0.001;
const MOST_UNSEARCHED = 8;

const SURVEY = changetype<Survey>(memory.data(52, 4));
assert(offsetof<Survey>() <= 52);
const GAP = changetype<Gap>(memory.data(GAP_BYTES, 4));

/** Returns the end of the memory that it took from `start`. */
export function openSurvey(start: usize): usize {
  SURVEY.stage = Stage.Waiting;
  SURVEY.age = SURVEY.interval = SURVEY.unsearched = SURVEY.cutDofs = SURVEY.shortDofs = 0;
  SURVEY.recentTicks = 0;
  SURVEY.owed = 1;
  forgetMargins();
  forgetTouches();
  resetClosest();
  setWholeFence(pairCount === 0 ? HUGE : -HUGE);
  return openNear(openSweep(start));
}

/** For a hand whose readings say nothing of where it is. Nothing is known, so nothing is fenced. */
export function suspendSurveys(): void {
  SURVEY.stage = Stage.Waiting;
  SURVEY.owed = 1;
  forgetMargins();
  forgetTouches();
  setWholeFence(HUGE);
  adoptAllowed(0, 0);
}

/** How long a fence is made to last, in seconds. */
export function horizonSeconds(): f32 {
  const ticks = greater(SURVEY.recentTicks, INTERVAL * rate);
  return greater(lesser(ticks * period * HORIZON_SURVEYS, LONGEST_HORIZON), period * 2);
}

/** Has the next survey begin as soon as it can, for a motion that is new. */
export function renewSurvey(): void {
  if (SURVEY.stage === Stage.Searching) SURVEY.stage = Stage.Waiting;
  SURVEY.owed = SURVEY.stage === Stage.Waiting ? 1 : 2;
  SURVEY.interval = 0;
}

/** Whether the fence has been made since the last `renewSurvey`. */
export function isFenceRenewed(): bool {
  return SURVEY.owed === 0;
}

/** Counts a tick. Returns whether a survey may begin in it, once each DOF has its wish. */
export function isSurveyDue(): bool {
  SURVEY.age = min<i32>(SURVEY.age + 1, 1 << 20);
  return SURVEY.stage === Stage.Waiting && SURVEY.age >= SURVEY.interval && canAfford(dofCount * COST_DOF_STEP * 2);
}

export function beginSurvey(lag: f32, keepsOff: bool): void {
  spend(dofCount * COST_DOF_STEP * 2);
  SURVEY.recentTicks = greater(SURVEY.recentTicks * MEMORY, lesser(f32(SURVEY.age), LONGEST_HORIZON * rate));
  SURVEY.age = 0;
  SURVEY.putOff = 0;
  SURVEY.interval = i32(INTERVAL * rate + 0.5);
  SURVEY.lag = lag;
  SURVEY.keepsOff = keepsOff;
  SURVEY.hasNews = SURVEY.resting = false;
  SURVEY.leastShare = 1;
  refreshLimits();
  SURVEY.stage = pairCount === 0 ? Stage.Asking : Stage.Bounding;
}

/** Leaves the ticks after this survey to other work, for half as long as it has taken. */
export function restAfterSurvey(): void {
  if (SURVEY.stage === Stage.Waiting || SURVEY.stage === Stage.Searching) return;
  SURVEY.resting = true;
  SURVEY.interval = max<i32>(SURVEY.interval, SURVEY.age + 2 + (SURVEY.age >> 1));
}

/** Puts off the next survey by one tick, for a hand that is waiting at rest. The fence that it has still stands. */
export function putOffSurvey(): void {
  if (SURVEY.stage === Stage.Searching) SURVEY.stage = Stage.Waiting;
  if (SURVEY.stage !== Stage.Waiting || SURVEY.owed > 0 || SURVEY.putOff >= LONGEST_HORIZON) return;
  SURVEY.putOff += period;
  SURVEY.age--;
}

function settleVelocities(): void {
  slowApproaches(horizonSeconds() + SURVEY.lag);
  adoptAllowed(changedDofs(), slowedForTouch());
  SURVEY.stage = Stage.Asking;
}

function ask(index: i32, crowded: bool, horizon: f32): void {
  const dof = dofState(index);
  const braking = plannedBraking(index);
  const now = dof.setVelocity;
  const change = dof.acceleration * horizon;
  let wanted = clamp(wishOf(index).allowed, now - change, now + change);
  if (isBlockedTowards(index, wanted))
    wanted = clamp(wanted, -dof.maxSpeed * BLOCKED_SPEED, dof.maxSpeed * BLOCKED_SPEED);
  const gain: f32 = crowded ? 1 : HEADROOM;
  const spare: f32 = crowded || hasBit(SURVEY.shortDofs, index) ? 0 : dof.maxSpeed * SPARE_SPEED;
  const up = greater(greater(wanted, now), 0);
  const down = greater(-lesser(wanted, now), 0);
  const stray = strayVelocity(index, dof);
  const overUp = stray > 0 ? greater(stray + lesser(now, 0), 0) : 0;
  const overDown = stray < 0 ? greater(-stray - greater(now, 0), 0) : 0;
  const lead = dof.setPoint - dof.position;
  const seconds = horizon + SURVEY.lag;
  const top = greater(dof.maxSpeed, abs<f32>(now));
  // A DOF that is heading for a goal needs no room to brake beyond it, unless it is being turned aside.
  const distance = wishOf(index).distance;
  const heads = !crowded && wanted * distance > 0 && now * distance >= 0;
  const way = greater(abs<f32>(distance), now * now * braking.coast);
  const ahead = heads && distance > 0 ? way : HUGE;
  const behind = heads && distance < 0 ? way : HUGE;
  const overshoot = overshootOf(index, braking);
  const spareRoom = spare * seconds;
  askForRoom(
    sideOf(index, 0),
    dof.position,
    lead,
    overshoot,
    lesser(up * gain + spare, top),
    overUp,
    seconds,
    braking,
    ahead + spareRoom,
  );
  askForRoom(
    sideOf(index, 1),
    -dof.position,
    -lead,
    overshoot,
    lesser(down * gain + spare, top),
    overDown,
    seconds,
    braking,
    behind + spareRoom,
  );
}

/** Takes the pose that the rest of the survey is about. A joint that the board cannot see is a range. */
function askAll(): void {
  for (let index = 0; index < jointCount; index++) {
    const joint = jointRecord(index);
    const range = jointRange(index);
    const uncertainty = abs<f32>(joint.share) * (range.lead - range.lag) * 0.5;
    placeJoint(index, freeJointValue(joint, (range.lag + range.lead) * 0.5), uncertainty);
  }
  if (pairCount === 0) return;
  const crowded = (SURVEY.cutDofs & marginDofs()) | changedDofs() | touchDofs();
  const horizon = horizonSeconds();
  for (let index = 0; index < dofCount; index++) {
    ask(index, hasBit(crowded, index), horizon);
    sweepJoints(index);
  }
  SURVEY.shortDofs = 0;
}

function weighDofs(): void {
  weighJoints(SWEPT_POSES, SWEPT_VALUES);
  for (let index = 0; index < dofCount; index++) dofState(index).gravity = 0;
  for (let index = 0; index < jointCount; index++) {
    const joint = jointRecord(index);
    if (!hasBit(declutchedJoints, index)) dofState(joint.dof).gravity += joint.share * gravityTorque(index);
  }
}

/** The gap at which a pair begins to matter. */
function noticedGap(pair: i32): f32 {
  const record = pairRecord(pair);
  return (record.touchForce > 0 ? TOUCH_GAP : record.margin) + f32(NOTICED_GAP);
}

/** Of the DOFs that are asking to open the place last found, the term of the one that opens it fastest, or -1. */
function fastestOpener(): i32 {
  let fastest = -1;
  let steepest = LEAST_SLOPE;
  for (let term = 0; term < i32(GAP.terms); term++) {
    const slope = GAP.slopeAt(term);
    if (abs<f32>(slope) <= steepest || !(slope * wishOf(GAP.dofAt(term)).allowed > 0)) continue;
    fastest = term;
    steepest = abs<f32>(slope);
  }
  return fastest;
}

/** The room that a DOF at rest needs for its motor to overcome its friction. */
function startingRoom(index: i32): f32 {
  const record = dofRecord(index);
  const lead = (record.friction * STARTING_FRICTIONS) / dofState(index).kp + record.encoderStep;
  return lead * (plannedBraking(index).overshoot + 1);
}

/** Cuts the room of the DOFs that could close the place last found, to what its gap above the floor allows. */
function cutToFloor(floor: f32, unseen: f32): void {
  const found = near();
  if (found.gap - unseen - floor < LEAST_ROOM) {
    for (let term = 0; term < i32(GAP.terms); term++) {
      if (abs<f32>(GAP.slopeAt(term)) > LEAST_SLOPE) closeSide(GAP.dofAt(term), i32(GAP.slopeAt(term) > 0));
    }
    boundClosing(found.normal);
    SURVEY.leastShare = 0;
    noteObstacle(GAP, found.gap - unseen, floor);
  }
  for (let step = 1; step <= CUT_STEPS; step++) {
    const least: f32 = step < CUT_STEPS ? CUT_STEP : 0;
    const share = cutRoom(found.planeGap - floor, least);
    if (share < 1) SURVEY.shortDofs |= GAP.dofs;
    if (share < SURVEY.leastShare) {
      SURVEY.leastShare = share;
      noteObstacle(GAP, found.gap - unseen, floor);
    }
    if (share >= least) return;
    boundClosing(found.normal);
  }
}

/**
 * A DOF that opens the nearest point might close another, so it is cut too. With too little room to overcome their
 * friction, the DOFs could then never leave. So the one that opens fastest may use a part of the floor to start.
 */
function fenceOff(floor: f32, unseen: f32): void {
  const opener = fastestOpener();
  const index = GAP.dofAt(max<i32>(opener, 0));
  const way = i32(wishOf(index).allowed < 0);
  const room: f32 = opener < 0 ? 0 : lesser(sideOf(index, way).room, startingRoom(index));
  cutToFloor(floor, unseen);
  giveRoomBack(index, way, room, greater(lesser(near().planeGap - unseen, floor) - floor * LAST_FLOOR_SHARE, 0));
}

function answerNear(): void {
  const found = near();
  const record = pairRecord(found.pair);
  const unseen = unseenClosing();
  const gap = found.gap - unseen;
  noteGap(found);
  linearize(GAP, found, gap);
  // Where it is only the doubt about its joints that brings it near, a pair that may touch is left to its force limit.
  const mayTouch = record.touchForce > 0 && addContact(GAP, gap, found);
  if (mayTouch && (!SURVEY.keepsOff || unseen > TOUCH_GAP)) return;
  const margin: f32 = mayTouch ? TOUCH_GAP : record.margin;
  if (addMargin(GAP, gap, margin, horizonSeconds() * 2)) SURVEY.hasNews = true;
  if (!mayTouch) fenceOff(margin * FLOOR_SHARE, unseen);
}

function finish(): void {
  if (pairCount > 0) SURVEY.cutDofs = raiseFence();
  const touching = reviewContacts();
  if (SURVEY.owed > 0) SURVEY.owed--;
  if (SURVEY.hasNews || SURVEY.owed > 0 || touching) SURVEY.interval = min<i32>(SURVEY.interval, SURVEY.age + 1);
  const idle = !SURVEY.resting && (SURVEY.age + 1 < SURVEY.interval || INTERVAL < period);
  const spare = ++SURVEY.unsearched > (idle ? 1 : MOST_UNSEARCHED);
  SURVEY.stage = Stage.Waiting;
  if (!spare || pairCount === 0 || SURVEY.owed > 0) return;
  SURVEY.unsearched = 0;
  if (beginSearch()) SURVEY.stage = Stage.Searching;
}

/** Returns false if the budget runs out first. */
function passOverFarPairs(): bool {
  for (; SURVEY.index < pairCount; SURVEY.index++) {
    if (!canAfford(COST_NEAR_START)) return false;
    spend(COST_PAIR_BOXES);
    const keep = noticedGap(SURVEY.index);
    if (isFar(SURVEY.index, keep) || isSweepInClearBox(SURVEY.index)) continue;
    beginScan(SURVEY.index++, keep, true);
    SURVEY.stage = Stage.Scanning;
    return true;
  }
  SURVEY.stage = Stage.Raising;
  return true;
}

function pay(cost: i32): bool {
  if (!canAfford(cost)) return false;
  spend(cost);
  return true;
}

/** Does the next piece of work. Returns false if there is none, or no budget for it. */
function step(): bool {
  switch (SURVEY.stage) {
    case Stage.Bounding:
      if (!canAfford(projectionCost() * 2)) return false;
      SURVEY.index = 0;
      if (beginProjections(horizonSeconds())) SURVEY.stage = Stage.Projecting;
      else settleVelocities();
      return true;
    case Stage.Projecting: {
      if (!canAfford(projectionCost() * 2)) return false;
      if (project() && ++SURVEY.index < PASSES) return true;
      const hardest = endProjections();
      noteObstacle(hardest, hardest.value, pairRecord(hardest.pair).margin);
      settleVelocities();
      return true;
    }
    case Stage.Asking:
      if (!pay(dofCount * COST_DOF_ROOM + jointCount * COST_JOINT_PLACE)) return false;
      askAll();
      SURVEY.stage = Stage.Posing;
      return true;
    case Stage.Posing:
      if (!pay(jointCount * (COST_JOINT_POSE + COST_JOINT_SINES))) return false;
      poseBodies();
      SURVEY.stage = Stage.Weighing;
      return true;
    case Stage.Weighing:
      if (!pay(jointCount * COST_JOINT_WEIGHT)) return false;
      weighDofs();
      SURVEY.index = 0;
      SURVEY.stage = Stage.Sweeping;
      return true;
    case Stage.Sweeping:
      for (; SURVEY.index < partCount; SURVEY.index++) {
        if (!pay(partCost(SURVEY.index))) return false;
        sweepPart(SURVEY.index);
        checkOdometer(SURVEY.index);
      }
      SURVEY.index = 0;
      SURVEY.stage = Stage.Pairs;
      return true;
    case Stage.Pairs:
      return passOverFarPairs();
    case Stage.Scanning: {
      const found = findNear();
      if (found === Found.Near) answerNear();
      else if (found === Found.NoMore) SURVEY.stage = Stage.Pairs;
      return found !== Found.Unfinished;
    }
    case Stage.Raising:
      if (!pay(dofCount * COST_DOF_STEP)) return false;
      finish();
      return true;
    case Stage.Searching:
      if (search()) SURVEY.stage = Stage.Waiting;
      return false;
    default:
      return false;
  }
}

/** Goes on with the survey under way, while the budget lasts. */
export function survey(): void {
  while (step());
}

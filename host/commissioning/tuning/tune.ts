// Measures each DOF's response to small steps, proposes gains, and checks them. docs/calibration.md has the method.
import { CREEP_LEASH } from "../../../shared/commissioning.js";
import { detectorOf } from "../../board/tracking.js";
import { InputError } from "../../files/input-error.js";
import { brief, indexOfName, quote } from "../../files/words.js";
import { RefusedError } from "../../link/errors.js";
import * as vec3 from "../../math/vec3.js";
import { BANDWIDTH_PER_RATE } from "../../model/build/defaults.js";
import { sampleRate, SERVO_LOOP_HZ } from "../../model/build/drives.js";
import { staticLoads } from "../../model/build/loads.js";
import type { Dof, Hand } from "../../model/hand.js";
import { massMatrix } from "../../model/jacobian.js";
import { jointValues } from "../../model/kinematics.js";
import { stepResponse } from "../../report/measures.js";
import { backEmfOf } from "../../wiring/wiring.js";
import { Creeper, type Linked, MOST_FORCE_SHARE } from "../creeper.js";
import type { DofChanges, Gains } from "../gains-file.js";
import { designGains, softGains } from "./design.js";
import { identify, type Trace } from "./identify.js";
import type { Dynamics, Loop } from "./response.js";

export interface Tuned {
  readonly name: string;
  /** The inertia is the motor's and the links'. */
  readonly measured: Dynamics;
  /** For the hand file. */
  readonly settings: Required<DofChanges>;
  /** The worse of a step out and a step back, with the proposed gains. */
  readonly step: { readonly size: number; readonly overshoot: number; readonly riseTime: number };
}

export interface TuneOptions {
  /** By default, all. */
  readonly dofs?: readonly string[];
  readonly signal?: AbortSignal;
  readonly onDof?: (name: string) => void;
}

/** One DOF's measurement. It steps between `base` and `base + size`. */
interface Subject {
  readonly creeper: Creeper;
  readonly index: number;
  readonly dof: Dof;
  readonly loop: Loop;
  readonly size: number;
  readonly base: number;
  /** The least time for which a step is watched. */
  readonly seconds: number;
}

/** Of the DOF's `maxError`. A step is smaller where it would pass the speed limit, down to some encoder steps. */
const LARGEST_STEP = 0.25;
const LEAST_ENCODER_STEPS = 40;
/** In steps: the room that it needs on each side, for the swing of a heavy DOF under soft gains. */
const ROOM = 2;
const WATCH_SECONDS = 0.4;
const WATCH_READINGS = 100;
const WATCH_TIME_CONSTANTS = 8;
/** Of the speed limit, on the way to where there is room. */
const APPROACH_SPEED = 0.15;
/** The share of a DOF's weight and springs that soft gains must carry, since the model may have them wrong. */
const LOAD_DOUBT = 0.3;
/** A DOF that moves less than this share of a step is held by its friction, and gets stiffer gains. */
const TELLING_MOTION = 0.4;
const STIFFENING = 3;
const MOST_STIFFENINGS = 6;
/** Shares of the highest frequency. The first design rests on a rough fit, and its slow steps show the friction. */
const FIRST_PACE = 0.25;
const PACE_AFTER_FAILURE = 0.6;
const MOST_CHECKS = 4;
/** Half of the 10% that is promised, which leaves room for other poses and step sizes. */
const ACCEPTED_OVERSHOOT = 0.05;
const SETTLING_BAND = 0.05;
/** Of the measured inertia: the least that is put down to the motor, whatever the model says of the links. */
const LEAST_MOTOR_SHARE = 0.1;

function loopOf(hand: Hand, index: number): Loop {
  const { wiring, rateHz } = hand;
  const isBridge = wiring?.driver === "h-bridge";
  return {
    rateHz,
    maxForce: hand.dofs[index].maxForce * MOST_FORCE_SHARE,
    backEmf: isBridge ? backEmfOf(wiring.motors[index]) : 0,
    inServo: wiring !== undefined && !isBridge && wiring.mode === "position",
  };
}

const fastestOf = (hand: Hand, { inServo }: Loop): number =>
  BANDWIDTH_PER_RATE * (inServo ? SERVO_LOOP_HZ : sampleRate(hand));

/** The nearest place with room for the steps, that can be reached without touching anything. */
function findBase(hand: Hand, pose: readonly number[], index: number, size: number): number {
  const { name, min, max } = hand.dofs[index];
  const isClear = (value: number): boolean =>
    !detectorOf(hand).firstCollision(jointValues(hand, pose.with(index, value)));
  for (const shift of [0, -1, 1, -2, 2, -3, 3, -4]) {
    const base = pose[index] + shift * size;
    const [low, high] = [base - ROOM * size, base + (ROOM + 1) * size];
    const swept = Array.from({ length: 4 * ROOM + 3 }, (_, half) => low + (half * size) / 2);
    if (low >= min && high <= max && swept.every(isClear)) return base;
  }
  const room = brief((2 * ROOM + 1) * size);
  throw new RefusedError(`${quote(name)} needs ${room} of free travel near where it is. Move the fingers apart.`);
}

function subjectOf(creeper: Creeper, index: number): Subject {
  const { hand, state } = creeper.link.board;
  const dof = hand.dofs[index];
  const loop = loopOf(hand, index);
  // A critically damped step peaks at a speed of its size times its frequency, over e.
  const withinSpeed = (Math.E * dof.maxSpeed) / fastestOf(hand, loop);
  const size = Math.min(
    LARGEST_STEP * dof.maxError,
    Math.max(withinSpeed, LEAST_ENCODER_STEPS * dof.motor.encoderStep),
  );
  const seconds = Math.max(WATCH_SECONDS, WATCH_READINGS / sampleRate(hand));
  return { creeper, index, dof, loop, size, seconds, base: findBase(hand, state.position, index, size) };
}

/** From rest at the base, a step out and a step back. Undefined if these gains do not get it to the base. */
async function stepOutAndBack(subject: Subject, gains: Gains, seconds: number): Promise<Trace | undefined> {
  const { creeper, index, dof, loop, size, base } = subject;
  await creeper.tune(index, { ...gains, maxForce: loop.maxForce });
  if (!(await creeper.move(index, base, APPROACH_SPEED * dof.maxSpeed)).arrived) return undefined;
  await creeper.wait(seconds);
  const from = creeper.link.board.state.position[index];
  const goals = [base + size, base];
  const legs = [await creeper.step(index, goals[0], seconds), await creeper.step(index, goals[1], seconds)];
  const starts = legs.map(([{ state, head }]) => state.tick - head.pathTicks + 1);
  const samples = legs.flat().map(({ state }) => ({ tick: state.tick - starts[0], position: state.position[index] }));
  const steps = goals.map((goal, leg) => ({ tick: starts[leg] - starts[0], goal }));
  return { gains, from, steps, samples, ticks: samples[samples.length - 1].tick };
}

async function stepSoftly(subject: Subject, soft: Gains): Promise<Trace> {
  for (let stiffenings = 0; stiffenings <= MOST_STIFFENINGS; stiffenings++) {
    const factor = STIFFENING ** stiffenings;
    const trace = await stepOutAndBack(
      subject,
      { ...soft, kp: soft.kp * factor, kd: soft.kd * Math.sqrt(factor) },
      subject.seconds,
    );
    const positions = trace?.samples.map(({ position }) => position) ?? [];
    if (trace && Math.max(...positions) - Math.min(...positions) >= TELLING_MOTION * subject.size) return trace;
  }
  throw new RefusedError(`${quote(subject.dof.name)} hardly moves. Check its motor's supply, and that it is free.`);
}

function judge({ size, loop }: Subject, { from, steps, samples }: Trace): Tuned["step"] {
  const responses = steps.map(({ tick: start, goal }, leg) => {
    const before = samples.findLast(({ tick }) => tick < start)?.position ?? from;
    const points = samples
      .filter(({ tick }) => tick >= start && tick < (steps[leg + 1]?.tick ?? Infinity))
      .map(({ tick, position }) => ({ time: tick / loop.rateHz, value: position }));
    return stepResponse([{ time: start / loop.rateHz, value: before }, ...points], goal, SETTLING_BAND);
  });
  const worst = (key: "overshoot" | "riseTime"): number => Math.max(...responses.map((response) => response[key]));
  return { size, overshoot: worst("overshoot"), riseTime: worst("riseTime") };
}

function settingsOf({ creeper, index }: Subject, gains: Gains, measured: Dynamics): Required<DofChanges> {
  const { hand, state } = creeper.link.board;
  const links = massMatrix(hand, jointValues(hand, state.position))[index][index];
  const inertia = Math.max(measured.inertia - links, LEAST_MOTOR_SHARE * measured.inertia);
  const [motorInertia, friction, damping] = [inertia, measured.friction, measured.damping].map(brief).map(Number);
  return { ...gains, motor: { inertia: motorInertia, friction, damping } };
}

async function tuneDof(subject: Subject, soft: Gains): Promise<Tuned> {
  const { creeper, dof, loop, size } = subject;
  const { hand } = creeper.link.board;
  const drag = { friction: dof.motor.friction || dof.maxForce / 100, damping: dof.motor.damping || soft.kd };
  const guess: Dynamics = { ...drag, inertia: dof.inertia, load: 0, delay: 1.5 / sampleRate(hand) };
  const traces = [await stepSoftly(subject, soft)];
  let measured = await identify(traces, loop, guess, false);
  for (let check = 0; check <= MOST_CHECKS; check++) {
    const fastest = fastestOf(hand, loop) * (check === 0 ? FIRST_PACE : PACE_AFTER_FAILURE ** (check - 1));
    const gains = designGains(dof, measured, loop, size, fastest);
    if (!gains) break;
    const seconds = Math.max(subject.seconds, WATCH_TIME_CONSTANTS * Math.sqrt(measured.inertia / gains.kp));
    const trace = await stepOutAndBack(subject, gains, seconds);
    if (!trace) break;
    traces.push(trace);
    // The soft steps began with the DOF perhaps still swinging, so they are dropped once there are better ones.
    measured = await identify(traces.slice(check > 0 ? 1 : 0), loop, guess, check > 0);
    const step = judge(subject, trace);
    if (check === 0 || step.overshoot > ACCEPTED_OVERSHOOT) continue;
    return { name: dof.name, measured, settings: settingsOf(subject, trace.gains, measured), step };
  }
  throw new RefusedError(
    `No gains gave ${quote(dof.name)} a calm step. Look for backlash, a loose sensor or a loose link.`,
  );
}

/** The indices of the DOFs to tune. */
export function chooseDofs(hand: Hand, names: readonly string[] = []): number[] {
  if (hand.wiring?.driver === "feetech") {
    const cause = 'A Feetech servo closes its own loop, with fixed gains that "kp" and "kd" only describe';
    throw new InputError(`${cause}, so there is nothing to tune. Leave both out of the hand file.`);
  }
  return names.length === 0
    ? [...hand.dofs.keys()]
    : [...new Set(names)].map((name) => indexOfName(hand.dofs, name, "DOF"));
}

/** The hand file's gains are never used. However this ends, the motors are off and the board has those gains again. */
export async function tune(link: Linked, { dofs, signal, onDof }: TuneOptions = {}): Promise<Tuned[]> {
  const { hand } = link.board;
  const chosen = chooseDofs(hand, dofs);
  const softest = staticLoads(hand).map(({ weight, springs }, index) => {
    const doubt = LOAD_DOUBT * (weight * vec3.norm(hand.gravity) + springs);
    return softGains(hand.dofs[index], sampleRate(hand), doubt / (CREEP_LEASH * hand.dofs[index].maxError));
  });
  const creeper = new Creeper(link, signal);
  try {
    await link.board.disable();
    for (const [index, soft] of softest.entries()) {
      await creeper.tune(index, { ...soft, maxForce: loopOf(hand, index).maxForce });
    }
    const results: Tuned[] = [];
    for (const index of chosen) {
      onDof?.(hand.dofs[index].name);
      const start = link.board.state.position[index];
      results.push(await tuneDof(subjectOf(creeper, index), softest[index]));
      await creeper.move(index, start, APPROACH_SPEED * hand.dofs[index].maxSpeed);
    }
    return results;
  } finally {
    await creeper.close();
  }
}

// A step response: one DOF goes out as fast as its limits allow, is watched, and comes back.
import type { Board } from "../board/board.js";
import type { Run } from "../board/follow.js";
import { InputError } from "../files/input-error.js";
import { brief, quote } from "../files/words.js";
import { RefusedError } from "../link/errors.js";
import type { HandState } from "../link/telemetry.js";
import { rowOf } from "../report/trace.js";
import { stepResponse } from "../report/measures.js";
import type { CommandOf, StepResult } from "./protocol.js";

const WATCH_SECONDS = 0.3;
const SETTLING_BAND = 0.02;
/** The least step is this many of the encoder's, and the largest is this many seconds at the speed limit. */
const LEAST_ENCODER_STEPS = 10;
const MOST_SECONDS = 0.25;

function requireCompleted({ faults }: Run): void {
  if (faults.length > 0) throw new RefusedError(`The step was cut short. ${faults[0].message}`);
}

/** Where there is no room for the step, it goes the other way. */
export async function measureStep(
  board: Board,
  { dof, size }: CommandOf<"step">,
  signal: AbortSignal,
): Promise<StepResult> {
  const { name, min, max, maxSpeed, motor } = board.hand.dofs[dof];
  const [least, most] = [LEAST_ENCODER_STEPS * motor.encoderStep, MOST_SECONDS * maxSpeed];
  const from = board.state.setPoint[dof];
  const goal = [from + size, from - size].find((value) => value >= min && value <= max);
  if (goal === undefined || Math.abs(size) < least || Math.abs(size) > most) {
    const sizes = `${brief(least)} to ${brief(most)}`;
    throw new InputError(
      `${quote(name)} cannot step by ${size}. Give a size from ${sizes} that its range has room for.`,
    );
  }
  const states: HandState[] = [board.state];
  const stopWatching = board.onState((state) => states.push(state));
  try {
    requireCompleted(await board.moveTo({ [name]: goal }, { speed: 1, signal }));
    await board.wait(WATCH_SECONDS);
  } finally {
    stopWatching();
  }
  requireCompleted(await board.moveTo({ [name]: from }, { signal }));
  const during = states.slice(states.findIndex(({ setPoint }) => setPoint[dof] !== from) - 1);
  const points = during.map(({ time, position }) => ({ time, value: position[dof] }));
  return {
    rows: during.map((state) => rowOf(state.time - during[0].time, state)),
    figures: stepResponse(points, goal, SETTLING_BAND),
  };
}

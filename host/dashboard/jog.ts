// Jogging: live targets that walk towards the sliders, so that a click at a slider's far end is no lunge.
import type { Board } from "../board/board.js";
import { InputError } from "../files/input-error.js";
import { brief, quote } from "../files/words.js";
import type { HandState } from "../link/telemetry.js";
import { clamp, TURN } from "../math/scalar.js";
import { isContinuous } from "../trajectory/range.js";
import type { CoreProbe, Obstruction } from "../virtual/core-probe.js";
import type { CommandOf } from "./protocol.js";

/** In seconds. The hand lags by 1.5 times this, which must stay under the lead. */
const SMOOTHING = 0.05;
/** A target leads its set point by at most this many seconds, so it does not run away while the guard holds the DOF. */
const MOST_LEAD = 0.15;
/** A set point this many seconds of travel from its goal has arrived. The jog ends when all have for a while. */
const ARRIVED = 1e-4;
const LINGER_SECONDS = 0.3;

/** The shares of the way to the targets at which the guard is asked, nearest first. */
const LOOK_AHEAD = [1 / 16, 1 / 4, 1];

/** The board says that it is held back, but not by which pair. */
function firstInTheWay(probe: CoreProbe, from: readonly number[], to: readonly number[]): Obstruction | undefined {
  for (const share of LOOK_AHEAD) {
    const found = probe.judge(from.map((value, dof) => value + share * (to[dof] - value)));
    if (found) return found;
  }
  return undefined;
}

export class Jog {
  /** By DOF. */
  readonly #goals = new Map<number, number>();
  #share = 0;
  #busyAt = 0;
  #open = true;

  /** `onLimited` is told what is in the way while the guard holds the hand short of its targets. */
  constructor(
    private readonly board: Board,
    private readonly probe: CoreProbe,
    private readonly onLimited: (obstruction?: Obstruction) => void,
  ) {}

  /** False once it is ending, and a new goal needs a new jog. */
  get open(): boolean {
    return this.#open;
  }

  aim({ dof: index, target, speed }: CommandOf<"jog">): void {
    const { hand, state } = this.board;
    const dof = hand.dofs[index];
    const [min, max] = isContinuous(dof) ? [-TURN, TURN] : [dof.min, dof.max];
    if (target < min || target > max) {
      throw new InputError(`The target of ${quote(dof.name)} is ${target}. Give ${brief(min)} to ${brief(max)}.`);
    }
    const last = this.#goals.get(index) ?? state.setPoint[index];
    this.#goals.set(index, isContinuous(dof) ? target + TURN * Math.round((last - target) / TURN) : target);
    this.#share = speed;
    this.#busyAt = state.time;
  }

  /** Settles when the hand is at rest: at its goals, or because of the signal or a fault. */
  async run(signal: AbortSignal): Promise<void> {
    const { board } = this;
    try {
      const live = await board.track({ smoothing: SMOOTHING });
      let { setPoint: targets, time } = board.state;
      await board
        .until((state) => {
          if (signal.aborted || !live.active) return true;
          targets = this.#advance(targets, state, state.time - time);
          time = state.time;
          live.set(targets);
          if (state.limited) this.onLimited(firstInTheWay(this.probe, state.setPoint, targets));
          return time - this.#busyAt > LINGER_SECONDS;
        })
        .finally(() => {
          this.#open = false;
          return live.stop();
        });
    } finally {
      this.#open = false;
    }
  }

  #advance(targets: readonly number[], { setPoint, time }: HandState, seconds: number): number[] {
    return targets.map((target, index) => {
      const goal = this.#goals.get(index);
      if (goal === undefined) return target;
      const speed = this.#share * this.board.hand.dofs[index].maxSpeed;
      if (Math.abs(goal - setPoint[index]) > speed * ARRIVED) this.#busyAt = time;
      const next = clamp(goal, target - speed * seconds, target + speed * seconds);
      return clamp(next, setPoint[index] - speed * MOST_LEAD, setPoint[index] + speed * MOST_LEAD);
    });
  }
}

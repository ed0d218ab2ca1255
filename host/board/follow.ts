// Follows a trajectory: checks it, goes to its start, streams it, and measures how it went.
import { MAX_TURN } from "../../shared/limits.js";
import { Message } from "../../shared/protocol.js";
import { InputError } from "../files/input-error.js";
import { quote } from "../files/words.js";
import { LinkError } from "../link/errors.js";
import type { BoardFault } from "../link/faults.js";
import type { HandState } from "../link/telemetry.js";
import type { Hand } from "../model/hand.js";
import { withinRange } from "../model/kinematics.js";
import { findRoute } from "../planning/plan.js";
import { concatenate, moveBetween } from "../trajectory/retime.js";
import { duration, fileTime, type Knot, sample, type Trajectory } from "../trajectory/trajectory.js";
import type { Connection } from "./connection.js";
import { describeBlockage, describeObstruction, findBlockage } from "./precheck.js";
import { knotsForLink, type PathEnd, streamPath } from "./stream-path.js";
import { type Tracking, TrackingMeter } from "./tracking.js";

export interface FollowOptions {
  /** Aborting it brakes the hand along the path. The run then ends as not completed. */
  readonly signal?: AbortSignal;
  /** False leaves collisions to the board's guard alone. */
  readonly precheck?: boolean;
  /**
   * What it means when something holds a finger back. With `fault`, the default, the run ends in a following error or a
   * stall. With `yield` the finger presses with at most its force limit, as under live targets, and the run goes on.
   */
  readonly contact?: "fault" | "yield";
  /** Called for each telemetry frame, with the seconds of the trajectory that are done. */
  readonly onProgress?: (time: number, state: HandState) => void;
}

/** What ended a run early, apart from the board's own faults. */
export interface HostFault {
  readonly code: "precheck" | "link-lost" | "interrupted";
  readonly message: string;
  /** For the precheck: where in the trajectory, and which links. */
  readonly time?: number;
  readonly pair?: readonly [string, string];
}

export interface Run extends Tracking {
  readonly completed: boolean;
  /** The board's ticks on the trajectory. More than its duration asks for means that the board had to slow it. */
  readonly ticks: number;
  readonly faults: readonly (BoardFault | HostFault)[];
}

export const CONTACT_MODES = ["fault", "yield"] as const;

/** The share of the limits at which the hand goes to a trajectory's start. */
const APPROACH_SPEED = 0.3;
/** Seconds to search for a way round, where the straight line to the start is blocked. */
const DETOUR_TIME_LIMIT = 2;
/** Nearer its start than this, the hand needs no approach: the difference is f32's rounding. */
const SAME_PLACE = 1e-6;

const INTERRUPTED: HostFault = { code: "interrupted", message: "The run was interrupted, and the hand has braked." };

/** The hand, with ranges that take in a pose outside them. */
function widenedTo(hand: Hand, pose: readonly number[]): Hand {
  const dofs = hand.dofs.map((dof, index) => ({
    ...dof,
    min: Math.min(dof.min, pose[index]),
    max: Math.max(dof.max, pose[index]),
  }));
  return { ...hand, dofs };
}

/** From the set points as they are. If they lie outside the range, the hand first comes straight inside it. */
function approachFrom(widened: Hand, from: readonly number[], move: Trajectory): Trajectory {
  const inside = move.knots[0].position;
  if (inside.every((value, dof) => Math.abs(value - from[dof]) < SAME_PLACE)) return move;
  return concatenate(widened, [moveBetween(widened, from, inside, { speed: APPROACH_SPEED }), move]);
}

/** The trajectory, moved by the whole turns of any continuous DOF that put its start at `start`. */
function startingAt(trajectory: Trajectory, start: readonly number[]): Trajectory {
  const turns = start.map((value, dof) => value - trajectory.knots[0].position[dof]);
  if (turns.every((turn) => Math.abs(turn) < Math.PI)) return trajectory;
  const moved = (position: readonly number[]): number[] => position.map((value, dof) => value + turns[dof]);
  return { ...trajectory, knots: trajectory.knots.map((knot) => ({ ...knot, position: moved(knot.position) })) };
}

interface Plan {
  /** Empty when the hand is at the start already. */
  readonly approach: readonly Knot[];
  readonly trajectory: Trajectory;
  readonly knots: readonly Knot[];
}

/** Without a detour, the hand goes to the start in a straight line. */
function planRun({ compiled, line, latest }: Connection, asked: Trajectory, detour?: Trajectory): Plan {
  const { hand } = compiled;
  const start = asked.knots.at(0)?.position;
  if (start?.length !== hand.dofs.length) {
    throw new InputError(`The trajectory is for ${start?.length ?? 0} DOFs, but the hand has ${hand.dofs.length}.`);
  }
  const from = latest.state.setPoint;
  const widened = widenedTo(hand, from);
  const move = approachFrom(widened, from, detour ?? moveBetween(hand, from, start, { speed: APPROACH_SPEED }));
  const arrival = move.knots[move.knots.length - 1].position;
  const trajectory = startingAt(asked, arrival);
  const there = arrival.every((value, dof) => Math.abs(value - from[dof]) < SAME_PLACE);
  const approach = there ? [] : knotsForLink({ ...compiled, hand: widened }, move, line.port);
  return { approach, trajectory, knots: knotsForLink(compiled, trajectory, line.port) };
}

/** A way round whatever blocks the approach, within the ranges as they are tuned, if one is needed and is soon found. */
async function findDetour(connection: Connection, plan: Plan, signal?: AbortSignal): Promise<Trajectory | undefined> {
  const { compiled, tunings } = connection;
  if (plan.approach.length === 0 || !(await findBlockage(compiled, plan.approach))) return undefined;
  const { hand } = compiled;
  const from = withinRange(hand, plan.approach[0].position);
  const to = plan.knots[0].position;
  const ranges = Object.fromEntries(
    tunings.flatMap(({ min, max }, dof): [string, [number, number]][] => {
      const values = [min, max, from[dof], to[dof]];
      const isEndless = max - min === 2 * MAX_TURN;
      return isEndless ? [] : [[hand.dofs[dof].name, [Math.min(...values), Math.max(...values)]]];
    }),
  );
  return findRoute(hand, from, to, { ranges, speed: APPROACH_SPEED, timeLimit: DETOUR_TIME_LIMIT, signal });
}

async function precheck({ compiled }: Connection, plan: Plan): Promise<HostFault | undefined> {
  const onTheWay = plan.approach.length > 0 ? await findBlockage(compiled, plan.approach) : undefined;
  if (onTheWay) {
    const time = fileTime(plan.trajectory, 0);
    const message =
      `On the way to the trajectory's start at ${time.toFixed(3)} s, ${describeObstruction(onTheWay)}. ` +
      "No way round was found. Start it at a clear pose, or search for longer with `knuckle plan`.";
    return { code: "precheck", message, time, pair: onTheWay.pair };
  }
  const blockage = await findBlockage(compiled, plan.knots);
  if (blockage === undefined) return undefined;
  const time = fileTime(plan.trajectory, blockage.time);
  return { code: "precheck", message: describeBlockage(plan.trajectory, blockage), time, pair: blockage.pair };
}

/** Brakes whatever is moving the hand, so that a new motion can start from known set points. */
export async function comeToRest(connection: Connection): Promise<void> {
  const { state } = await connection.command("brake", Message.ClearPath);
  if (state.moving) await connection.until((telemetry) => !telemetry.state.moving);
}

export async function follow(connection: Connection, given: Trajectory, options: FollowOptions): Promise<Run> {
  const { signal, onProgress, contact = "fault" } = options;
  if (!CONTACT_MODES.includes(contact)) throw new InputError(`contact is ${quote(contact)}. Give "fault" or "yield".`);
  const streaming = { signal, yields: contact === "yield" };
  const meter = new TrackingMeter(connection.compiled.hand);
  const ended = (end: PathEnd, fault?: BoardFault | HostFault): Run => ({
    ...end,
    ...meter.result,
    faults: fault ? [fault] : [],
  });
  let end: PathEnd = { completed: false, ticks: 0 };
  let ticks = 0;
  try {
    await comeToRest(connection);
    const asked = given.startingFrom?.(connection.latest.state.setPoint) ?? given;
    meter.add(connection.latest.state);
    const direct = planRun(connection, asked);
    const detour = options.precheck === false ? undefined : await findDetour(connection, direct, signal);
    if (signal?.aborted) return ended(end, INTERRUPTED);
    const plan = detour ? planRun(connection, asked, detour) : direct;
    const refusal = options.precheck === false ? undefined : await precheck(connection, plan);
    if (refusal) return ended(end, refusal);

    end = { completed: true, ticks: 0 };
    if (plan.approach.length > 0) {
      end = { ...(await streamPath(connection, plan.approach, streaming, ({ state }) => meter.add(state))), ticks: 0 };
    }
    if (end.completed && duration(plan.trajectory) > 0) {
      end = await streamPath(connection, plan.knots, streaming, ({ state, head }, time) => {
        ticks = head.pathTicks;
        meter.add(state, sample(plan.trajectory, time).position);
        onProgress?.(time, state);
      });
    }
  } catch (error) {
    if (!(error instanceof LinkError)) throw error;
    return ended({ completed: false, ticks }, { code: "link-lost", message: error.message });
  }
  const { fault } = connection.latest.state;
  if (fault) return ended({ ...end, completed: false }, fault);
  return ended(end, end.completed ? undefined : INTERRUPTED);
}

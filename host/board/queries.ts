// What the board tells only when asked: its last ticks, its view of each joint, and its counters.
import { MESSAGES } from "../../shared/messages.js";
import { Message } from "../../shared/protocol.js";
import { headOf, payloadOf, recordsOf } from "../link/frames.js";
import type { Connection } from "./connection.js";

/** One tick, with a value for each DOF in each array. */
export interface HistoryTick {
  readonly tick: number;
  readonly position: readonly number[];
  readonly velocity: readonly number[];
  readonly error: readonly number[];
  readonly force: readonly number[];
}

/** A joint as the board knows it: a best guess, inside the range that it is sure of. */
export interface JointEstimate {
  readonly name: string;
  readonly value: number;
  readonly min: number;
  readonly max: number;
  /** What the transmission leaves on the joint: a slipping clutch's torque, or the tendon's less the spring's. */
  readonly staticTorque: number;
}

async function historyTick(connection: Connection, age: number): Promise<HistoryTick & { kept: number }> {
  const { payload } = await connection.request(Message.GetHistory, payloadOf(Message.GetHistory, { age }));
  const { head, item } = MESSAGES[Message.History];
  const items = recordsOf(item, payload, head.bytes);
  return {
    ...headOf(Message.History, payload),
    position: items.map(({ position }) => position),
    velocity: items.map(({ velocity }) => velocity),
    error: items.map(({ error }) => error),
    force: items.map(({ force }) => force),
  };
}

/** Oldest first. A fault freezes the history; without one it moves on as it is read, and some ticks are missed. */
export async function readHistory(connection: Connection): Promise<HistoryTick[]> {
  const ticks = new Map<number, HistoryTick>();
  for (let age = 0, count = 1; age < count; age++) {
    const { kept, ...row } = await historyTick(connection, age);
    count = kept;
    if (row.position.length > 0) ticks.set(row.tick, row);
  }
  return [...ticks.values()].sort((a, b) => a.tick - b.tick);
}

export async function readJoints(connection: Connection): Promise<JointEstimate[]> {
  const { hand, joints } = connection.compiled;
  const { payload } = await connection.request(Message.GetJoints);
  const items = recordsOf(MESSAGES[Message.Joints].item, payload, 0);
  return items.map((item, index) => ({ name: hand.joints[joints[index].joint].name, ...item }));
}

/** A `Counter`, or undefined if the board does not have it. */
export async function readCounter(connection: Connection, counter: number): Promise<number | undefined> {
  const { payload } = await connection.request(Message.GetCounter, payloadOf(Message.GetCounter, { counter }));
  const { value } = headOf(Message.Counter, payload);
  return value < 0 ? undefined : value;
}

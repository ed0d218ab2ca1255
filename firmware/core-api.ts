// The compiled core as the script sees it. Only whole numbers cross, so a call allocates nothing.
import type { Fault, Result, State } from "../shared/codes.js";

/** A run of bytes in the core's page: its address times 65,536, plus its length. */
export type Span = number;

/** A bit for each `Fault`. */
export type Faults = number;

/** Set in what `receive` returns while there is input left. */
export const MORE_INPUT = 0x100;

export interface Core {
  /** Where received bytes go. */
  inputBuffer(): Span;
  /** Takes `bytes` new bytes, or with 0 goes on with the old. Returns the `Message` to act on or 0, and `MORE_INPUT`. */
  receive(bytes: number): number;
  /** Drops `sent` bytes, and returns those still to send, or 0. */
  pendingOutput(sent: number): Span;

  // These act on the message last received.
  /** Whether a `Hello` begins a new session. */
  greet(): number;
  /** The message's one number, or -1. */
  argument(): number;
  acknowledge(result: Result): void;
  takeImageChunk(): Result;
  takeSegment(): Result;
  takeForce(): Result;
  takeTuning(): Result;
  takeStartTargets(): Result;
  takeTarget(): void;
  sendInfo(state: State, board: number): void;
  sendCounter(value: number): void;
  sendHistory(): void;
  sendJoints(): void;

  loadImage(length: number): Result;
  switchOn(): Result;
  switchOff(): void;
  brake(): void;
  /** Raises a fault that the script found. */
  raiseFault(fault: Fault): Faults;
  /** The faults that the hand answers by going limp. */
  limpFaults(): Faults;
  latch(faults: Faults): void;
  clearFault(serial: number): Result;

  /** The periods since the last `Sensors` times 65,536, plus its `SensorFlag`s; or -1 for a repeat. */
  hilRead(): number;
  hilWrite(): void;

  // The stages of a tick.
  sense(ticks: number): Faults;
  guard(state: State): void;
  control(state: State): Faults;
  sendTelemetry(state: State): void;
}

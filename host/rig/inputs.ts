// What reaches the board from the simulated plant, and the ways in which it goes wrong.
import { SensorFlag } from "../../shared/protocol.js";
import { InputError } from "../files/input-error.js";
import { indexOfName, quote } from "../files/words.js";
import type { Hand } from "../model/hand.js";
import type { LockStep, Sensed } from "../virtual/lock-step.js";

/** A DOF's name for its motor's encoder, or a joint that has a sensor of its own. */
export type SensorName = string | { readonly joint: string };

/** What a broken sensor reads, given what a sound one would. */
type Distortion = (reading: number) => number;

/** Each change takes effect in the next tick, and lasts until it is undone. */
export class Inputs {
  readonly #broken = { motors: new Map<number, Distortion>(), joints: new Map<number, Distortion>() };
  #flags = 0;
  #ticksToMiss = 0;

  constructor(
    private readonly hand: Hand,
    lockStep: LockStep,
  ) {
    lockStep.onSense((sensed) => this.#distort(sensed));
  }

  /** The sensor repeats its next reading for ever. */
  freezeSensor(sensor: SensorName): void {
    let frozen: number | undefined;
    this.#break(sensor, (reading) => (frozen ??= reading));
  }

  /** The reading jumps by `offset`, and moves on from there. */
  shiftSensor(sensor: SensorName, offset: number): void {
    this.#break(sensor, (reading) => reading + offset);
  }

  /** The sensor reads `value`, which may be out of range, infinite or NaN. */
  setSensor(sensor: SensorName, value: number): void {
    this.#break(sensor, () => value);
  }

  /** The firmware's read of its sensors throws, as it does when a bus fails. */
  failReads(): void {
    this.#flags |= SensorFlag.ReadError;
  }

  mendSensors(): void {
    this.#broken.motors.clear();
    this.#broken.joints.clear();
    this.#flags &= ~SensorFlag.ReadError;
  }

  pressStop(): void {
    this.#flags |= SensorFlag.StopPin;
  }

  releaseStop(): void {
    this.#flags &= ~SensorFlag.StopPin;
  }

  /** The board is held up for this many ticks, while its motors keep their last forces. */
  missTicks(count: number): void {
    if (!Number.isInteger(count) || count < 0) {
      throw new InputError(`The board cannot miss ${count} ticks. Give a whole number, 0 or more.`);
    }
    this.#ticksToMiss = count;
  }

  #break(sensor: SensorName, distortion: Distortion): void {
    const { dofs, joints } = this.hand;
    if (typeof sensor === "string") {
      this.#broken.motors.set(indexOfName(dofs, sensor, "DOF"), distortion);
      return;
    }
    const index = indexOfName(joints, sensor.joint, "joint");
    if (!dofs.some((dof) => dof.joints.some((driven) => driven.joint === index && driven.sensor))) {
      throw new InputError(`Joint ${quote(sensor.joint)} has no sensor to break. Give it one, or name its DOF.`);
    }
    this.#broken.joints.set(index, distortion);
  }

  #distort(sensed: Sensed): void {
    for (const [dof, distort] of this.#broken.motors) sensed.motors[dof] = distort(sensed.motors[dof]);
    for (const [joint, distort] of this.#broken.joints) sensed.joints[joint] = distort(sensed.joints[joint]);
    sensed.flags |= this.#flags;
    if (this.#ticksToMiss === 0) return;
    this.#ticksToMiss--;
    sensed.missed = true;
  }
}

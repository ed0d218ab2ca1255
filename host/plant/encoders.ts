// Position sensors: an offset and noise, then whole steps, and one turn only on an axis with no ends.
import { seededRandom, type Random } from "../math/random.js";
import { TURN } from "../math/scalar.js";
import type { Hand } from "../model/hand.js";
import { isContinuous } from "../trajectory/range.js";
import type { PlantSettings } from "./options.js";

interface Encoder {
  /** 0 for a perfect sensor. */
  readonly step: number;
  readonly wraps: boolean;
  readonly offset: number;
  readonly noise: number;
  /** The offset and the present sample of the noise. */
  error: number;
}

export class Encoders {
  /** One for each DOF. */
  readonly motors: readonly Encoder[];
  /** One for each of `hand.joints`. Its step, offset and noise stand for the same motion as its motor's. */
  readonly joints: readonly Encoder[];
  readonly #noisy: readonly Encoder[];
  readonly #random: Random;

  constructor(hand: Hand, { sensorOffset, sensorNoise, seed }: PlantSettings) {
    const encoder = (dof: number, share: number, wraps: boolean): Encoder => {
      const [step, noise] = [hand.dofs[dof].motor.encoderStep, sensorNoise[dof]].map((size) => size * Math.abs(share));
      return { step, wraps, offset: sensorOffset[dof] * share, noise, error: sensorOffset[dof] * share };
    };
    const joints = hand.joints.map(() => ({ step: 0, wraps: false, offset: 0, noise: 0, error: 0 }));
    hand.dofs.forEach((dof, index) => {
      for (const { joint, share } of dof.joints) {
        joints[joint] = encoder(index, share, hand.joints[joint].type === "continuous");
      }
    });
    this.motors = hand.dofs.map((dof, index) => encoder(index, 1, isContinuous(dof)));
    this.joints = joints;
    this.#noisy = [...this.motors, ...joints].filter(({ noise }) => noise > 0);
    this.#random = seededRandom(seed);
    this.drawNoise();
  }

  /** Call once a step. Reading draws nothing, so a test that looks at the sensors does not change the run. */
  drawNoise(): void {
    for (const encoder of this.#noisy) {
      // The Box-Muller transform.
      const radius = Math.sqrt(-2 * Math.log(1 - this.#random()));
      encoder.error = encoder.offset + encoder.noise * radius * Math.cos(TURN * this.#random());
    }
  }
}

export function readEncoder({ step, wraps, error }: Encoder, position: number): number {
  // Adding 0 would turn a -0 into 0, and so change the bits that a board is sent.
  const seen = error === 0 ? position : position + error;
  const reading = step > 0 ? Math.round(seen / step) * step : seen;
  return wraps ? reading - TURN * Math.floor(reading / TURN + 0.5) : reading;
}

// The single pins of a hand: its H-bridges, encoders, potentiometers, current senses, switches and stop input.
import { PinUse, PWM_BITS } from "../../shared/wiring.js";
import type { Core } from "../core-api.js";
import type { Closable, Io } from "./io.js";

/** One of the image's pins. `partner` is an encoder's second pin, or the one that a bus receives on. */
export interface Pin {
  /** A `PinUse`. */
  readonly use: number;
  readonly pin: number;
  readonly partner: number;
}

export interface Input {
  read(): number;
}

export interface Output {
  write(level: number): void;
}

/** The count of each encoder that has been closed, by its pins, so that a new hand image does not move its zero. */
export type Counts = Map<number, number>;

export function listPins(core: Core): Pin[] {
  const pins: Pin[] = [];
  for (let packed; (packed = core.describePin(pins.length)) >= 0;) {
    pins.push({ use: packed >> 16, partner: (packed >> 8) & 0xff, pin: packed & 0xff });
  }
  return pins;
}

const keyOf = ({ pin, partner }: Pin): number => (pin << 8) | partner;

export function openInput(io: Io, input: Pin, counts: Counts): Input & Closable {
  const { use, pin, partner } = input;
  if (use >= PinUse.ContactSwitch) return new io.Digital({ pin, mode: io.Digital.InputPullUp });
  if (use !== PinUse.Encoder) return new io.Analog({ pin });
  const counter = new io.PulseCount({ signal: pin, control: partner });
  counter.write(counts.get(keyOf(input)) ?? 0);
  return counter;
}

/** Forgets any other encoders, since nothing has been counting their turns. */
export function keepCounts(pins: readonly Pin[], inputs: readonly Input[], counts: Counts): void {
  counts.clear();
  inputs.forEach((input, index) => {
    if (pins[index].use === PinUse.Encoder) counts.set(keyOf(pins[index]), input.read());
  });
}

/** It starts low. */
export function openOutput(io: Io, { use, pin }: Pin, hz: number): Output & Closable {
  const isLevel = use === PinUse.Direction || use === PinUse.Enable;
  const output = isLevel
    ? new io.Digital({ pin, mode: io.Digital.Output })
    : new io.PWM({ pin, hz, resolution: PWM_BITS });
  output.write(0);
  return output;
}

// An H-bridge with its DC motor, its encoder or potentiometer, and its current sense, at the level of its pins.
import { FULL_DUTY } from "../../../shared/wiring.js";
import { clamp } from "../../math/scalar.js";
import type { AnalogInput, BridgeMotor } from "../../wiring/wiring.js";
import { Motor, type Shaft } from "./motor.js";

/** The level of each pin. One that is left out floats, and the bridge's own resistors pull it low. */
export type Levels = ReadonlyMap<number, number>;

const MOST_COUNT = 4095;

const converted = (count: number): number => clamp(Math.round(count), 0, MOST_COUNT);

/** What a 12-bit input reads of a sensor's value. */
export const analogCount = ({ scale, zero }: AnalogInput, value: number): number => converted(zero + value / scale);

export class BridgedMotor extends Motor {
  #current = 0;

  constructor(private readonly wiring: BridgeMotor) {
    super(wiring, wiring.polarity);
  }

  /** The force at the DOF. A bridge that is not `enabled` lets its motor coast. */
  force(levels: Levels, enabled: boolean, shaft: Shaft): number {
    const voltage = enabled ? this.#voltage(levels) : undefined;
    this.#current = voltage === undefined ? 0 : this.currentAt(voltage, shaft);
    return this.forceOf(this.#current);
  }

  /** Each pin that its sensors drive, with its count. */
  inputs(position: number): [pin: number, level: number][] {
    const { sensor, current, stallForce } = this.wiring;
    const count = this.countAt(position);
    return [
      "encoder" in sensor ? [sensor.encoder[0], count] : [sensor.potentiometer, converted(count)],
      ...(current
        ? [[current.pin, analogCount(current, Math.abs(this.#current) * stallForce)] as [number, number]]
        : []),
    ];
  }

  /**
   * The mean over a PWM period, or undefined while the winding is open. With PWM and a direction the bridge shorts the
   * winding between pulses. With two inputs, both high short it and both low open it.
   */
  #voltage(levels: Levels): number | undefined {
    const high = (pin: number): number => (levels.get(pin) ?? 0) / FULL_DUTY;
    const { bridge } = this.wiring;
    if ("pwm" in bridge) return high(bridge.pwm) * (high(bridge.dir) > 0 ? 1 : -1);
    return high(bridge.in1) + high(bridge.in2) === 0 ? undefined : high(bridge.in1) - high(bridge.in2);
  }
}

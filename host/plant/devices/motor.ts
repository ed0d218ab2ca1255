// A DC motor with its gears and its position sensor, as it is really mounted. That may differ from the hand file.
import type { Drive, Sign } from "../../wiring/wiring.js";

export interface Shaft {
  /** Where the motor's sensor sees its DOF. */
  readonly position: number;
  /** Exact, since back-EMF depends on no sensor. */
  readonly velocity: number;
}

export class Motor {
  #direction: Sign;
  #zero: number;
  #leads: Sign;
  /** The supply's voltage, as a share of the one that the motor is rated at. */
  supply = 1;

  constructor(
    readonly drive: Drive,
    polarity: Sign = 1,
  ) {
    this.#direction = drive.direction;
    this.#zero = drive.zero;
    this.#leads = polarity;
  }

  /** Puts it on its DOF the other way round, or turned. These mean what they do in a hand file. */
  mount({ direction = this.#direction, zero = this.#zero }: Partial<Pick<Drive, "direction" | "zero">>): void {
    this.#direction = direction;
    this.#zero = zero;
  }

  /** Swaps its leads, so that it turns against its sensor. */
  reverse(): void {
    this.#leads = this.#leads > 0 ? -1 : 1;
  }

  countAt(position: number): number {
    return Math.round(this.#zero + (this.#direction * position) / this.drive.scale);
  }

  /** As a share of the stall current. `voltage` is a share of the supply's, and back-EMF works against it. */
  currentAt(voltage: number, { velocity }: Shaft): number {
    return voltage * this.supply - (this.#leads * this.#direction * velocity) / this.drive.freeSpeed;
  }

  forceOf(current: number): number {
    return this.#leads * this.#direction * current * this.drive.stallForce;
  }
}

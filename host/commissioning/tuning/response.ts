// A DOF under PD control, simulated: one inertia, with friction, damping, a steady load and a delay.
import { clamp } from "../../math/scalar.js";
import type { Gains } from "../gains-file.js";

/** What is measured of a DOF. `load` is the steady force that the model's weight and springs leave unexplained. */
export interface Dynamics {
  readonly inertia: number;
  readonly friction: number;
  readonly damping: number;
  readonly load: number;
  /** Seconds from a reading to the force that answers it, beyond the tick for which that force then stands. */
  readonly delay: number;
}

/** What is known of its loop. */
export interface Loop {
  readonly rateHz: number;
  readonly maxForce: number;
  /** Of a motor on an H-bridge. The board makes it up from a late velocity, which acts as more inertia. */
  readonly backEmf: number;
  /** The loop closes in a servo, so the delay holds up only its set point. */
  readonly inServo: boolean;
}

/** From rest at `from`, the set point jumps to each goal at its tick. The first is at tick 0. */
export interface Trial {
  readonly gains: Gains;
  readonly from: number;
  readonly steps: readonly { readonly tick: number; readonly goal: number }[];
  readonly ticks: number;
}

const SUBSTEPS = 2;

/** Between two ticks' values. Before the first, it is `before`. */
function valueAt(values: Float64Array, tick: number, before: number): number {
  const whole = Math.floor(tick);
  const share = tick - whole;
  const [early, late] = [whole < 0 ? before : values[whole], whole < -1 ? before : values[whole + 1]];
  return share === 0 ? early : early + (late - early) * share;
}

/** The position at each tick. */
export function simulate(dynamics: Dynamics, loop: Loop, { gains, from, steps, ticks }: Trial): Float64Array {
  const { inertia, friction, damping, load, delay } = dynamics;
  const { rateHz, maxForce, backEmf, inServo } = loop;
  const { kp, kd, filterHz } = gains;
  const limited = (force: number): number => clamp(force, -maxForce, maxForce);
  const corner = (2 * Math.PI * filterHz) / rateHz;
  const seconds = 1 / (rateHz * SUBSTEPS);
  const halfDrag = ((damping + backEmf) * seconds) / 2;
  const positions = new Float64Array(ticks + 1);
  const commands = new Float64Array(ticks + 1);
  let [position, velocity, filtered, setPoint, next] = [from, 0, 0, from, 0];
  for (let tick = 0; tick <= ticks; tick++) {
    if (tick === steps[next]?.tick) setPoint = steps[next++].goal;
    positions[tick] = position;
    filtered += (corner / (corner + 1)) * ((position - positions[Math.max(tick - 1, 0)]) * rateHz - filtered);
    commands[tick] = inServo ? setPoint : limited(kp * (setPoint - position) - kd * filtered) + backEmf * filtered;
    const command = valueAt(commands, tick - delay * rateHz, inServo ? from : 0);
    for (let substep = 0; substep < SUBSTEPS; substep++) {
      const force = inServo ? limited(kp * (command - position) - kd * velocity) : command;
      const momentum = (inertia - halfDrag) * velocity + (force + load) * seconds;
      const left = Math.sign(momentum) * Math.max(Math.abs(momentum) - friction * seconds, 0);
      const before = velocity;
      velocity = left / (inertia + halfDrag);
      position += ((before + velocity) / 2) * seconds;
    }
  }
  return positions;
}

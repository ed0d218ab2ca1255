// One tick of the fixed-timestep loop: sense, guard, control, drive, report.
// XS spends hundreds of instructions on each property that it looks up, so the tick keeps its functions in closures.
import { Fault } from "../shared/codes.js";
import type { Core } from "./core-api.js";
import type { Driver } from "./drivers/driver.js";
import type { Supervisor } from "./supervisor.js";

export interface Loop {
  /** `ticks` is how many periods have passed since the last tick. */
  readonly tick: (ticks: number) => void;
  /** Ends a tick that threw: latches the fault, and still writes the motors. */
  readonly abandonTick: () => void;
  readonly isStopPinActive: () => boolean;
  readonly useDriver: (driver: Driver) => void;
}

export function createLoop(core: Core, supervisor: Supervisor, driver: Driver): Loop {
  let { read, write } = driver;
  const { sense, guard, control, sendTelemetry } = core;
  let stopPin = false;
  let failed = false;
  /** `sense` counts the ticks, so a read that throws leaves them to `abandonTick`. */
  let uncounted = 0;

  return {
    tick(ticks) {
      uncounted = ticks;
      stopPin = read();
      uncounted = 0;
      let faults = sense(ticks);
      if (stopPin) faults |= core.raiseFault(Fault.StopPin);
      let state = faults === 0 ? supervisor.state : supervisor.trip(faults);
      const reports = guard(state);
      faults = control(state);
      if (faults !== 0) state = supervisor.trip(faults);
      if (reports) sendTelemetry(state);
      // Last, since in lock step the plant's frame ends the tick.
      write();
      failed = false;
    },
    abandonTick() {
      core.countTicks(uncounted);
      supervisor.raise(Fault.Exception);
      // Holding needs a tick that works, so two failures in a row switch off, whatever the hand file says.
      if (failed) supervisor.disable();
      failed = true;
      if (core.planTelemetry(supervisor.state)) sendTelemetry(supervisor.state);
      write();
    },
    isStopPinActive: () => stopPin,
    useDriver: (next) => void ({ read, write } = next),
  };
}

// One tick of the fixed-timestep loop: sense, guard, control, drive, report.
// XS spends hundreds of instructions on each property that it looks up, so the tick keeps its functions in closures.
import { Fault, State } from "../shared/codes.js";
import type { Core } from "./core-api.js";
import type { Driver } from "./drivers/driver.js";
import type { Supervisor } from "./supervisor.js";

export interface Loop {
  /** `ticks` is how many periods have passed since the last tick. */
  readonly tick: (ticks: number) => void;
  /** Ends a tick that threw, so that the motors are still written. */
  readonly abandonTick: () => void;
  /** Telemetry goes out this often, and at each change of state. 0 sends none. */
  readonly subscribe: (everyTicks: number) => void;
  readonly isStopPinActive: () => boolean;
}

export function createLoop(core: Core, supervisor: Supervisor, { read, write }: Driver): Loop {
  const { sense, guard, control, sendTelemetry } = core;
  let stopPin = false;
  let failed = false;
  let reportEvery = 0;
  let untilReport = 0;
  let reportedState = State.NoHand;

  function finish(state: State): void {
    if (reportEvery !== 0 && (--untilReport === 0 || state !== reportedState)) {
      untilReport = reportEvery;
      reportedState = state;
      if (state !== State.NoHand) sendTelemetry(state);
    }
    // Last, since in lock step the plant's frame ends the tick.
    write();
  }

  return {
    tick(ticks) {
      stopPin = read();
      if (stopPin) supervisor.raise(Fault.StopPin);
      let faults = sense(ticks);
      let state = faults === 0 ? supervisor.state : supervisor.trip(faults);
      guard(state);
      faults = control(state);
      if (faults !== 0) state = supervisor.trip(faults);
      finish(state);
      failed = false;
    },
    abandonTick() {
      // Holding needs a tick that works, so two failures in a row switch off, whatever the hand file says.
      if (failed) supervisor.disable();
      failed = true;
      finish(supervisor.state);
    },
    subscribe(everyTicks) {
      reportEvery = everyTicks;
      untilReport = 1;
    },
    isStopPinActive: () => stopPin,
  };
}

// One tick of the fixed-timestep loop: sense, guard, control, drive, report.
import { Fault, State } from "../shared/codes.js";
import type { Core } from "./core-api.js";
import type { Driver } from "./drivers/driver.js";
import type { Supervisor } from "./supervisor.js";

export class Loop {
  stopPin = false;
  /** Ticks between telemetry frames. 0 sends none. */
  private reportEvery = 0;
  private untilReport = 0;
  private reportedState = State.NoHand;
  private failed = false;

  constructor(
    private readonly core: Core,
    private readonly supervisor: Supervisor,
  ) {}

  subscribe(everyTicks: number): void {
    this.reportEvery = everyTicks;
    this.untilReport = 1;
  }

  /** `ticks` is how many periods have passed since the last tick. Whatever throws, the motors are still written. */
  tick(driver: Driver, ticks: number): void {
    const { core, supervisor } = this;
    try {
      this.stopPin = driver.read();
      if (this.stopPin) supervisor.raise(Fault.StopPin);
      let faults = core.sense(ticks);
      if (faults !== 0) supervisor.trip(faults);
      core.guard(supervisor.state);
      faults = core.control(supervisor.state);
      if (faults !== 0) supervisor.trip(faults);
      this.failed = false;
    } catch {
      // Holding needs a tick that works, so two failures in a row switch off, whatever the hand file says.
      if (this.failed) supervisor.disable();
      supervisor.raise(Fault.Exception);
      this.failed = true;
    }
    const state = supervisor.state;
    if (this.reportEvery !== 0 && (--this.untilReport === 0 || state !== this.reportedState)) {
      this.untilReport = this.reportEvery;
      this.reportedState = state;
      if (state !== State.NoHand) core.sendTelemetry(state);
    }
    driver.write();
  }
}

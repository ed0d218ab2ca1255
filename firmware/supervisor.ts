// The board's state, and the one way to the safe state. Nothing else switches a motor on or off.
import { type Fault, Result, State } from "../shared/codes.js";
import type { Core, Faults } from "./core-api.js";

export class Supervisor {
  state = State.NoHand;
  motorsOn = false;
  /** The motors are on for commissioning. No hold can be trusted then, so every fault switches them off. */
  creeping = false;
  private limpFaults: Faults = 0;

  constructor(private readonly core: Core) {}

  /** The first fault is the one that is kept. A later one can still turn a hold into a limp. Returns the new state. */
  trip(faults: Faults): State {
    if (this.creeping || (this.motorsOn && (faults & this.limpFaults) !== 0)) this.switchOff();
    this.core.brakeFor(faults);
    if (this.state !== State.NoHand && this.state !== State.Fault) {
      this.state = State.Fault;
      this.core.latch(faults);
    }
    return this.state;
  }

  raise(fault: Fault): void {
    this.trip(this.core.raiseFault(fault));
  }

  /** Nothing resumes by itself: the hand goes on holding, or stays off, until it is enabled again. */
  clearFault(serial: number): Result {
    if (this.state !== State.Fault) return Result.WrongState;
    const result = this.core.clearFault(serial);
    if (result === Result.Ok) this.state = this.motorsOn ? State.Holding : State.Disabled;
    return result;
  }

  enable(): Result {
    if (this.state === State.NoHand || this.state === State.Fault) return Result.WrongState;
    const result = this.core.switchOn();
    if (result !== Result.Ok) return result;
    this.motorsOn = true;
    this.state = State.Enabled;
    return result;
  }

  /** The state is `Holding`, so no other motion is taken. */
  creep(): Result {
    if (this.state !== State.Disabled && !this.creeping) return Result.WrongState;
    const result = this.core.takeCreep();
    if (result !== Result.Ok) return result;
    this.motorsOn = this.creeping = true;
    this.state = State.Holding;
    return result;
  }

  /** A grasp may still be under way in `Holding`, once the lost heartbeat that it outlived has been cleared. */
  hold(): void {
    if (this.state !== State.Enabled && this.state !== State.Holding) return;
    this.core.brake();
    this.state = State.Holding;
  }

  /** Allowed in every state. A fault stays latched. */
  disable(): void {
    this.switchOff();
    if (this.state === State.Enabled || this.state === State.Holding) this.state = State.Disabled;
  }

  takeImageChunk(): Result {
    if (this.motorsOn) return Result.WrongState;
    this.state = State.NoHand;
    return this.core.takeImageChunk();
  }

  loadImage(length: number): Result {
    if (this.motorsOn) return Result.WrongState;
    this.state = State.NoHand;
    const result = this.core.loadImage(length);
    if (result !== Result.Ok) return result;
    this.limpFaults = this.core.limpFaults();
    this.state = State.Disabled;
    return result;
  }

  /** For a hand that was loaded, and whose driver would not open. */
  forgetHand(): void {
    this.state = State.NoHand;
    this.core.forgetHand();
  }

  private switchOff(): void {
    this.motorsOn = this.creeping = false;
    this.core.switchOff();
  }
}

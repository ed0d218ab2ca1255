// Motors and sensors that are a simulated plant at the other end of the link. Each `Sensors` frame starts one tick.
import { SensorFlag } from "../../shared/protocol.js";
import type { Core } from "../core-api.js";
import type { Driver } from "./driver.js";

export class HilDriver implements Driver {
  private flags = 0;
  private readonly readError = new Error("read failed");

  constructor(private readonly core: Core) {}

  /** Takes a `Sensors` frame. Returns the periods since the last, or 0 for a repeat, which only needs its answer. */
  receive(): number {
    const frame = this.core.hilRead();
    if (frame < 0) return 0;
    this.flags = frame & 0xffff;
    return frame >> 16;
  }

  read(): boolean {
    if ((this.flags & SensorFlag.ReadError) !== 0) throw this.readError;
    return (this.flags & SensorFlag.StopPin) !== 0;
  }

  write(): void {
    this.core.hilWrite();
  }
}

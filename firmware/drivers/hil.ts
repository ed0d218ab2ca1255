// Motors and sensors that are a simulated plant at the other end of the link. Each `Sensors` frame starts one tick.
import { SensorFlag } from "../../shared/protocol.js";
import type { Core } from "../core-api.js";
import type { Driver } from "./driver.js";

export interface HilDriver extends Driver {
  /** Takes a `Sensors` frame. Returns the periods since the last, or 0 for a repeat, which only needs its answer. */
  readonly receive: () => number;
}

export function createHilDriver({ hilRead, hilWrite }: Core): HilDriver {
  const readError = new Error("read failed");
  let frame = 0;
  return {
    receive: () => (frame = hilRead()) >> 16,
    read() {
      if ((frame & SensorFlag.ReadError) !== 0) throw readError;
      return (frame & SensorFlag.StopPin) !== 0;
    },
    write: hilWrite,
  };
}

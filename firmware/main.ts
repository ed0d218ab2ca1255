// Puts the firmware together, and moves bytes between the serial port and the core.
import { Fault } from "../shared/codes.js";
import { Message } from "../shared/protocol.js";
import { Commands } from "./commands.js";
import { type Core, MORE_INPUT } from "./core-api.js";
import { HilDriver } from "./drivers/hil.js";
import { Loop } from "./loop.js";
import { type Firmware, type Platform, Polled } from "./platform.js";
import { Supervisor } from "./supervisor.js";

export function start(core: Core, platform: Platform): Firmware {
  const supervisor = new Supervisor(core);
  const loop = new Loop(core, supervisor);
  const commands = new Commands(core, platform, supervisor, loop);
  const hil = new HilDriver(core);
  const inputAddress = (core.inputBuffer() >> 16) & 0xffff;
  const inputBytes = core.inputBuffer() & 0xffff;
  let hasInput = false;

  /** Acts on one message at most, which bounds the work of a call. */
  function poll(): number {
    const bytes = hasInput ? 0 : platform.read(inputAddress, inputBytes);
    const found = core.receive(bytes);
    const message = found & ~MORE_INPUT;
    // Once the core has used up its input, the port may hold more.
    let polled = hasInput || found !== message || bytes === inputBytes ? Polled.Again : 0;
    hasInput = found !== message;

    if (message === Message.Sensors) {
      const ticks = hil.receive();
      if (ticks === 0) hil.write();
      else {
        loop.tick(hil, ticks);
        polled |= Polled.Ticked;
      }
    } else if (message !== 0) {
      try {
        commands.handle(message);
      } catch {
        supervisor.raise(Fault.Exception);
      }
    }

    const output = core.pendingOutput(0);
    if (output === 0) return polled;
    const unsent = core.pendingOutput(platform.write((output >> 16) & 0xffff, output & 0xffff));
    return unsent === 0 ? polled : polled | Polled.Again;
  }

  return { poll };
}

// Puts the firmware together, and moves bytes between the serial port and the core.
import { Fault, Result } from "../shared/codes.js";
import { FIRST_COMMAND, Message } from "../shared/protocol.js";
import { createHandler } from "./commands.js";
import { addressOf, type Core, lengthOf, MORE_INPUT } from "./core-api.js";
import { createHilDriver } from "./drivers/hil.js";
import { createLoader } from "./drivers/loader.js";
import { createLoop } from "./loop.js";
import { type Firmware, type Platform, Polled } from "./platform.js";
import { Storage } from "./storage.js";
import { Supervisor } from "./supervisor.js";
import { createTicker } from "./ticker.js";

export function start(core: Core, platform: Platform): Firmware {
  const supervisor = new Supervisor(core);
  const hil = createHilDriver(core);
  const loop = createLoop(core, supervisor, hil);
  const ticker = createTicker(platform, supervisor, loop);
  /** Whether the board's own timer starts the ticks. The plant's frames then only get their answer. */
  let timed = false;
  const loader = createLoader(core, platform, supervisor, hil, (driver, rateHz) => {
    loop.useDriver(driver);
    ticker.setRate(rateHz);
    timed = rateHz !== 0;
  });
  const storage = new Storage(core, platform, supervisor, ticker);
  const handle = createHandler(core, platform, supervisor, loop, ticker, storage, loader);
  const { receive, pendingOutput } = core;
  const { read, write } = platform;
  const { receive: receiveSensors } = hil;
  const { tick } = loop;
  const inputAddress = addressOf(core.inputBuffer());
  const inputBytes = lengthOf(core.inputBuffer());
  /** What `receive` last returned. */
  let found = 0;

  /** Acts on one message at most, which bounds the work of a call. */
  function poll(): number {
    // Once the core has used up its input, the port may hold more.
    const bytes = found >= MORE_INPUT ? -1 : read(inputAddress, inputBytes);
    found = receive(bytes);
    const message = found & ~MORE_INPUT;
    let polled = bytes < 0 || bytes === inputBytes || found !== message ? Polled.Again : 0;

    if (message === Message.Sensors) {
      const ticks = receiveSensors();
      if (ticks === 0 || timed) hil.write();
      else {
        tick(ticks);
        polled |= Polled.Ticked;
      }
    } else if (message !== 0) handle(message);

    const output = pendingOutput(0);
    if (output === 0 || pendingOutput(write((output >> 16) & 0xffff, output & 0xffff)) === 0) return polled;
    return polled | Polled.Again;
  }

  function recover(): number {
    const message = found & ~MORE_INPUT;
    found &= MORE_INPUT;
    if (ticker.wasCutShort() || message === Message.Sensors) {
      loop.abandonTick();
      return Polled.Again | Polled.Ticked;
    }
    supervisor.raise(Fault.Exception);
    if (message >= FIRST_COMMAND) core.acknowledge(Result.Failed);
    return Polled.Again;
  }

  storage.restore(loader.loadImage);
  return { poll, tick: ticker.tick, recover };
}

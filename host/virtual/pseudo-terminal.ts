// The board's end of a serial port that any program can open.
import { existsSync } from "node:fs";
import { InputError } from "../files/input-error.js";
import { packagePath } from "../files/package-root.js";
import { type Transport, TransportEvents } from "../link/transport.js";
import { nextLine, startProcess } from "./board-process.js";
import { buildIfMissing, isCheckout } from "./on-demand.js";
import { whyCannotCompile } from "./toolchain.js";

export const PTY_BRIDGE = packagePath("build", "pty", "pty-bridge");

export interface PseudoTerminal extends Transport {
  /** What a client opens. It vanishes at the close, as a USB port does when it is unplugged. */
  readonly path: string;
}

function findObstacle(): string | undefined {
  if (existsSync(PTY_BRIDGE)) return undefined;
  return isCheckout() ? whyCannotCompile("xs") : "it needs a clone of Knuckle, and `npm install` there.";
}

export async function openPseudoTerminal(): Promise<PseudoTerminal> {
  const obstacle = findObstacle();
  if (obstacle !== undefined) throw new InputError(`Cannot make a pseudo-terminal: ${obstacle}`);
  await buildIfMissing("pty", PTY_BRIDGE);
  const bridge = startProcess(PTY_BRIDGE);
  const path = await nextLine(bridge);
  if (path === undefined) throw new Error(`Cannot make a pseudo-terminal: ${(await bridge.ended)?.message ?? ""}`);

  const events = new TransportEvents();
  bridge.output.on("data", (bytes: Buffer) => events.emitData(bytes));
  void bridge.ended.then((ending) => events.emitClose(ending && new Error(`${path} was lost: ${ending.message}`)));
  return {
    path,
    write: (bytes) => void bridge.input.write(new Uint8Array(bytes)),
    onData: events.onData,
    onClose: events.onClose,
    close: () => bridge.stop(),
  };
}

// The serial port of a servo bus. The core writes the packets and reads the replies: this only moves their bytes.
import { BUS_BLOCK_BYTES, BUS_INPUT_BYTES, BUS_OUTPUT_BYTES, PinUse } from "../../shared/wiring.js";
import type { Core } from "../core-api.js";
import type { Closable, Io } from "./io.js";
import type { Pin } from "./pins.js";

/** The UART. The first is the console's, and the link may have it or the last. */
const PORT = 1;

export interface ServoBus extends Closable {
  /** Puts the bytes that have come in the core, and returns how many. */
  readonly receive: () => number;
  /** Sends the first `bytes` of the core's output. */
  readonly send: (bytes: number) => void;
  /** Opens the port afresh if the core now wants another baud rate. */
  readonly retune: () => void;
}

export function openServoBus(core: Core, io: Io, memory: ArrayBuffer, pins: readonly Pin[]): ServoBus {
  const [{ pin: transmit, partner: receive }, direction] = pins.filter(({ use }) => use >= PinUse.Bus);
  const wires = { port: PORT, transmit, receive, ...(direction && { requestToSend: direction.pin }) };
  const input = new Uint8Array(memory, core.busInput(), BUS_INPUT_BYTES);
  // A write takes a whole view, and making one allocates. These few give every length in two writes.
  const views = (address: number, count: number, step: number): Uint8Array[] =>
    Array.from({ length: count }, (_, index) => new Uint8Array(memory, address, index * step));
  const blocks = views(core.busOutput(), BUS_OUTPUT_BYTES / BUS_BLOCK_BYTES + 1, BUS_BLOCK_BYTES);
  const rests = views(core.busOutput() + BUS_OUTPUT_BYTES, BUS_BLOCK_BYTES, 1);
  const blockShift = Math.log2(BUS_BLOCK_BYTES) | 0;
  let baud = core.driverRate();
  let serial = new io.Serial({ ...wires, baud, format: "buffer" });

  return {
    receive: () => serial.read(input) ?? 0,
    send(bytes) {
      const rest = bytes & (BUS_BLOCK_BYTES - 1);
      if (bytes !== rest) serial.write(blocks[bytes >> blockShift]);
      if (rest !== 0) serial.write(rests[rest]);
    },
    retune() {
      if (core.driverRate() === baud) return;
      serial.close();
      serial = new io.Serial({ ...wires, baud: core.driverRate(), format: "buffer" });
      baud = core.driverRate();
    },
    close: () => serial.close(),
  };
}

// A serial port that opens again when it comes back, as a USB port does after its cable is pulled.
import { setTimeout as sleep } from "node:timers/promises";
import type { KeepAlive } from "./keep-alive/keep-alive.js";
import { openSerial } from "./serial.js";
import { type Transport, TransportEvents } from "./transport.js";

const RETRY_MS = 250;

/** While the port is gone, what is written is lost and nothing comes, as with a cut wire. */
export async function openReopening(path: string, baudRate: number, keepAlive?: KeepAlive): Promise<Transport> {
  const events = new TransportEvents();
  const open = (): Promise<Transport> => openSerial(path, baudRate, keepAlive);
  let port = await open();

  function adopt(opened: Transport): void {
    port = opened;
    port.onData((bytes) => events.emitData(bytes));
    port.onClose(() => void reopen());
  }

  async function reopen(): Promise<void> {
    while (!events.closed) {
      await sleep(RETRY_MS, undefined, { ref: false });
      const opened = events.closed ? undefined : await open().catch(() => undefined);
      if (opened === undefined) continue;
      if (events.closed) await opened.close();
      else adopt(opened);
      return;
    }
  }

  adopt(port);
  return {
    write: (bytes) => port.write(bytes),
    onData: events.onData,
    onClose: events.onClose,
    close() {
      events.emitClose();
      return port.close();
    },
  };
}

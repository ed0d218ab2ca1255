// A hand with no wiring, offered to a board that says it is an ESP32.
import { expect, onTestFinished, test } from "vitest";
import { levers } from "../../hil-tests/support/hands.js";
import { Connection } from "../../host/board/connection.js";
import { compileHand } from "../../host/image/compile.js";
import { WallClock } from "../../host/link/clock.js";
import { decodeFrame, encodeFrame, FrameSplitter, headOf, payloadOf } from "../../host/link/frames.js";
import { Line } from "../../host/link/line.js";
import { TransportEvents } from "../../host/link/transport.js";
import { BoardKind } from "../../shared/codes.js";
import { IMAGE_VERSION, Message } from "../../shared/protocol.js";

test("it is refused in words, before anything is loaded", async () => {
  const events = new TransportEvents();
  const heard = new Set();
  function write(bytes) {
    for (const frame of new FrameSplitter().split(bytes).flatMap((piece) => decodeFrame(piece) ?? [])) {
      heard.add(frame.type);
      const info = { imageVersion: IMAGE_VERSION, imageChecksum: 0, board: BoardKind.Esp32, state: 0 };
      const payload = payloadOf(Message.Info, { ...headOf(Message.Hello, frame.payload), ...info });
      setImmediate(() => events.emitData(encodeFrame({ ...frame, type: Message.Info, payload })));
    }
  }
  const clock = new WallClock();
  onTestFinished(() => clock.close());
  const transport = { write, onData: events.onData, onClose: events.onClose, close: async () => undefined };
  const line = new Line(transport, clock, { name: "the port", baudRate: 921_600 });
  const connection = new Connection(line, compileHand(await levers()()), false);
  await expect(connection.ready()).rejects.toThrow(/has no "wiring".*or pass --simulate/);
  expect([...heard]).toEqual([Message.Hello]);
});

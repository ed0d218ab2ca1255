// Finding a board, and what is said when something else is on the port.
import { expect, test } from "vitest";
import { LinkError } from "../../host/link/errors.js";
import { encodeFrame, headOf, payloadOf } from "../../host/link/frames.js";
import { greet } from "../../host/link/handshake.js";
import { Line } from "../../host/link/line.js";
import { TransportEvents } from "../../host/link/transport.js";
import { State } from "../../shared/codes.js";
import { IMAGE_VERSION, Message, PROTOCOL_VERSION } from "../../shared/protocol.js";
import { Dice } from "../fuzz/dice.js";
import { directBoard } from "./direct-board.js";
import { framesIn, manualClock } from "./support.js";

const BOOT_TEXT = "ets Jul 29 2019 12:21:46\r\n\r\nrst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\r\n";

/** Greets a port that gives `answer` to each write, and returns the `Info` or the error's message. */
function greeted(answer) {
  const events = new TransportEvents();
  const clock = manualClock();
  const written = [];
  const transport = { write: (bytes) => written.push(bytes), onData: events.onData, onClose: events.onClose };
  const outcome = greet(new Line(transport, clock, { name: "COM7", baudRate: 921_600 }), 1);
  for (let beat = 0; beat < 120; beat++) {
    for (const bytes of written.splice(0)) events.emitData(Buffer.from(answer(bytes, clock.now())));
    clock.advance(0.01);
  }
  return outcome.catch((error) => (expect(error).toBeInstanceOf(LinkError), error.message));
}

const info = (changes) => (hello) => {
  const { nonce } = headOf(Message.Hello, framesIn(hello)[0].payload);
  const head = { protocol: PROTOCOL_VERSION, imageVersion: IMAGE_VERSION, nonce, imageChecksum: 0, board: 3, state: 0 };
  return encodeFrame({
    type: Message.Info,
    session: 0,
    sequence: 0,
    payload: payloadOf(Message.Info, { ...head, ...changes }),
  });
};

test("finds a board that boots late, past its boot text and half a frame of its own input", async () => {
  const board = await directBoard();
  const answer = (bytes, now) => {
    if (now < 0.5) return BOOT_TEXT;
    return Buffer.concat([Buffer.from(BOOT_TEXT), board.exchange(Buffer.concat([bytes.subarray(1, 7), bytes]))]);
  };
  expect(await greeted(answer)).toMatchObject({ protocol: PROTOCOL_VERSION, state: State.NoHand, imageChecksum: 0 });
});

test("silence is put down to the power, the cable or a blank board", async () => {
  expect(await greeted(() => "")).toMatch(/^Nothing answers on COM7\. Check the board's power and cable/);
});

test.each([
  ["random bytes", () => new Dice(1).bytes(100)],
  ["zeros", () => new Uint8Array(40)],
  ["an echo", (bytes) => bytes],
])("noise of %s is put down to the baud rate", async (_, answer) => {
  expect(await greeted(answer)).toMatch(/^Only noise comes from COM7 at 921600 baud\. Pass .* --baud/);
});

test.each([
  ["MicroPython v1.22\r\n>>> ", '">>>"'],
  ["\x1b[0;32mI (9) up\x1b[0m\r\n", '"I (9) up"'],
])("text such as %j is put down to other firmware, and quoted", async (text, quoted) => {
  expect(await greeted(() => text)).toBe(
    `The board on COM7 runs other firmware: it last said ${quoted}. Flash Knuckle onto it.`,
  );
});

test("another version of the protocol or the image is named, even by an Info of another shape", async () => {
  const short = encodeFrame({ type: Message.Info, session: 0, sequence: 0, payload: Uint8Array.of(99, 0, 0, 0) });
  expect(await greeted(() => short)).toMatch(/has protocol 99.*Flash the firmware of this version/);
  expect(await greeted(info({ imageVersion: 98 }))).toMatch(/hand image 98.*Flash the firmware of this version/);
});

test("an answer to someone else's hello is not taken for ours", async () => {
  expect(await greeted(info({}))).toMatchObject({ board: 3 });
  expect(await greeted(info({ nonce: 0 }))).toMatch(/stopped answering/);
});

test("a board tells its version to a host of another, and gives it no session", async () => {
  const board = await directBoard();
  const send = (type, payload) => framesIn(board.exchange(encodeFrame({ type, session: 5, sequence: 0, payload })));
  const [reply] = send(Message.Hello, payloadOf(Message.Hello, { protocol: PROTOCOL_VERSION + 1, nonce: 5 }));
  expect(headOf(Message.Info, reply.payload)).toMatchObject({ protocol: PROTOCOL_VERSION, nonce: 0 });
  expect(send(Message.Enable, new Uint8Array())).toMatchObject([{ type: Message.NoSession, session: 0 }]);
});

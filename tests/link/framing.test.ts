// The bytes of a frame: the host's and the core's, against published vectors and against each other.
import fc from "fast-check";
import { beforeEach, describe, expect, test } from "vitest";
import { decodeFrame, encodeFrame, FrameSplitter, headOf, payloadOf, wireBytes } from "../../host/link/frames.js";
import { compileHand } from "../../host/image/compile.js";
import { loadHand } from "../../host/model/load.js";
import { Result } from "../../shared/codes.js";
import { MAX_FRAME_BYTES, Message, PROTOCOL_VERSION } from "../../shared/protocol.js";
import { directBoard } from "./direct-board.js";
import { framesIn } from "./support.js";

const hex = (text) => [...Buffer.from(text.replaceAll(" ", ""), "hex")];
const run = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** CRC-32/ISO-HDLC, a bit at a time. */
function slowCrc(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** COBS as Cheshire and Baker define it, with the closing zero. */
function slowCobs(bytes) {
  const zero = bytes.indexOf(0);
  const length = zero < 0 ? bytes.length : zero;
  if (length >= 254) return [255, ...bytes.slice(0, 254), ...(bytes.length > 254 ? slowCobs(bytes.slice(254)) : [0])];
  return [length + 1, ...bytes.slice(0, length), ...(zero < 0 ? [0] : slowCobs(bytes.slice(zero + 1)))];
}

function slowFrame({ type, session, sequence, payload }) {
  const checked = [type, session, sequence & 0xff, sequence >> 8, ...payload];
  return slowCobs([...checked, ...new Uint8Array(Uint32Array.of(slowCrc(checked)).buffer)]);
}

describe("the reference encoder of these tests", () => {
  test.each([
    ["123456789", 0xcbf43926],
    ["The quick brown fox jumps over the lazy dog", 0x414fa339],
    ["", 0],
  ])("gives the published CRC of %j", (text, crc) => expect(slowCrc(Buffer.from(text))).toBe(crc));

  test.each([
    [hex("00"), hex("01 01 00")],
    [hex("00 00"), hex("01 01 01 00")],
    [hex("00 11 00"), hex("01 02 11 01 00")],
    [hex("11 22 00 33"), hex("03 11 22 02 33 00")],
    [hex("11 22 33 44"), hex("05 11 22 33 44 00")],
    [hex("11 00 00 00"), hex("02 11 01 01 01 00")],
    [run(1, 254), [255, ...run(1, 254), 0]],
    [run(0, 254), [1, 255, ...run(1, 254), 0]],
    [run(1, 255), [255, ...run(1, 254), 2, 255, 0]],
    [
      [...run(2, 255), 0],
      [255, ...run(2, 255), 1, 1, 0],
    ],
    [
      [...run(3, 255), 0, 1],
      [254, ...run(3, 255), 2, 1, 0],
    ],
  ])("gives published COBS vector %#", (plain, coded) => expect(slowCobs(plain)).toEqual(coded));
});

const MAX_PAYLOAD = MAX_FRAME_BYTES - 8;

/** Runs with no zero, of the lengths at which COBS changes step, with zeros between them. */
const payloads = fc
  .array(fc.oneof(fc.nat(3), fc.integer({ min: 240, max: 258 }), fc.integer({ min: 496, max: 512 })), { maxLength: 5 })
  .map((runs) =>
    runs.flatMap((length) => [0, ...run(0, length).map((index) => 1 + (index % 255))].slice(0, length + 1)),
  )
  .chain((bytes) => fc.constantFrom(0, 1).map((start) => Uint8Array.from(bytes.slice(start, start + MAX_PAYLOAD))));
const frames = fc.record({
  type: fc.integer({ min: 1, max: 255 }),
  session: fc.nat(255),
  sequence: fc.nat(0xffff),
  payload: payloads,
});
const plain = (frame) => ({ ...frame, payload: [...frame.payload] });

const NOISE = fc.oneof(
  fc.uint8Array({ maxLength: 3000, size: "max" }),
  fc.nat(60).map((lines) => Buffer.from("rst:0x1 (POWERON_RESET),boot:0x13\r\n".repeat(lines))),
);
const CUTS = fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 1 });

function inChunks(bytes, sizes) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
    chunks.push(bytes.subarray(at, at + sizes[chunks.length % sizes.length]));
  }
  return chunks;
}

describe("the host", () => {
  test("encodes as the reference does, within the size that it states, and decodes that", () => {
    const check = (frame) => {
      const wire = slowFrame(frame);
      expect([...encodeFrame(frame)]).toEqual(wire);
      expect(wire.length).toBeLessThanOrEqual(wireBytes(frame.payload.length));
      expect(plain(decodeFrame(Uint8Array.from(wire)))).toEqual(plain(frame));
    };
    fc.assert(fc.property(frames, check), { numRuns: 300 });
    for (let length = 0; length <= MAX_PAYLOAD; length++) {
      check({ type: 1, session: 1, sequence: 0x101, payload: new Uint8Array(length).fill(7) });
    }
  });

  test("takes no frame with a changed bit or a lost byte", () => {
    const wire = encodeFrame({
      type: 67,
      session: 9,
      sequence: 300,
      payload: Uint8Array.from([0, 0, ...run(1, 255), 0]),
    });
    for (let at = 0; at < wire.length - 1; at++) {
      expect(framesIn(Buffer.concat([wire.subarray(0, at), wire.subarray(at + 1)]))).toEqual([]);
      for (let bit = 0; bit < 8; bit++)
        expect(framesIn(Buffer.from(wire).fill(wire[at] ^ (1 << bit), at, at + 1))).toEqual([]);
    }
  });

  test("finds every frame after noise or boot text, however the bytes are cut up", () => {
    fc.assert(
      fc.property(NOISE, fc.array(frames, { maxLength: 4 }), CUTS, (noise, sent, cuts) => {
        const splitter = new FrameSplitter();
        const stream = Buffer.concat([noise, Uint8Array.of(0), ...sent.map(encodeFrame)]);
        expect(
          inChunks(stream, cuts)
            .flatMap((chunk) => framesIn(chunk, splitter))
            .map(plain),
        ).toEqual(sent.map(plain));
      }),
    );
  });

  test("takes the longest frame a byte at a time, and holds no more than that of endless text", () => {
    const splitter = new FrameSplitter();
    const longest = encodeFrame({ type: 1, session: 1, sequence: 0x101, payload: new Uint8Array(MAX_PAYLOAD).fill(7) });
    expect(inChunks(longest, [1]).flatMap((byte) => framesIn(byte, splitter))).toHaveLength(1);
    const pieces = inChunks(Buffer.alloc(100_000, "x"), [100]).flatMap((chunk) => splitter.split(chunk));
    expect(100_000 - Buffer.concat(pieces).filter(Boolean).length).toBeLessThanOrEqual(longest.length);
  });
});

describe("the core", () => {
  const SESSION = 0x5a;
  let board;
  let sequence;
  const command = (type, payload) => Uint8Array.from(slowFrame({ type, session: SESSION, sequence, payload }));
  function resultOf(chunks) {
    const [ack, ...others] = framesIn(Buffer.concat(chunks.map(board.exchange)));
    expect(others).toEqual([]);
    return ack && headOf(Message.Ack, ack.payload).results[sequence++ % 8];
  }

  beforeEach(async () => {
    board = await directBoard();
    sequence = 0;
    board.exchange(command(Message.Hello, payloadOf(Message.Hello, { protocol: PROTOCOL_VERSION, nonce: SESSION })));
  });

  test("decodes every frame after noise or boot text, however the bytes are cut up", () => {
    fc.assert(
      fc.property(NOISE, payloads, CUTS, (noise, bytes, cuts) => {
        const words = Buffer.from(bytes.subarray(0, Math.min(bytes.length & ~3, MAX_PAYLOAD - 4)));
        const chunk = Buffer.concat([Uint8Array.of(4, 1, 0, 0), words]);
        const stream = Buffer.concat([noise, Uint8Array.of(0), command(Message.ImageChunk, chunk)]);
        expect(resultOf(inChunks(stream, cuts))).toBe(Result.Ok);
        expect(board.page.includes(words)).toBe(true);
      }),
      { numRuns: 300 },
    );
  });

  test("takes whole words up to the longest frame, with zeros or with none, and nothing else", () => {
    for (let length = 0; length <= MAX_PAYLOAD + 300; length++) {
      const expected = length % 4 === 0 && length <= MAX_PAYLOAD ? Result.Ok : undefined;
      for (const byte of [0, 7])
        expect(resultOf([command(Message.Hold, Buffer.alloc(length, byte))]), `${length}`).toBe(expected);
    }
  });

  test("takes no frame with a changed bit", () => {
    const wire = Buffer.from(command(Message.Hold, [0, 0, ...run(1, 254)]));
    for (let at = 0; at < wire.length - 1; at++) {
      for (let bit = 0; bit < 8; bit++) {
        expect(resultOf([Buffer.from(wire).fill(wire[at] ^ (1 << bit), at, at + 1)])).toBeUndefined();
      }
    }
    expect(resultOf([wire])).toBe(Result.Ok);
  });

  test("encodes as the reference does, with runs of every length up to 260 bytes", async () => {
    const { image } = compileHand(await loadHand("sixteen"));
    for (let offset = 0; offset < image.length; offset += 512) {
      resultOf([
        command(Message.ImageChunk, [
          ...payloadOf(Message.ImageChunk, { offset }),
          ...image.subarray(offset, offset + 512),
        ]),
      ]);
    }
    expect(resultOf([command(Message.LoadImage, payloadOf(Message.LoadImage, { length: image.length }))])).toBe(
      Result.Ok,
    );
    // No report's bytes can be chosen freely, but the history's are sent just as they lie in the page.
    const readings = Array.from({ length: 16 }, () => ({ value: 0.0123 }));
    board.exchange(command(Message.Sensors, payloadOf(Message.Sensors, { switches: 0, ticks: 1, flags: 0 }, readings)));
    const ask = () => board.exchange(command(Message.GetHistory, payloadOf(Message.GetHistory, { age: 0 })));
    const row =
      board.page.lastIndexOf(Buffer.concat([Uint8Array.of(1, 0, 0, 0), decodeFrame(ask()).payload.subarray(8)])) + 4;
    for (let zero = -1; zero < 256; zero++) {
      for (let first = 0; first < 8; first++) {
        const items = Buffer.alloc(256, 7).fill(0, 0, first);
        if (zero >= 0) items[zero] = 0;
        board.page.set(items, row);
        const wire = ask();
        expect(items.equals(decodeFrame(wire).payload.subarray(8))).toBe(true);
        expect(wire.equals(Uint8Array.from(slowFrame(decodeFrame(wire))))).toBe(true);
      }
    }
  });
});

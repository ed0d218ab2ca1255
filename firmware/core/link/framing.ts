// Frames on the wire: a header, a payload and a CRC-32, in COBS, ended by a zero byte. No other byte is zero, so the
// next frame is found again after any noise.
import { MAX_FRAME_BYTES, Message } from "../../../shared/protocol";
import { crc32 } from "../crc";
import { FrameHeader } from "../generated/records";

export const INPUT_BYTES = 256;
const OUTPUT_BYTES = 1280;
const HEADER_BYTES: usize = offsetof<FrameHeader>();
const CRC_BYTES: usize = 4;
/** A COBS code of this value is followed by no zero. */
const LONG_RUN = 255;

export const INPUT = memory.data(INPUT_BYTES, 4);
const RECEIVED = memory.data(MAX_FRAME_BYTES, 4);
const DRAFT = memory.data(MAX_FRAME_BYTES, 4);
const OUTPUT = memory.data(OUTPUT_BYTES, 4);

/** The payload of the frame last received, and of the one being written. */
export const PAYLOAD: usize = RECEIVED + HEADER_BYTES;
export const REPLY: usize = DRAFT + HEADER_BYTES;
export let payloadBytes: usize = 0;

let inputAt: usize = INPUT;
let inputEnd: usize = INPUT;
let decodedEnd: usize = RECEIVED;
/** Bytes to copy before the next COBS code, and the code that they came under. */
let run = 0;
let code = LONG_RUN;

let outputAt: usize = OUTPUT;
/** The first byte sent is a zero, which ends whatever the boot loader printed. */
let outputEnd: usize = OUTPUT + 1;

export function received(): FrameHeader {
  return changetype<FrameHeader>(RECEIVED);
}

/** `bytes` new bytes are at `INPUT`. */
export function takeInput(bytes: i32): void {
  inputAt = INPUT;
  inputEnd = INPUT + min<u32>(bytes, INPUT_BYTES);
}

export function hasInput(): bool {
  return inputAt < inputEnd;
}

function isWholeFrame(bytes: usize): bool {
  if (run !== 0 || bytes < HEADER_BYTES + CRC_BYTES || bytes > usize(MAX_FRAME_BYTES) || bytes & 3) return false;
  payloadBytes = bytes - HEADER_BYTES - CRC_BYTES;
  return crc32(RECEIVED, bytes - CRC_BYTES) === load<u32>(PAYLOAD + payloadBytes);
}

/** Decodes input up to the end of the next good frame. Returns false if the input ends first. */
export function decodeFrame(): bool {
  const full = RECEIVED + MAX_FRAME_BYTES;
  const end = inputEnd;
  let at = inputAt;
  let to = decodedEnd;
  let whole: bool = false;
  while (at < end && !whole) {
    let byte: i32 = load<u8>(at++);
    if (byte === 0) {
      whole = isWholeFrame(to - RECEIVED);
      to = RECEIVED;
      run = 0;
      code = LONG_RUN;
      continue;
    }
    if (run-- === 0) {
      const hadZero = code !== LONG_RUN;
      code = byte;
      run = byte - 1;
      byte = 0;
      if (!hadZero) continue;
    }
    if (to < full) store<u8>(to++, byte);
    else to = full + 1;
  }
  inputAt = at;
  decodedEnd = to;
  return whole;
}

/** Sends a lone zero, which parts the next frame from any noise before it. */
export function breakOutput(): void {
  if (outputEnd < OUTPUT + OUTPUT_BYTES) store<u8>(outputEnd++, 0);
}

/** Sends the `bytes` at `REPLY`. With no room it drops the frame, as a bad cable would, and never waits. */
export function sendFrame(type: Message, session: i32, sequence: i32, bytes: usize): void {
  const checked = HEADER_BYTES + bytes;
  if (outputEnd + checked + CRC_BYTES + checked / (LONG_RUN - 1) + 3 > OUTPUT + OUTPUT_BYTES) return;
  const header = changetype<FrameHeader>(DRAFT);
  header.type = u8(type);
  header.session = u8(session);
  header.sequence = u16(sequence);
  store<u32>(DRAFT + checked, crc32(DRAFT, checked));

  const end = DRAFT + checked + CRC_BYTES;
  let codeAt = outputEnd;
  let to = codeAt + 1;
  let at = DRAFT;
  for (;;) {
    const runEnd = min<usize>(end, at + LONG_RUN - 1);
    let byte: u8 = 1;
    while (at < runEnd && (byte = load<u8>(at++)) !== 0) store<u8>(to++, byte);
    store<u8>(codeAt, to - codeAt);
    if (at === end && byte !== 0) break;
    codeAt = to++;
  }
  store<u8>(to, 0);
  outputEnd = to + 1;
}

/** Drops `sent` bytes from the output. Returns what is left to send: its address times 65,536, plus its length. */
export function pendingOutput(sent: i32): i32 {
  outputAt = min<usize>(outputAt + sent, outputEnd);
  if (outputAt < outputEnd) return i32((outputAt << 16) | (outputEnd - outputAt));
  outputAt = outputEnd = OUTPUT;
  return 0;
}

// The per-byte half of storage: where the bytes to be stored are, and their checksums. firmware/storage.ts has the rest.
import { MAX_FRAME_BYTES, Message } from "../../../shared/protocol";
import { MAX_CALIBRATION_BYTES } from "../../../shared/storage";
import { crc32 } from "../crc";
import { PAYLOAD, payloadBytes, REPLY } from "../link/framing";
import { answer } from "../link/session";
import { ARENA, dofCount, header } from "../model/hand";

assert(MAX_CALIBRATION_BYTES + 8 <= MAX_FRAME_BYTES);

function span(address: usize, bytes: usize): i32 {
  return i32((address << 16) | bytes);
}

/** The next reply's place, which is free until then. */
export function scratchBuffer(): i32 {
  return span(REPLY, usize(MAX_CALIBRATION_BYTES));
}

export function imageBuffer(): i32 {
  return span(ARENA, dofCount === 0 ? 0 : header().length);
}

export function imageChecksum(): u32 {
  return dofCount === 0 ? 0 : header().checksum;
}

export function payloadBuffer(): i32 {
  return span(PAYLOAD, payloadBytes);
}

export function checksum(address: i32, bytes: i32): u32 {
  return crc32(usize(address), usize(bytes));
}

export function sendCalibration(bytes: i32): void {
  answer(Message.Calibration, usize(bytes));
}

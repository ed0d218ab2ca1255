// Carries pins and bus bytes between a board that has none and the emulated devices, in the plant's frames.
import { MESSAGES, WIRES_HEAD } from "../../shared/messages.js";
import { Message, SensorFlag } from "../../shared/protocol.js";
import { writeRecord } from "../../shared/record.js";
import { BUS_INPUT_BYTES } from "../../shared/wiring.js";
import { type Frame, headOf, payloadOf, recordsOf } from "../link/frames.js";
import type { Devices, Outputs } from "../plant/devices/devices.js";
import type { Readings } from "../plant/plant.js";

/** The payload of a `Sensors` frame. */
export function wiresPayload(devices: Devices, readings: Readings, ticks: number, flags: number): Uint8Array {
  const pins = devices.inputs(readings, (flags & SensorFlag.StopPin) !== 0).map(([pin, level]) => ({ pin, level }));
  const bytes = devices.bus?.receive(BUS_INPUT_BYTES) ?? [];
  const counts = new Uint8Array(WIRES_HEAD.bytes);
  writeRecord(WIRES_HEAD, new DataView(counts.buffer), 0, { pins: pins.length, busBytes: bytes.length });
  return Buffer.concat([
    payloadOf(Message.Sensors, { switches: 0, ticks, flags: flags | SensorFlag.Wires }),
    counts,
    payloadOf(Message.Pins, {}, pins),
    Buffer.concat([Uint8Array.from(bytes)], 4 * Math.ceil(bytes.length / 4)),
  ]);
}

/** What a tick's `Pins` and `BusBytes` frames say. Bytes at an earlier baud rate went out on a port that has closed. */
export function outputsOf(frames: readonly Frame[]): Outputs {
  const levels = new Map<number, number>();
  let bus: Outputs["bus"];
  for (const { type, payload } of frames) {
    if (type === Message.Pins) {
      for (const { pin, level } of recordsOf(MESSAGES[Message.Pins].item, payload, 0)) levels.set(pin, level);
      continue;
    }
    const { baud, count } = headOf(Message.BusBytes, payload);
    const bytes = payload.subarray(MESSAGES[Message.BusBytes].head.bytes).subarray(0, count);
    bus = { baud, bytes: bus?.baud === baud ? Buffer.concat([bus.bytes, bytes]) : bytes };
  }
  return { levels, bus };
}

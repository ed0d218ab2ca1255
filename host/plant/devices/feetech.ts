// A Feetech STS servo in position mode, by its maker's protocol manual and memory table.
// It has no watchdog, so it holds its last goal for ever.
import { SERVO_COUNTS } from "../../../shared/wiring.js";
import type { Servo } from "../../wiring/wiring.js";
import type { Shaft } from "./motor.js";
import { BusServo, clamp, type Instruction, OVERLOAD, type Protocol, type Register } from "./servo.js";

export const FEETECH_TABLE = {
  /** That of an STS3215. */
  version: [3, 2, 777],
  id: [5, 1],
  pGain: [21, 1, 32],
  dGain: [22, 1, 32],
  deadband: [26, 1, 1],
  operatingMode: [33, 1, 0],
  holdingTorque: [34, 1, 20],
  protectionTime: [35, 1, 200],
  overloadTorque: [36, 1, 80],
  torqueSwitch: [40, 1, 0],
  goalPosition: [42, 2, 0],
  torqueLimit: [48, 2, 1000],
  lock: [55, 1, 1],
  presentPosition: [56, 2, 0],
  status: [65, 1, 0],
} as const satisfies Record<string, Register>;

const TABLE = FEETECH_TABLE;
const REGISTERS: readonly Register[] = Object.values(TABLE);
/** Registers below the first address are in EEPROM, and those from the second on are read-only. */
const RAM = 40;
const FEEDBACK = 56;

const CODES = { read: 2, write: 3 };
const FULL_TORQUE = 1000;

/** Ours: the maker gives no figure. */
const PROCESSING_SECONDS = 30e-6;

const checksum = (bytes: Iterable<number>): number => ~[...bytes].reduce((sum, byte) => sum + byte, 0) & 0xff;

function split(bytes: Uint8Array): Instruction[] {
  const packets: Instruction[] = [];
  for (let at = 0; at + 5 < bytes.length; at++) {
    const sumAt = at + 3 + bytes[at + 3];
    if (bytes[at] !== 0xff || bytes[at + 1] !== 0xff || checksum(bytes.subarray(at + 2, sumAt)) !== bytes[sumAt])
      continue;
    packets.push({ id: bytes[at + 2], code: bytes[at + 4], parameters: bytes.subarray(at + 5, sumAt) });
    at = sumAt;
  }
  return packets;
}

export const FEETECH_PROTOCOL: Protocol = { split, indexBytes: 1 };

export class FeetechServo extends BusServo {
  readonly replyDelay = PROCESSING_SECONDS;
  #strainSeconds = 0;
  #errors = 0;

  constructor(servo: Servo, baud: number) {
    super(servo, baud, REGISTERS, RAM);
    this.set(TABLE.id, servo.id);
  }

  get id(): number {
    return this.read(TABLE.id);
  }

  get torqueOn(): boolean {
    return this.read(TABLE.torqueSwitch) === 1;
  }

  execute(code: number, parameters: Uint8Array): Uint8Array {
    const [address, length] = parameters;
    if (code === CODES.write) this.#write(address, parameters.subarray(1));
    const data = code === CODES.read ? this.table.subarray(address, address + length) : [];
    const body = [this.id, data.length + 2, this.read(TABLE.status), ...data];
    return Uint8Array.of(0xff, 0xff, ...body, checksum(body));
  }

  protected control(seconds: number, shaft: Shaft, errors: number): number {
    this.#errors = errors;
    this.set(TABLE.presentPosition, this.countAt(shaft.position) & (SERVO_COUNTS - 1));
    this.set(TABLE.status, (this.read(TABLE.status) & OVERLOAD) | errors);
    const offset = this.read(TABLE.goalPosition) - this.read(TABLE.presentPosition);
    const error = Math.abs(offset) > this.read(TABLE.deadband) ? offset : 0;
    const change = this.changeOf(error, seconds);
    if (!this.torqueOn || this.read(TABLE.operatingMode) !== 0) return 0;

    const overloaded = (this.read(TABLE.status) & OVERLOAD) !== 0;
    const limit = Math.min(this.read(TABLE.torqueLimit), overloaded ? 10 * this.read(TABLE.holdingTorque) : Infinity);
    const output = clamp((this.read(TABLE.pGain) / 4) * error + (this.read(TABLE.dGain) / 8) * change, limit);
    this.#strainSeconds = Math.abs(output) > 10 * this.read(TABLE.overloadTorque) ? this.#strainSeconds + seconds : 0;
    if (this.#strainSeconds > this.read(TABLE.protectionTime) / 100) this.overload(2 * seconds);
    return this.forceOf(this.currentAt(output / FULL_TORQUE, shaft));
  }

  /** A goal switches the torque on, and ends the overload protection unless its cause is still there. */
  #write(address: number, data: Uint8Array): void {
    if (address + data.length > FEEDBACK) return;
    if (address < RAM && this.read(TABLE.lock) === 0) this.eepromWrites++;
    this.table.set(data, address);
    if (address > TABLE.goalPosition[0] || address + data.length <= TABLE.goalPosition[0]) return;
    this.set(TABLE.torqueSwitch, 1);
    this.set(TABLE.status, this.#errors);
  }
}

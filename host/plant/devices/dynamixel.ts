// A Dynamixel of the X series, by ROBOTIS's e-Manual: protocol 2.0, the control table, and the modes that use current.
import { SERVO_COUNTS } from "../../../shared/wiring.js";
import type { Dynamixel } from "../../wiring/servos.js";
import type { Servo } from "../../wiring/wiring.js";
import type { Shaft } from "./motor.js";
import { BusServo, clamp, type Instruction, type Protocol, type Register } from "./servo.js";

export const DYNAMIXEL_TABLE = {
  modelNumber: [0, 2],
  firmwareVersion: [6, 1, 46],
  id: [7, 1],
  returnDelayTime: [9, 1, 250],
  operatingMode: [11, 1, 3],
  currentLimit: [38, 2],
  torqueEnable: [64, 1, 0],
  statusReturnLevel: [68, 1, 2],
  hardwareErrorStatus: [70, 1, 0],
  positionDGain: [80, 2, 500],
  positionIGain: [82, 2, 0],
  positionPGain: [84, 2, 1100],
  busWatchdog: [98, 1, 0],
  goalCurrent: [102, 2, 0],
  profileAcceleration: [108, 4, 0],
  profileVelocity: [112, 4, 0],
  goalPosition: [116, 4, 0],
  presentCurrent: [126, 2, 0],
  presentPosition: [132, 4, 0],
} as const satisfies Record<string, Register>;

const TABLE = DYNAMIXEL_TABLE;
const REGISTERS: readonly Register[] = Object.values(TABLE);
const { modelNumber, firmwareVersion, hardwareErrorStatus, presentCurrent, presentPosition } = TABLE;
const READ_ONLY: readonly Register[] = [
  modelNumber,
  firmwareVersion,
  hardwareErrorStatus,
  presentCurrent,
  presentPosition,
];
/** Registers below this address are in EEPROM. */
const RAM = 64;

const CODES = { ping: 1, read: 2, write: 3, reboot: 8, status: 0x55 };
const ERRORS = { none: 0, instruction: 2, range: 4, length: 5, limit: 6, access: 7, alert: 0x80 };
const MODES = { current: 0, currentBasedPosition: 5 };
/** The errors that switch the torque off, as from the factory. */
const SHUTDOWN = 52;
const WATCHDOG_ERROR = 0xff;
const WATCHDOG_UNIT_SECONDS = 0.02;
const MOST_GAIN = 16_383;
const MOST_PWM = 885;

/** Ours: the maker gives no figure. */
const PROCESSING_SECONDS = 20e-6;

const NO_BYTES = new Uint8Array();
const HEADER = "\xff\xff\xfd";
const asText = (bytes: Uint8Array): string => Buffer.from(bytes).toString("latin1");

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x8000 ? 0x8005 : 0);
  return crc;
});

function crc16(bytes: ArrayLike<number>): number {
  let crc = 0;
  for (let at = 0; at < bytes.length; at++) crc = ((crc << 8) & 0xffff) ^ CRC_TABLE[(crc >> 8) ^ bytes[at]];
  return crc;
}

function statusPacket(id: number, error: number, data: Uint8Array): Uint8Array {
  const packet = [0xff, 0xff, 0xfd, 0, id, 0, 0, CODES.status, error];
  for (const byte of data) {
    const end = packet.push(byte);
    // Data that looks like a header is stuffed with one more byte.
    if (byte === 0xfd && packet[end - 2] === 0xff && packet[end - 3] === 0xff) packet.push(0xfd);
  }
  const length = packet.length - 5;
  packet[5] = length & 0xff;
  packet[6] = length >> 8;
  const crc = crc16(packet);
  packet.push(crc & 0xff, crc >> 8);
  return new Uint8Array(packet);
}

function split(bytes: Uint8Array): Instruction[] {
  const text = asText(bytes);
  const packets: Instruction[] = [];
  for (let at = 0; (at = text.indexOf(`${HEADER}\0`, at)) >= 0; at++) {
    const crcAt = at + 5 + bytes[at + 5] + 256 * bytes[at + 6];
    if (crc16(bytes.subarray(at, crcAt)) !== bytes[crcAt] + 256 * bytes[crcAt + 1]) continue;
    const body = Buffer.from(text.slice(at + 7, crcAt).replaceAll(`${HEADER}\xfd`, HEADER), "latin1");
    packets.push({ id: bytes[at + 4], code: body[0], parameters: body.subarray(1) });
  }
  return packets;
}

export const DYNAMIXEL_PROTOCOL: Protocol = { split, indexBytes: 2 };

export class DynamixelServo extends BusServo {
  /** The whole turns that its count leaves out. It finds its angle within one turn as it starts. */
  #turns: number | undefined;

  constructor(
    servo: Servo,
    baud: number,
    private readonly model: Dynamixel,
  ) {
    super(servo, baud, REGISTERS, RAM);
    this.set(TABLE.modelNumber, model.number);
    this.set(TABLE.id, servo.id);
    this.set(TABLE.currentLimit, model.mostCurrent);
  }

  get id(): number {
    return this.read(TABLE.id);
  }

  get torqueOn(): boolean {
    return this.read(TABLE.torqueEnable) === 1;
  }

  get replyDelay(): number {
    return PROCESSING_SECONDS + 2e-6 * this.read(TABLE.returnDelayTime);
  }

  override powerCycle(): void {
    super.powerCycle();
    this.#turns = undefined;
  }

  execute(code: number, parameters: Uint8Array): Uint8Array {
    const address = parameters[0] + 256 * parameters[1];
    if (code === CODES.ping) {
      return this.#status(ERRORS.none, Uint8Array.of(...this.table.subarray(0, 2), this.read(firmwareVersion)));
    }
    if (code === CODES.read) {
      return this.#status(ERRORS.none, this.table.subarray(address, address + parameters[2] + 256 * parameters[3]));
    }
    let error = ERRORS.instruction;
    if (code === CODES.write) error = this.#write(address, Buffer.from(parameters.subarray(2)));
    const status = this.#status(code === CODES.reboot ? ERRORS.none : error);
    const answers = this.read(TABLE.statusReturnLevel) === 2;
    if (code === CODES.reboot) this.powerCycle();
    return answers ? status : NO_BYTES;
  }

  protected control(seconds: number, shaft: Shaft, errors: number): number {
    const count = this.countAt(shaft.position);
    this.#turns ??= Math.floor(count / SERVO_COUNTS);
    this.set(presentPosition, count - this.#turns * SERVO_COUNTS);
    if (!this.booting) this.#latch(errors);
    this.#watchBus();

    const error = this.#signed(TABLE.goalPosition) - this.#signed(presentPosition);
    const change = this.changeOf(error, seconds);
    const output = (this.read(TABLE.positionPGain) / 128) * error + (this.read(TABLE.positionDGain) / 16) * change;
    const current = this.torqueOn ? this.#current(output, shaft) : 0;
    this.set(presentCurrent, Math.round(current / this.#unit));
    return this.forceOf(current);
  }

  /** One unit of its current registers, as a share of the stall current. */
  get #unit(): number {
    return this.model.unitAmperes / this.model.stallAmperes;
  }

  /** Its current loop is taken to be instant, within what the supply can drive. */
  #current(output: number, shaft: Shaft): number {
    const mode = this.read(TABLE.operatingMode);
    const goal = this.#signed(TABLE.goalCurrent);
    if (mode !== MODES.current && mode !== MODES.currentBasedPosition) {
      return this.currentAt(clamp(output / MOST_PWM, 1), shaft);
    }
    const wanted = (mode === MODES.current ? goal : clamp(output, Math.abs(goal))) * this.#unit;
    return Math.min(Math.max(wanted, this.currentAt(-1, shaft)), this.currentAt(1, shaft));
  }

  #watchBus(): void {
    const watchdog = this.read(TABLE.busWatchdog);
    if (!this.torqueOn || watchdog === 0 || watchdog === WATCHDOG_ERROR) return;
    if (this.quietSeconds <= watchdog * WATCHDOG_UNIT_SECONDS) return;
    this.set(TABLE.busWatchdog, WATCHDOG_ERROR);
    this.set(TABLE.goalPosition, this.read(presentPosition));
    if (this.read(TABLE.operatingMode) === MODES.current) this.set(TABLE.goalCurrent, 0);
  }

  #latch(errors: number): void {
    this.set(hardwareErrorStatus, this.read(hardwareErrorStatus) | errors);
    if (this.read(hardwareErrorStatus) & SHUTDOWN) this.set(TABLE.torqueEnable, 0);
  }

  #signed(register: Register): number {
    const spareBits = 32 - 8 * register[1];
    return (this.read(register) << spareBits) >> spareBits;
  }

  #status(error: number, data: Uint8Array = NO_BYTES): Uint8Array {
    return statusPacket(this.id, error | (this.read(hardwareErrorStatus) === 0 ? 0 : ERRORS.alert), data);
  }

  /** Returns the error number. */
  #write(address: number, data: Buffer): number {
    const register = REGISTERS.find(([start]) => start === address);
    if (!register || READ_ONLY.includes(register) || (address < RAM && this.torqueOn)) return ERRORS.access;
    if (data.length !== register[1]) return ERRORS.length;
    const value = data.readIntLE(0, data.length);
    const error = this.#check(register, value);
    if (error !== ERRORS.none) return error;
    if (address < RAM) this.eepromWrites++;
    this.set(register, value);
    if (register === TABLE.operatingMode) this.#turns = undefined;
    this.#latch(0);
    return ERRORS.none;
  }

  #check(register: Register, value: number): number {
    const isGoal = register === TABLE.goalCurrent || register === TABLE.goalPosition;
    const isGain = register === TABLE.positionPGain || register === TABLE.positionDGain;
    if (isGoal && this.read(TABLE.busWatchdog) === WATCHDOG_ERROR) return ERRORS.range;
    if (isGain && (value < 0 || value > MOST_GAIN)) return ERRORS.range;
    if (register === TABLE.currentLimit && (value < 0 || value > this.model.mostCurrent)) return ERRORS.range;
    if (register === TABLE.goalCurrent && Math.abs(value) > this.read(TABLE.currentLimit)) return ERRORS.limit;
    return ERRORS.none;
  }
}

// What the two makers' servos have in common: a table of registers, and ways for a test to make one fail.
import type { Servo } from "../../wiring/wiring.js";
import { Motor, type Shaft } from "./motor.js";

export const BROADCAST = 0xfe;

/** An instruction packet, as either protocol carries it. */
export interface Instruction {
  readonly id: number;
  readonly code: number;
  readonly parameters: Uint8Array;
}

export interface Protocol {
  /** The packets in a burst of bytes whose checksums are right. */
  readonly split: (bytes: Uint8Array) => Instruction[];
  /** How many bytes an address or a length takes among the parameters. */
  readonly indexBytes: 1 | 2;
}

/** A register: its address, its size and its value from the factory. */
export type Register = readonly [address: number, size: 1 | 2 | 4, initial?: number];

export const clamp = (value: number, bound: number): number => Math.min(Math.max(value, -bound), bound);

export abstract class BusServo extends Motor {
  protected readonly table = Buffer.alloc(256);
  /** It hears and answers nothing, as with a broken data wire. It keeps its power. */
  silent = false;
  /** How many of its next replies have a wrong checksum. */
  corruptReplies = 0;
  /** The hardware errors whose cause is there now. Those that it has latched are in its register. */
  errors = 0;
  /** How many writes have changed its EEPROM. */
  eepromWrites = 0;

  constructor(
    servo: Servo,
    public baud: number,
  ) {
    super(servo);
  }

  abstract get id(): number;
  abstract get torqueOn(): boolean;
  /** The seconds from the end of a request to the start of its reply. */
  abstract get replyDelay(): number;

  /** Whether it is listening. */
  abstract isAwake(): boolean;
  /** Trips its overload protection, once. */
  abstract overload(): void;
  /** Its power goes off and comes back. */
  abstract powerCycle(): void;
  /** Acts on an instruction that is for it, and gives its status packet. Sync instructions come as reads and writes. */
  abstract execute(code: number, parameters: Uint8Array): Uint8Array;
  /** Runs its own control loop for a step. Returns the force at the DOF. */
  abstract step(seconds: number, shaft: Shaft): number;
  /** Tells it of traffic on the bus, whoever that is for. */
  abstract hear(): void;

  /** Unsigned. */
  read([address, size]: Register): number {
    return this.table.readUIntLE(address, size);
  }

  /** As its maker's tool would, with no checks. */
  set([address, size]: Register, value: number): void {
    this.table.writeUIntLE((value >>> 0) % 2 ** (8 * size), address, size);
  }
}

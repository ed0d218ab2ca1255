// Whether a hand's pins and its bus fit its rate, and how many ticks a round of the bus takes.
import { BUS_INPUT_BYTES, BUS_LATENESS, COST_PIN, PinUse } from "../../shared/wiring.js";
import { InputError, type Place } from "../files/input-error.js";
import { brief } from "../files/words.js";
import { usedPins } from "./pins.js";
import { BAUD_RATES } from "./servos.js";
import type { ServoWiring, Wiring } from "./wiring.js";

type BusPlan = Pick<ServoWiring, "driver" | "mode" | "bus" | "motors">;

const BITS_PER_BYTE = 10;

/** The bytes of a sync packet with no servos, of a reply with a position, and the seconds allowed before each reply. */
const PROTOCOLS = {
  dynamixel: { sync: 14, reply: 15, turnaround: 25e-6 },
  feetech: { sync: 8, reply: 8, turnaround: 50e-6 },
};

/** The fewest rounds a second: for a loop that closes on the board, and for a guard that must see the hand. */
const LEAST_HZ = { current: 200, position: 25 };

/** At 240 MHz and two cycles an instruction. */
const INSTRUCTIONS_PER_SECOND = 120e6;
/** An allowance for a conversion, during which the processor waits. */
const ANALOG_SECONDS = 30e-6;
/** The share of a tick that its pins may take. Control, the link and the guard need the rest. */
const PIN_SHARE = 0.3;

/** The longest round: goals, torque switches and the request for positions go out, and every servo replies. */
function ticksOfRound({ driver, mode, bus, motors }: BusPlan, rateHz: number): number {
  const { sync, reply, turnaround } = PROTOCOLS[driver];
  const goal = driver === "feetech" ? 8 : mode === "current" ? 2 : 4;
  const sent = 3 * sync + motors.length * (1 + goal + 2 + 1);
  const replies = motors.length * reply;
  const seconds = ((sent + replies) * BITS_PER_BYTE) / bus.baud + motors.length * turnaround;
  const heard = replies + (bus.receive === bus.transmit ? sent : 0);
  return Math.max(Math.ceil(seconds * rateHz + BUS_LATENESS), Math.ceil(heard / BUS_INPUT_BYTES));
}

export function planCycle(plan: BusPlan, rateHz: number, place: Place): number {
  const { driver, mode, bus, motors } = plan;
  const ticksAt = (baud: number): number => ticksOfRound({ ...plan, bus: { ...bus, baud } }, rateHz);
  const fits = (baud: number): boolean => ticksAt(baud) === 1 || rateHz / ticksAt(baud) >= LEAST_HZ[mode];
  if (fits(bus.baud)) return ticksAt(bus.baud);
  const enough = BAUD_RATES[driver].filter(fits);
  const remedy = enough.length > 0 ? `Set the servos and "baud" to ${Math.min(...enough)} or more.` : 'Raise "rateHz".';
  throw new InputError(
    `at ${bus.baud} baud the board can read ${motors.length} servos ${brief(rateHz / ticksAt(bus.baud))} times a second, ` +
      `and ${mode} mode needs ${LEAST_HZ[mode]}. ${remedy}`,
    place,
  );
}

export function checkPinTime(wiring: Wiring, rateHz: number, place: Place): void {
  const pins = usedPins(wiring).filter(({ use }) => use < PinUse.Bus);
  const analog = pins.filter(({ use }) => use > PinUse.Encoder && use < PinUse.ContactSwitch);
  const seconds = (pins.length * COST_PIN) / INSTRUCTIONS_PER_SECOND + analog.length * ANALOG_SECONDS;
  if (seconds * rateHz <= PIN_SHARE) return;
  throw new InputError(
    `${pins.length} inputs and outputs take about ${brief(seconds * 1e6)} µs of each tick, which is too much at ` +
      `${rateHz} Hz. Set "rateHz" to ${Math.floor(PIN_SHARE / seconds / 10) * 10} or less.`,
    place,
  );
}

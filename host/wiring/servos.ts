// What the makers say of their servos.
import { SERVO_COUNTS } from "../../shared/wiring.js";
import type { Drive, Servo, ServoWiring } from "./wiring.js";

export const RADIANS_PER_COUNT = (2 * Math.PI) / SERVO_COUNTS;

export interface Dynamixel {
  readonly number: number;
  /** At the recommended voltage. */
  readonly stallTorque: number;
  readonly stallAmperes: number;
  readonly freeRpm: number;
  /** The unit of its registers for current, and the most that its current limit takes. */
  readonly unitAmperes: number;
  readonly mostCurrent: number;
}

type Row = readonly [number: number, torque: number, amperes: number, rpm: number, unit: number, most: number];

/** The X series' models that control their current, which both of the driver's modes need. */
const ROWS: Readonly<Record<string, Row>> = {
  "XL330-M077": [1190, 0.215, 1.47, 383, 0.001, 1750],
  "XL330-M288": [1200, 0.52, 1.47, 103, 0.001, 1750],
  "XC330-M181": [1230, 0.6, 1.8, 129, 0.001, 2352],
  "XC330-M288": [1240, 0.93, 1.8, 81, 0.001, 2352],
  "XC330-T181": [1210, 0.76, 0.8, 104, 0.001, 910],
  "XC330-T288": [1220, 0.92, 0.8, 65, 0.001, 910],
  "XH430-W210": [1010, 2.5, 1.3, 50, 0.00269, 648],
  "XH430-W350": [1000, 3.4, 1.3, 30, 0.00269, 648],
  "XM430-W210": [1030, 3.0, 2.3, 77, 0.00269, 1193],
  "XM430-W350": [1020, 4.1, 2.3, 46, 0.00269, 1193],
  "XM540-W150": [1130, 7.3, 4.4, 53, 0.00269, 2047],
  "XM540-W270": [1120, 10.6, 4.4, 30, 0.00269, 2047],
};

export const DYNAMIXELS: ReadonlyMap<string, Dynamixel> = new Map(
  Object.entries(ROWS).map(([name, [number, stallTorque, stallAmperes, freeRpm, unitAmperes, mostCurrent]]) => [
    name,
    { number, stallTorque, stallAmperes, freeRpm, unitAmperes, mostCurrent },
  ]),
);

/** Undefined for any other kind of motor. */
export const dynamixelOf = ({ model = "" }: Drive & Pick<Servo, "model">): Dynamixel | undefined =>
  DYNAMIXELS.get(model);

export const dynamixelName = (number: number): string | undefined =>
  [...DYNAMIXELS].find(([, model]) => model.number === number)?.[0];

/** The DOF's force for each unit of a Dynamixel's current. */
export const forcePerUnit = ({ stallForce }: Drive, { unitAmperes, stallAmperes }: Dynamixel): number =>
  (stallForce * unitAmperes) / stallAmperes;

/** A Dynamixel's gain registers go up to this. They hold 128 times its P gain, and 16 times its D gain for each ms. */
const MOST_GAIN = 16_383;

export function mostGains(servo: Drive, model: Dynamixel): { kp: number; kd: number } {
  const most = (MOST_GAIN * forcePerUnit(servo, model)) / servo.scale;
  return { kp: most / 128, kd: most / 16_000 };
}

/** At the P gain of 32 that the driver sets, an STS servo's duty rises by this much for each count of error. */
const FEETECH_DUTY_PER_COUNT = 0.008;

export const feetechStiffness = ({ stallForce, scale }: Drive): number => (stallForce * FEETECH_DUTY_PER_COUNT) / scale;

type Maker = ServoWiring["driver"];

/** In the order of the codes of their registers. */
export const BAUD_RATES: Readonly<Record<Maker, readonly number[]>> = {
  dynamixel: [9600, 57_600, 115_200, 1_000_000, 2_000_000, 3_000_000, 4_000_000, 4_500_000],
  feetech: [1_000_000, 500_000, 250_000, 128_000, 115_200, 76_800, 57_600, 38_400],
};

/** What each bit of a servo's error flags stands for, from the lowest. */
const ERRORS: Readonly<Record<Maker, readonly (string | undefined)[]>> = {
  dynamixel: [
    "a supply voltage out of range",
    undefined,
    "overheating",
    "an encoder error",
    "an electrical shock",
    "an overload",
  ],
  feetech: [
    "a supply voltage out of range",
    "an encoder error",
    "overheating",
    "too much current",
    undefined,
    "an overload",
  ],
};

export function describeErrors(maker: Maker, flags: number): string {
  return ERRORS[maker].filter((words, bit) => words && (flags >> bit) & 1).join(" and ") || `error ${flags}`;
}

// Refuses values that only a mistake of units explains, since a wrong guess would move a motor.
import { InputError, type Place } from "../../files/input-error.js";
import { MAX_PART_SIZE } from "../../files/mesh.js";
import { brief } from "../../files/words.js";
import { TURN } from "../../math/scalar.js";

/** Files round a full turn up, to 6.3 or 7. */
const MAX_ROUNDED_TURN = 7;
/** How near to a whole number of half turns an angle past that must be, in radians. */
const HALF_TURN_TOLERANCE = 0.02;
const MAX_DEGREES = 360;
/** In metres. Slides that carry a whole hand about a scene are this long. */
const MAX_TRAVEL = 10;
/** Limits from here on stand for "no limit". */
const ENDLESS = 999;
/** In rad/s and m/s. No finger moves as fast. */
const MAX_ROTARY_SPEED = 100;
const MAX_LINEAR_SPEED = 2.5;

/** Past a turn, an angle is taken for degrees, unless it is a few half turns or too large even for degrees. */
export function refuseDegrees(angle: number, what: string, place: Place): number {
  const size = Math.abs(angle);
  const halfTurns =
    Math.abs(size - Math.round(size / Math.PI) * Math.PI) < HALF_TURN_TOLERANCE && !Number.isInteger(size);
  if (size <= MAX_ROUNDED_TURN || size > MAX_DEGREES || halfTurns) return angle;
  const remedy = `Write it in radians: ${Number(((angle * TURN) / MAX_DEGREES).toFixed(6))}.`;
  throw new InputError(`${what} is ${angle}, which looks like degrees. ${remedy}`, place);
}

export function refuseMillimetres(length: number, what: string, place: Place, most = MAX_PART_SIZE): number {
  if (Math.abs(length) <= most) return length;
  const remedy = `Write it in metres: ${brief(length / 1000)}.`;
  throw new InputError(`${what} is ${length}, which looks like millimetres. ${remedy}`, place);
}

export const isRealSpeed = (speed: number, linear: boolean): boolean =>
  speed > 0 && speed < (linear ? MAX_LINEAR_SPEED : MAX_ROTARY_SPEED);

export function checkedSpeed(speed: number, linear: boolean, what: string, place: Place): number {
  if (isRealSpeed(speed, linear)) return speed;
  const [looks, unit] = linear ? ["millimetres", "m/s"] : ["degrees", "rad/s"];
  throw new InputError(`${what} is ${speed}, which looks like ${looks} a second. Write it in ${unit}.`, place);
}

/** Checks one end of a joint's range. */
export function checkedLimit(value: number, linear: boolean, what: string, place: Place): number {
  if (Math.abs(value) >= ENDLESS) return value;
  return linear ? refuseMillimetres(value, what, place, MAX_TRAVEL) : refuseDegrees(value, what, place);
}

// What can go wrong with a board, as against with a user's input.
import { Result } from "../../shared/codes.js";

/** The board cannot be reached, or has been reset. */
export class LinkError extends Error {
  override readonly name = "LinkError";
}

/** The board is there, and will not do what was asked. */
export class RefusedError extends Error {
  override readonly name = "RefusedError";
}

const REASONS: Readonly<Record<Exclude<Result, Result.Ok>, string>> = {
  [Result.UnknownCommand]: "its firmware does not know the command. Flash this version's firmware.",
  [Result.BadLength]: "the message does not fit the hand that it has loaded.",
  [Result.WrongState]: "it is not in a state that allows that.",
  [Result.BadValue]: "a value is not one that it can use.",
  [Result.OutOfRange]: "a value is past the hand's limits.",
  [Result.QueueFull]: "its queue is full.",
  [Result.Moving]: "the hand is still moving. Wait for it, or call hold() first.",
  [Result.CausePersists]: "the cause is still there. Mend it, or let the motor cool, and try again.",
  [Result.NoSensors]: "a sensor has given no good reading. Check the wiring and the calibration.",
  [Result.ImageVersion]: "its firmware reads another version of the hand image. Flash this version's firmware.",
  [Result.ImageChecksum]: "the hand image arrived damaged.",
  [Result.ImageTooLarge]: "the hand image does not fit its memory.",
  [Result.ImageInvalid]: "the hand has a value that it cannot use. Look for extreme gains, limits or sizes.",
  [Result.Failed]: "its firmware threw an exception.",
  [Result.Unfinished]: "it has stored only a part so far.",
  [Result.StoredNewer]:
    "newer firmware stored the one that it has. Update Knuckle, or discard it with `knuckle flash --forget`.",
  [Result.FlashFailed]: "its flash did not keep what was written. What it had before is still there.",
  [Result.RateTooHigh]: "it cannot hold this hand's rate. Lower rateHz in the hand file.",
  [Result.Uncalibrated]: "it is being calibrated, so it does not know where its DOFs are.",
  [Result.UnsafeTuning]: "with these gains a DOF might not settle. Change its kp, kd or filterHz.",
  [Result.NoDriver]: 'its chip would not open a pin of the wiring. Check the hand file\'s "chip".',
};

export function reasonFor(result: Result): string {
  return result === Result.Ok ? "" : (REASONS[result] ?? `it gave the unknown answer ${result}.`);
}

// When telemetry goes out: at the asked interval, and at each change of state.
import { State } from "../../../shared/codes";
import { COST_BYTE_OUT, hadHostMessage } from "../budget";
import { looseJoints } from "../control/observer";
import { TelemetryHead, TelemetryItem } from "../generated/records";
import { dofCount } from "../model/hand";

/** The script's call. */
const COST_CALL = 900;

let interval = 0;
let untilDue = 0;
let reportedState: i32 = State.NoHand;
let postponed = false;

/** 0 sends none. */
export function subscribe(everyTicks: i32): void {
  interval = everyTicks;
  untilDue = 1;
}

/**
 * Counts a tick. Returns what its telemetry will cost, or 0 if it has none. A frame waits one tick for a command
 * that came in the same one, so that the two seldom crowd out the guard together.
 */
export function planTelemetry(state: i32): i32 {
  if (interval === 0 || dofCount === 0) return 0;
  const timely = --untilDue === 0;
  if (timely) untilDue = interval;
  if (!timely && !postponed && state === reportedState) return 0;
  postponed = !postponed && interval > 1 && hadHostMessage();
  if (postponed) return 0;
  reportedState = state;
  const items = dofCount * i32(offsetof<TelemetryItem>()) + popcnt<u32>(looseJoints) * 4;
  return COST_CALL + (i32(offsetof<TelemetryHead>()) + items) * COST_BYTE_OUT;
}

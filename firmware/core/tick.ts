// The three stages of a tick. The firmware calls them in turn, and decides what to do about the faults they return.
import { Fault, State } from "../../shared/codes";
import { NO_SUBJECT } from "../../shared/protocol";
import { closeBudget, COST_LOOSE_JOINT, openBudget, setControlCost } from "./budget";
import { applyCreepForces, computeCreepEfforts } from "./control/creep-pd";
import { recordHistory } from "./control/history";
import { applyForces, coast, computeEfforts, Contact, coolMotors } from "./control/pd";
import { motorsOn, relaxHold } from "./control/power";
import { countTicks, latchedFault, raise, takeFaults } from "./faults";
import { suspendSurveys } from "./guard/survey";
import { limitTouchForces } from "./guard/touch";
import { checkHeartbeat } from "./link/session";
import { planTelemetry } from "./messages/subscription";
import { settleTunings } from "./messages/tuning";
import { dofCount } from "./model/hand";
import { advanceCreep, creepingDofs } from "./motion/creep";
import { pushingDofs } from "./motion/force-mode";
import { advanceSetPoints, guardMotion, isYielding, motionCost } from "./motion/motion";
import { isUncalibrated } from "./sensing/calibration";
import { looseJoints, observeJoints } from "./sensing/observer";
import { Driving, hasAllReadings, senseDofs } from "./sensing/sensors";

/** A tick that comes more than this many periods after the last is an overrun. */
const MAX_TICK_GAP = 2;

function driving(): Driving {
  if (!motorsOn) return Driving.Off;
  if (creepingDofs !== 0) return Driving.Creeping;
  return isYielding() && pushingDofs === 0 ? Driving.Yielding : Driving.Strictly;
}

/** Takes in the driver's readings, `ticks` periods after the last. Returns a bit for each fault. */
export function sense(ticks: i32): u32 {
  countTicks(ticks);
  if (dofCount === 0) return 0;
  if (motorsOn && ticks > MAX_TICK_GAP) raise(Fault.Overrun, NO_SUBJECT, f32(ticks), f32(MAX_TICK_GAP));
  checkHeartbeat(ticks, motorsOn);
  senseDofs(ticks, driving(), pushingDofs);
  observeJoints();
  return takeFaults();
}

/** Gives the guard what is left of the tick's budget. Returns whether telemetry is due at the end of this tick. */
export function guard(state: i32): bool {
  setControlCost(motionCost() + i32(popcnt<u32>(looseJoints)) * COST_LOOSE_JOINT);
  const telemetryCost = planTelemetry(state);
  openBudget(telemetryCost);
  if (isUncalibrated()) suspendSurveys();
  else if (dofCount > 0 && hasAllReadings()) guardMotion();
  closeBudget();
  return telemetryCost > 0;
}

/** Moves the set points on and works out the forces. Returns a bit for each fault, the guard's included. */
export function control(state: i32): u32 {
  if (dofCount === 0) return 0;
  settleTunings();
  if (creepingDofs !== 0) {
    advanceCreep();
    computeCreepEfforts();
    limitTouchForces();
    applyCreepForces();
    coolMotors();
  } else if (motorsOn) {
    advanceSetPoints();
    if (state === State.Fault) relaxHold();
    computeEfforts();
    limitTouchForces();
    applyForces(state !== State.Enabled ? Contact.Expected : isYielding() ? Contact.Yielded : Contact.Faulted);
  } else {
    coast();
    coolMotors();
  }
  if (latchedFault === Fault.None) recordHistory();
  return takeFaults();
}

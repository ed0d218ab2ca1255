// Moves the set points along the path, at a pace from which they can always stop before the horizon.
import { dofState } from "../dof";
import { dofCount, period, rate } from "../model/hand";
import { clamp, greater, lesser } from "../scalar";
import { focus, pathAcceleration, pathPosition, pathVelocity } from "../path/cubic";
import {
  advanceCursor,
  cursor,
  Cursor,
  endSegment,
  horizon,
  isAtRest,
  isQueueEnd,
  item,
  knot,
  segmentEnd,
} from "../path/queue";

/** The set point steps over what is left of the path when that is this share of a step, or is lost in f32's rounding. */
const ARRIVAL: f32 = 0.01;
const ROUNDING: f32 = 2.5e-7;

export let pace: f32 = 0;

/** The pace for the next tick that leaves `room`, the integral of twice the pace rate over the path ahead, enough. */
function paceWithin(room: f32, step: f32): f32 {
  return sqrt<f32>(step * step + room) - step;
}

/** The highest pace that can still slow for every segment ahead, and stop at the horizon. */
function paceAhead(step: f32): f32 {
  const limit = horizon();
  const enough: f32 = step * 2 + 1;
  let allowed: f32 = 1;
  let room: f32 = 0;
  let time = cursor().time;
  for (let segment = cursor().segment; room < enough; segment++) {
    const end = segmentEnd(segment);
    if (segment > cursor().segment && end.topPace < allowed) {
      allowed = lesser(allowed, greater(end.topPace, paceWithin(end.topPace * end.topPace + room, step)));
    }
    room += ((segment === limit.segment ? limit.time : end.duration) - time) * end.paceRate * 2;
    time = 0;
    if (segment !== limit.segment) continue;
    // A path that comes to rest by itself needs no braking.
    const restsThere = isQueueEnd(limit) && isAtRest(knot(endSegment).items);
    return restsThere || room >= enough ? allowed : lesser(allowed, paceWithin(room, step));
  }
  return allowed;
}

/** Sets `out` to where braking from now would end, plus `delay` seconds at the present pace, but not past `limit`. */
export function findStop(out: Cursor, delay: f32, limit: Cursor): void {
  out.moveTo(cursor());
  advanceCursor(out, pace * delay, limit);
  let energy = pace * pace;
  for (; out.segment < limit.segment; out.segment++) {
    const end = segmentEnd(out.segment);
    const room = (end.duration - out.time) * end.paceRate * 2;
    if (room >= energy) break;
    energy -= room;
    out.time = 0;
  }
  advanceCursor(out, energy / (segmentEnd(out.segment).paceRate * 2), limit);
}

/** Half the time that braking takes: a DOF stops this many seconds of its present speed further on. */
export function halfStoppingTime(): f32 {
  return pace === 0 ? 0 : pace / (segmentEnd(cursor().segment).paceRate * 2);
}

/**
 * A path begins at rest, so its pace may jump. Waiting until the guard is far enough ahead for the full pace makes
 * the set points the same however the segments arrived. `now` says that the guard will get no further.
 */
export function setOff(now: bool): bool {
  const first = segmentEnd(0);
  const allowed = lesser(first.topPace, paceAhead(first.paceRate * period));
  if (!now && allowed < first.topPace && horizon().segment === 0) return false;
  pace = allowed;
  return true;
}

export function hasArrived(): bool {
  return !cursor().isBefore(horizon());
}

/** One tick along the path, or of braking on it. */
export function follow(braking: bool): void {
  const place = cursor();
  const segment = segmentEnd(place.segment);
  const step = segment.paceRate * period;
  const before = pace;
  pace = lesser(clamp(braking ? 0 : segment.topPace, greater(pace - step, 0), pace + step), paceAhead(step));
  advanceCursor(place, pace * period, horizon());
  const negligible = pace * period * ARRIVAL + place.time * ROUNDING;
  if (place.segment === horizon().segment && horizon().time - place.time <= negligible) place.moveTo(horizon());

  const change = (pace - before) * rate;
  focus(place.segment, place.time);
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    const velocity = pathVelocity(index);
    dof.setPoint = clamp(pathPosition(index), dof.low, dof.high);
    dof.setVelocity = velocity * pace;
    dof.setAcceleration = pathAcceleration(index) * pace * pace + velocity * change;
  }
}

/** The cubic's own end differs from its knot by rounding. */
export function landOnLastKnot(): void {
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    dof.setPoint = clamp(item(knot(endSegment).items, index).position, dof.low, dof.high);
  }
}

export function standStill(): void {
  pace = 0;
  for (let index = 0; index < dofCount; index++) dofState(index).setVelocity = dofState(index).setAcceleration = 0;
}

// The last ticks of each DOF's position, velocity, error and force. A fault freezes them until it is cleared.
import { tick } from "../faults";
import { HistoryItem } from "../generated/records";
import { element } from "../memory";
import { dofCount } from "../model/hand";
import { dofState } from "../dof";
import { followingError } from "./pd";

const MAX_TICKS = 256;

let rows: usize = 0;
let capacity = 1;
let newest = 0;
export let keptTicks = 0;

/** A row is the tick's number, and then an item for each DOF. */
export function rowBytes(): usize {
  return 4 + usize(dofCount) * offsetof<HistoryItem>();
}

export function resetHistory(start: usize, end: usize): void {
  rows = start;
  capacity = min<i32>(MAX_TICKS, i32((end - start) / rowBytes()));
  newest = keptTicks = 0;
}

/** The row from `age` ticks before the newest, where `age < keptTicks`. */
export function historyRow(age: i32): usize {
  return rows + usize((newest + capacity - age) % capacity) * rowBytes();
}

export function recordHistory(): void {
  newest = (newest + 1) % capacity;
  if (keptTicks < capacity) keptTicks++;
  const row = historyRow(0);
  store<u32>(row, tick);
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    const item = element<HistoryItem>(row + 4, index);
    item.position = dof.position;
    item.velocity = dof.velocity;
    item.error = followingError(dof);
    item.force = dof.force;
  }
}

// How near the simulated hand comes to itself, by exact geometry on the plant's own joint angles.
import { detectorOf } from "../../host/board/tracking.js";

/** Gaps above this do not interest a scenario, and leaving them out is quicker. */
const FAR = 0.02;

export function clearance(rig, pairs = undefined, below = FAR) {
  return detectorOf(rig.hand).leastDistance(rig.plant.jointValues(), { below, pairs })?.distance ?? below;
}

/** From now on, at every tick: the least gap, and whether the plant has had two links in contact. */
export function watchClearance(rig, pairs = undefined) {
  const seen = { least: FAR, touched: false };
  rig.onTick(() => {
    seen.least = clearance(rig, pairs, seen.least);
    seen.touched ||= rig.plant.touchesItself();
  });
  return seen;
}

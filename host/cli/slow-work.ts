// Fitting shapes to meshes holds the thread for seconds. This shows that it is going on, and lets Ctrl-C end it.
import type { Watcher } from "../files/cache.js";
import { withDefaultSignals } from "./interrupts.js";
import type { Output } from "./output.js";

/** Fewer triangles than this are done before anyone wonders. */
const NOTABLE_TRIANGLES = 15_000;
const NOTE_EVERY_MS = 5000;

export function slowWorkWatcher(output: Output): Watcher {
  let [meshes, triangles, notedAt] = [0, 0, -Infinity];
  return (work, size) => {
    if (size === 0) return work();
    triangles += size;
    if (triangles >= NOTABLE_TRIANGLES && performance.now() - notedAt >= NOTE_EVERY_MS) {
      const first = "Fitting shapes to the meshes. They are kept, so the next command will not wait for them.";
      output.note(notedAt < 0 ? first : `Fitting shapes to the meshes: ${meshes} fits so far.`);
      notedAt = performance.now();
    }
    meshes++;
    return withDefaultSignals(work);
  };
}

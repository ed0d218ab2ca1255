// Keeps the page responsive: it paints only what has changed, and asks only for the newest of what it wants.

/** After painting, the page rests for this many times as long as that took, so that a slow computer stays responsive. */
const REST_RATIO = 2;
const LEAST_REST_MS = 15;
const MOST_REST_MS = 1000;

const due = new Set<() => void>();
let scheduled = false;

const nextFrame = (): Promise<number> => new Promise((resolve) => requestAnimationFrame(resolve));

async function paintWhileDue(): Promise<void> {
  while (due.size > 0) {
    await nextFrame();
    const start = performance.now();
    const painters = [...due];
    due.clear();
    for (const painter of painters) painter();
    // The browser's own drawing is part of the cost, and is over when it offers the next frame.
    await nextFrame();
    const rest = Math.min(REST_RATIO * (performance.now() - start - LEAST_REST_MS), MOST_REST_MS);
    await new Promise((resolve) => setTimeout(resolve, rest));
  }
}

/** Calls `painter` soon, and once however often this is asked. */
export function repaint(painter: () => void): void {
  due.add(painter);
  if (scheduled) return;
  scheduled = true;
  void paintWhileDue().finally(() => (scheduled = false));
}

/** Gives what starts `work`. Starts that come while it runs are answered by one more run. */
export function oneAtATime(work: () => Promise<void>): () => Promise<void> {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}

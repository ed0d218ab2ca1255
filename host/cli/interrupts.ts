// Ctrl-C, SIGTERM and SIGHUP: the first asks for an orderly end, the second insists, and the third ends the process.

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** Under `npx`, one Ctrl-C comes twice: from the terminal, and passed on by npm. */
const ECHO_MS = 100;

export interface Interrupts {
  readonly first: AbortSignal;
  readonly second: AbortSignal;
}

export async function withInterrupts<T>(work: (interrupts: Interrupts) => Promise<T>): Promise<T> {
  const [first, second] = [new AbortController(), new AbortController()];
  let lastAt = -Infinity;

  function release(): void {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }

  function interrupt(signal: NodeJS.Signals): void {
    if (performance.now() - lastAt < ECHO_MS) return;
    lastAt = performance.now();
    if (!first.signal.aborted) first.abort();
    else if (!second.signal.aborted) second.abort();
    else {
      release();
      process.kill(process.pid, signal);
    }
  }

  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    return await work({ first: first.signal, second: second.signal });
  } finally {
    release();
  }
}

/** No handler runs while `work` holds the thread, so they stand aside and a signal ends the process at once. */
export function withDefaultSignals<T>(work: () => T): T {
  const handlers = SIGNALS.flatMap((signal) => process.listeners(signal).map((handler) => ({ signal, handler })));
  for (const { signal, handler } of handlers) process.off(signal, handler);
  try {
    return work();
  } finally {
    for (const { signal, handler } of handlers) process.on(signal, handler);
  }
}

/** Calls the listener even if the signal has been aborted already. */
export function onAbort(signal: AbortSignal, listener: () => void): void {
  if (signal.aborted) listener();
  else signal.addEventListener("abort", listener, { once: true });
}

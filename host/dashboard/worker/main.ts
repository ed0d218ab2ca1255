// The thread for slow work: it takes orders, and answers each with its result or its error.
import { parentPort, workerData } from "node:worker_threads";
import { InputError } from "../../files/input-error.js";
import { type Context, jobsFor, type Order, type Outcome } from "./jobs.js";

const jobs = jobsFor(workerData as Context);

async function carryOut({ id, name, values }: Order): Promise<void> {
  try {
    const result = await (jobs[name] as (...given: unknown[]) => Promise<unknown>)(...values);
    // Bytes are handed over and not copied, so that their size costs the other thread nothing.
    const handedOver = result instanceof Uint8Array ? [result.buffer as ArrayBuffer] : [];
    parentPort?.postMessage({ id, result } satisfies Outcome, handedOver);
  } catch (error) {
    const isInputError = error instanceof InputError;
    parentPort?.postMessage({ id, error: (error as Error).message, isInputError } satisfies Outcome);
  }
}

parentPort?.on("message", (order: Order) => void carryOut(order));

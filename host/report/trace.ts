// A run as rows of numbers to plot, in bounded memory however long it is.
import type { BoardFault } from "../link/faults.js";
import type { HandState } from "../link/telemetry.js";

/** The time, the least gap, and then each of `QUANTITIES` for one DOF after another. */
export type Row = readonly number[];

const QUANTITIES = ["position", "setPoint", "error", "force"] as const;
export type Quantity = (typeof QUANTITIES)[number];

export interface TimedFault {
  readonly time: number;
  readonly fault: BoardFault;
}

export interface Trace {
  readonly rows: readonly Row[];
  /** How many states the rows stand for. Where there are more of them than rows, times are approximate. */
  readonly states: number;
  readonly faults: readonly TimedFault[];
}

/** In metres. The board reports no gap that is wider, so this stands for all of them. */
export const WIDEST_GAP = 0.02;

const LEADING_COLUMNS = 2;
const MAX_FAULTS = 100;

export function rowOf(time: number, { position, setPoint, force, closest }: HandState): Row {
  const dofs = position.flatMap((value, dof) => [value, setPoint[dof], value - setPoint[dof], force[dof]]);
  return [time, closest?.gap ?? WIDEST_GAP, ...dofs];
}

export const timesOf = (rows: readonly Row[]): number[] => rows.map(([time]) => time);
export const gapsOf = (rows: readonly Row[]): number[] => rows.map(([, gap]) => gap);

export function seriesOf(rows: readonly Row[], dof: number, quantity: Quantity): number[] {
  const column = LEADING_COLUMNS + dof * QUANTITIES.length + QUANTITIES.indexOf(quantity);
  return rows.map((row) => row[column]);
}

/** Two rows that hold each column's least and greatest value, in the order that those came. */
function extremes(rows: readonly Row[]): Row[] {
  const [earlier, later]: number[][] = [[], []];
  for (let column = 0; column < rows[0].length; column++) {
    let [low, high] = [0, 0];
    for (let index = 1; index < rows.length; index++) {
      if (rows[index][column] < rows[low][column]) low = index;
      if (rows[index][column] > rows[high][column]) high = index;
    }
    earlier.push(rows[Math.min(low, high)][column]);
    later.push(rows[Math.max(low, high)][column]);
  }
  return [earlier, later];
}

/** Each time that it fills, it halves its resolution. No peak is lost, however brief. */
export class Tracer {
  /** Each has two rows, and stands for `#stride` states. */
  #spans: Row[][] = [];
  #open: Row[] = [];
  #stride = 2;
  #states = 0;
  readonly #faults: TimedFault[] = [];
  #faultTick: number | undefined;

  /** `maxRows` is a multiple of 4. */
  constructor(private readonly maxRows: number) {}

  add(time: number, state: HandState): void {
    this.#noteFault(time, state.fault);
    this.#open.push(rowOf(time, state));
    if (this.#open.length > 2) this.#open = extremes(this.#open);
    if (++this.#states % this.#stride !== 0) return;
    this.#spans.push(this.#open);
    this.#open = [];
    if (2 * this.#spans.length < this.maxRows) return;
    this.#spans = this.#spans.flatMap((span, index, all) =>
      index % 2 ? [extremes([...all[index - 1], ...span])] : [],
    );
    this.#stride *= 2;
  }

  get trace(): Trace {
    return { rows: [...this.#spans.flat(), ...this.#open], states: this.#states, faults: [...this.#faults] };
  }

  #noteFault(time: number, fault?: BoardFault): void {
    const isNew = fault !== undefined && fault.tick !== this.#faultTick;
    if (isNew && this.#faults.length < MAX_FAULTS) this.#faults.push({ time, fault });
    this.#faultTick = fault?.tick;
  }
}

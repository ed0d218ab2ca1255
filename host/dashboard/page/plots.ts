// The row of plots: a DOF's position, error and force, and then the tick's cost when live, or a recording's least gap.
import { Listeners } from "../../link/clock.js";
import type { Hand } from "../../model/hand.js";
import { COLORS, dofPlots } from "../../report/plots.js";
import { gapsOf, type Row, seriesOf, timesOf } from "../../report/trace.js";
import type { Frame, TickCost } from "../protocol.js";
import { find, setOptions } from "./dom.js";
import { repaint } from "./pacing.js";
import { Plot, type PlotSpec } from "./plot.js";

/** Rows from a recording, in place of the live ones. */
export interface Excerpt {
  readonly hand: Hand;
  readonly rows: readonly Row[];
  readonly onZoom: PlotSpec["onZoom"];
}

const WINDOW_SECONDS = 10;
/** Samples that are further apart than this have dropped frames between them, and are not joined. */
const GAP_SECONDS = 0.25;
const REPAINT_MS = 80;
/** The least span of a plot: in encoder steps, and as a share of the force limit. */
const LEAST_STEPS = 20;
const LEAST_FORCE = 0.1;

const TICK_LINES = [
  { label: "mean", color: COLORS.axis },
  { label: "worst", color: COLORS.measured },
];

function keepRecent(samples: Row[], now: number): void {
  const firstKept = samples.findIndex(([time]) => time >= now - WINDOW_SECONDS);
  samples.splice(0, firstKept < 0 ? samples.length : firstKept);
}

export class Plots {
  readonly #select = find("select", "plot-dof");
  readonly #choices = new Listeners<[dof: number]>();
  readonly #rows: Row[] = [];
  readonly #ticks: TickCost[] = [];
  readonly #paint = (): void => this.#draw();
  #plots: Plot[] = [];
  #excerpt: Excerpt | undefined;
  #liveDof = 0;
  #timesTicks = true;
  #paintedAt = 0;
  #markedTime: number | undefined;

  constructor(
    private readonly hand: Hand,
    private readonly tickUnit: string,
  ) {
    this.#select.addEventListener("change", () => {
      if (this.#excerpt) this.#build();
      else this.choose(this.#select.selectedIndex);
    });
  }

  /** The live hand's DOF that is plotted, which is also the one that is tuned. */
  get dof(): number {
    return this.#liveDof;
  }

  onChoice(listener: (dof: number) => void): void {
    this.#choices.add(listener);
    listener(this.#liveDof);
  }

  choose(dof: number): void {
    if (dof === this.#liveDof) return;
    this.#liveDof = this.#select.selectedIndex = dof;
    this.#build();
    this.#choices.emit(dof);
  }

  /** With no excerpt, the live hand's. */
  present(excerpt?: Excerpt): void {
    const isSame = this.#plots.length > 0 && excerpt?.hand === this.#excerpt?.hand;
    this.#excerpt = excerpt;
    if (isSame) {
      repaint(this.#paint);
      return;
    }
    setOptions(
      this.#select,
      (excerpt?.hand ?? this.hand).dofs.map(({ name }) => name),
    );
    this.#select.selectedIndex = excerpt ? 0 : this.#liveDof;
    this.#build();
  }

  mark(time: number): void {
    this.#markedTime = time;
    if (this.#excerpt) for (const plot of this.#plots) plot.mark(time);
  }

  add({ rows, ticks, timesTicks }: Frame): void {
    for (const row of rows) {
      const last = this.#rows.at(-1);
      if (last && row[0] - last[0] > GAP_SECONDS) this.#rows.push([last[0] + GAP_SECONDS / 2]);
      this.#rows.push(row);
    }
    this.#ticks.push(...ticks);
    this.#timesTicks = timesTicks;
    if (rows.length === 0) return;
    for (const samples of [this.#rows, this.#ticks]) keepRecent(samples, rows[rows.length - 1][0]);
    if (!this.#excerpt && performance.now() - this.#paintedAt > REPAINT_MS) repaint(this.#paint);
  }

  #build(): void {
    const excerpt = this.#excerpt;
    const dof = (excerpt?.hand ?? this.hand).dofs[this.#select.selectedIndex];
    const specs = dofPlots(dof).map((spec) => {
      const isForce = spec.lines[0].quantity === "force";
      return { ...spec, leastSpan: isForce ? LEAST_FORCE * dof.maxForce : LEAST_STEPS * dof.motor.encoderStep };
    });
    const last = excerpt
      ? { title: "Least gap", unit: "mm", lines: [{ label: "gap", color: COLORS.axis }] }
      : { title: "Tick time", unit: this.tickUnit, lines: TICK_LINES };
    for (const plot of this.#plots) plot.close();
    const all = [...specs, { ...last, leastSpan: 1, fromZero: true }];
    this.#plots = all.map((spec) => new Plot({ ...spec, onZoom: excerpt?.onZoom }));
    find("div", "charts").replaceChildren(...this.#plots.map(({ element }) => element));
    repaint(this.#paint);
  }

  #draw(): void {
    const { hand, rows } = this.#excerpt ?? { hand: this.hand, rows: this.#rows };
    if (rows.length === 0) return;
    const dof = this.#select.selectedIndex;
    const times = timesOf(rows);
    const end = Math.max(times[times.length - 1], times[0] + WINDOW_SECONDS);
    const span = this.#excerpt ? undefined : ([end - WINDOW_SECONDS, end] satisfies [number, number]);
    dofPlots(hand.dofs[dof]).forEach(({ lines }, index) => {
      const values = lines.map(({ quantity }) => seriesOf(rows, dof, quantity).map((value) => value ?? null));
      this.#plots[index].show(times, values, span);
    });
    const last = this.#plots[this.#plots.length - 1];
    if (this.#excerpt) last.show(times, [gapsOf(rows).map((metres) => metres * 1000)]);
    else
      last.show(
        timesOf(this.#ticks),
        [1, 2].map((column) => this.#ticks.map((cost) => cost[column])),
        span,
      );
    last.excuse(this.#excerpt || this.#timesTicks ? undefined : "This board does not time its ticks.");
    if (this.#markedTime !== undefined) this.mark(this.#markedTime);
    this.#paintedAt = performance.now();
  }
}

// One plot against time, which fills its place, and gives the newest values or those under the pointer.
import uPlot from "uplot";
import { brief } from "../../files/words.js";
import { COLORS, type Line } from "../../report/plots.js";
import { make, setText } from "./dom.js";

export interface PlotSpec {
  readonly title: string;
  readonly unit: string;
  readonly lines: readonly Line[];
  /** So that an encoder's last bit does not fill the plot. */
  readonly leastSpan: number;
  /** For what cannot be negative. */
  readonly fromZero?: boolean;
  readonly onZoom?: (from: number, to: number) => void;
}

export type Values = readonly (number | null)[];

const PADDING = 0.08;
const AXIS: uPlot.Axis = {
  stroke: COLORS.axis,
  font: "10px system-ui, sans-serif",
  grid: { stroke: COLORS.grid, width: 1 },
  ticks: { show: false },
  gap: 4,
};

const label = (value: number): string => String(Number(value.toPrecision(6)));

function optionsOf({ lines, leastSpan, fromZero, onZoom }: PlotSpec, onCursor: () => void): uPlot.Options {
  const range = (_: uPlot, min: number | null, max: number | null): uPlot.Range.MinMax => {
    const [low, high] = [fromZero ? 0 : (min ?? 0), max ?? 0];
    const half = Math.max(high - low, leastSpan) * (0.5 + PADDING);
    return fromZero ? [0, 2 * half] : [(low + high) / 2 - half, (low + high) / 2 + half];
  };
  const zoom = (plot: uPlot): void => {
    const { left, width } = plot.select;
    if (width > 0) onZoom?.(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  };
  return {
    width: 0,
    height: 0,
    padding: [8, 12, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: onZoom !== undefined, setScale: false } },
    scales: { x: { time: false }, y: { range } },
    axes: [
      { ...AXIS, size: 20, values: (_, ticks) => ticks.map((tick) => `${label(tick)} s`) },
      { ...AXIS, size: 46, space: 24, values: (_, ticks) => ticks.map(label) },
    ],
    series: [
      {},
      ...lines.map(({ color, dashed }) => ({
        stroke: color,
        width: 1.5,
        dash: dashed ? [5, 4] : [],
        points: { show: false },
      })),
    ],
    hooks: { setCursor: [onCursor], setSelect: [zoom] },
  };
}

export class Plot {
  readonly element: HTMLElement;
  readonly #plot: uPlot;
  readonly #resizing: ResizeObserver;
  readonly #readouts: HTMLElement[];
  readonly #excuse = make("p", { hidden: true });
  readonly #playhead = make("div", { className: "playhead", hidden: true });
  #markedTime: number | undefined;

  constructor(spec: PlotSpec) {
    const { title, unit, lines } = spec;
    const area = make("div", { className: "chart" });
    this.#readouts = lines.map(() => make("span"));
    const keys = lines.map((line, index) => {
      const key = make("span", {}, lines.length > 1 ? line.label : "", this.#readouts[index]);
      key.style.color = line.color;
      return key;
    });
    this.element = make("figure", {}, make("figcaption", {}, make("b", {}, `${title} (${unit})`), ...keys), area);
    this.#plot = new uPlot(
      optionsOf(spec, () => this.#readOut()),
      [[], ...lines.map(() => [])],
      area,
    );
    this.#plot.over.append(this.#playhead);
    area.append(this.#excuse);
    this.#resizing = new ResizeObserver(([{ contentRect }]) => {
      if (contentRect.width > 0) this.#plot.setSize({ width: contentRect.width, height: contentRect.height });
    });
    this.#resizing.observe(area);
  }

  /** Null leaves a gap in a line. */
  show(times: number[], lines: readonly Values[], [min, max] = [times[0], times[times.length - 1]]): void {
    this.#plot.batch(() => {
      this.#plot.setData([times, ...(lines as number[][])], false);
      this.#plot.setScale("x", { min, max });
    });
    this.#readOut();
  }

  /** Words in place of the plot, or with none the plot again. */
  excuse(text?: string): void {
    setText(this.#excuse, text ?? "");
    this.#excuse.hidden = text === undefined;
  }

  mark(time: number): void {
    const { min, max } = this.#plot.scales.x;
    const share = (time - (min ?? NaN)) / ((max ?? NaN) - (min ?? NaN));
    this.#markedTime = time;
    this.#playhead.hidden = !(share >= 0 && share <= 1);
    this.#playhead.style.left = `${100 * share}%`;
    this.#readOut();
  }

  close(): void {
    this.#resizing.disconnect();
    this.#plot.destroy();
  }

  #readOut(): void {
    const { cursor, data } = this.#plot;
    const index =
      cursor.idx ?? (this.#markedTime === undefined ? data[0].length - 1 : this.#plot.valToIdx(this.#markedTime));
    this.#readouts.forEach((readout, line) => {
      const value = data[line + 1][index];
      setText(readout, typeof value === "number" ? brief(Number(value.toFixed(5))) : "");
    });
  }
}

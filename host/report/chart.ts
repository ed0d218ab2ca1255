// A plot against time, as SVG that needs no script.
import { type Markup, markup } from "./markup.js";
import { COLORS, type Line } from "./plots.js";

export interface Chart {
  readonly title: string;
  readonly times: readonly number[];
  readonly lines: readonly (Line & { readonly values: readonly number[] })[];
  /** The times of faults. */
  readonly marks: readonly number[];
}

interface Axis {
  readonly ticks: readonly number[];
  readonly place: (value: number) => number;
}

const [WIDTH, HEIGHT] = [380, 150];
const [LEFT, RIGHT, TOP, BOTTOM] = [52, WIDTH - 12, 8, HEIGHT - 20];
const MOST_TICKS = 5;
/** A flat line is drawn in a range of this size. */
const LEAST_SPAN = 1e-3;

const label = (tick: number): number => Number(tick.toPrecision(10));

function axisOver(values: readonly number[], from: number, to: number): Axis {
  const finite = values.filter(Number.isFinite);
  const [least, most] = finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : [0, 0];
  const span = Math.max(most - least, LEAST_SPAN);
  const low = (least + most - span) / 2;
  const power = 10 ** Math.floor(Math.log10(span / MOST_TICKS));
  const step = power * ([1, 2, 5].find((factor) => span / (factor * power) <= MOST_TICKS) ?? 10);
  const first = Math.ceil(low / step);
  const ticks = Array.from({ length: Math.floor((low + span) / step) - first + 1 }, (_, at) => (first + at) * step);
  return { ticks, place: (value) => Number((from + ((value - low) / span) * (to - from)).toFixed(1)) };
}

export function chart({ title, times, lines, marks }: Chart): Markup {
  const x = axisOver(times, LEFT, RIGHT);
  const y = axisOver(
    lines.flatMap(({ values }) => values),
    BOTTOM,
    TOP,
  );
  const levels = y.ticks.map(
    (tick) => markup`<path d="M${LEFT} ${y.place(tick)}H${RIGHT}" stroke="${COLORS.grid}"/>
<text x="${LEFT - 6}" y="${y.place(tick) + 3}" text-anchor="end">${label(tick)}</text>`,
  );
  const seconds = x.ticks.map(
    (tick) => markup`<text x="${x.place(tick)}" y="${HEIGHT - 4}" text-anchor="middle">${label(tick)} s</text>`,
  );
  const curves = lines.map(({ values, color, dashed }) => {
    const points = values.flatMap((value, at) => (Number.isFinite(value) ? [x.place(times[at]), y.place(value)] : []));
    return markup`<polyline points="${points.join(" ")}" stroke="${color}" stroke-dasharray="${dashed ? "4 3" : "none"}"/>`;
  });
  const faults = marks.map((time) => markup`<path d="M${x.place(time)} ${TOP}V${BOTTOM}" stroke="${COLORS.fault}"/>`);
  const key =
    lines.length > 1 ? lines.map((line) => markup` <span style="color:${line.color}">${line.label}</span>`) : [];
  return markup`<figure><figcaption>${title}${key}</figcaption>
<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}" fill="${COLORS.axis}">${levels}${seconds}${curves}${faults}</svg></figure>`;
}

// A run as one HTML page with its verdicts and plots. It has no script, and asks for no other file.
import { access, constants } from "node:fs/promises";
import { dirname } from "node:path";
import { InputError } from "../files/input-error.js";
import { refuseWriting, replaceFile } from "../files/replace.js";
import { brief } from "../files/words.js";
import type { Dof, Hand } from "../model/hand.js";
import type { Recording, TimeRange } from "../recording/recording.js";
import { chart } from "./chart.js";
import { type Markup, markup } from "./markup.js";
import { COLORS, dofPlots, unitsOf } from "./plots.js";
import { gapsOf, type Quantity, seriesOf, timesOf, type Trace, Tracer, WIDEST_GAP } from "./trace.js";

export interface Verdict {
  readonly passed: boolean;
  readonly text: string;
}

export interface Report {
  readonly title: string;
  readonly hand: Hand;
  readonly verdicts: readonly Verdict[];
  /** Each is a name and its value. */
  readonly facts: readonly (readonly string[])[];
  /** None where nothing ran. */
  readonly trace?: Trace;
}

/** About two for each unit of a chart's width. */
export const REPORT_ROWS = 800;
const MAX_VERDICT_LENGTH = 10_000;

const STYLE = markup`
body { font: 14px/1.45 system-ui, sans-serif; color: #1c242d; max-width: 1200px; margin: 24px auto; padding: 0 16px }
h1 { font-size: 20px } h2 { font-size: 14px; margin: 20px 0 4px } h1, h2, td, li { overflow-wrap: anywhere }
ul { list-style: none; padding: 0 } li { white-space: pre-wrap; margin: 4px 0; padding: 6px 10px; border-left: 3px solid }
.passed { border-color: ${COLORS.force}; background: #eef7f3 } .failed { border-color: ${COLORS.fault}; background: #fcf0f0 }
table { border-collapse: collapse; margin: 16px 0; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: 2px 24px 2px 0; border-bottom: 1px solid ${COLORS.grid} }
th, figcaption, p { color: ${COLORS.axis}; font-weight: normal } figcaption { font-size: 12px } figure { margin: 0 }
section { display: grid; gap: 8px; grid-template-columns: repeat(auto-fill, minmax(300px, 1fr)); break-inside: avoid }
svg { font-size: 10px } polyline { fill: none; stroke-width: 1.3; stroke-linejoin: round }`;

function verdictItem({ passed, text }: Verdict): Markup {
  const word = passed ? "passed" : "failed";
  return markup`<li class="${word}"><b>${word.toUpperCase()}</b>  ${text.slice(0, MAX_VERDICT_LENGTH)}</li>`;
}

function peakRow(dof: Dof, index: number, { rows }: Trace): Markup {
  const units = unitsOf(dof);
  const peak = (quantity: Quantity): string => brief(Math.max(...seriesOf(rows, index, quantity).map(Math.abs)));
  return markup`<tr><td>${dof.name}<td>${peak("error")} ${units.position}<td>${brief(dof.maxError)}
<td>${peak("force")} ${units.force}<td>${brief(dof.maxForce)}`;
}

function plots(hand: Hand, trace: Trace): Markup {
  const { rows, states, faults } = trace;
  const frame = { times: timesOf(rows), marks: faults.map(({ time }) => time) };
  const gap = { label: "gap", color: COLORS.measured, values: gapsOf(rows).map((metres) => metres * 1000) };
  const sections = hand.dofs.map((dof, index) => {
    const charts = dofPlots(dof).map(({ title, unit, lines }) => {
      const filled = lines.map((line) => ({ ...line, values: seriesOf(rows, index, line.quantity) }));
      return chart({ ...frame, title: `${title} (${unit})`, lines: filled });
    });
    return markup`<h2>${dof.name}</h2><section>${charts}</section>\n`;
  });
  const thinned = states > rows.length ? `, thinned to ${rows.length} points that keep every peak` : "";
  return markup`<table><tr><th>DOF<th>peak error<th>limit<th>peak force<th>limit
${hand.dofs.map((dof, index) => peakRow(dof, index, trace))}</table>
${faults.map(({ time, fault }) => markup`<div>At ${time.toFixed(3)} s, <b>${fault.code}</b>: ${fault.message}</div>`)}
<p>${states} telemetry frames${thinned}. An error here is from the board's set point. A red line marks a fault.</p>
<h2>Guard</h2><section>${chart({ ...frame, title: `Least gap, up to ${WIDEST_GAP * 1000} (mm)`, lines: [gap] })}</section>
${sections}`;
}

export function writeReport(path: string, { title, hand, verdicts, facts, trace }: Report): Promise<void> {
  const rows = [["hand", hand.name], ...facts].map(([name, value]) => markup`<tr><th>${name}<td>${value}`);
  const page = markup`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title><style>${STYLE}</style>
<h1>${title}</h1>
<ul>${verdicts.map(verdictItem)}</ul>
<table>${rows}</table>
${trace && trace.rows.length > 0 ? plots(hand, trace) : markup`<p>No telemetry came, so there is nothing to plot.</p>`}
</html>
`;
  return replaceFile(path, page.source);
}

/** For before a run, so that a slip of the hand costs neither the run nor one of its input files. */
export async function checkReportPath(path: string): Promise<void> {
  if (!/\.html?$/i.test(path)) throw new InputError("a report is a web page. End its name in .html.", { file: path });
  await access(dirname(path), constants.W_OK).catch((error: unknown) => refuseWriting(path, error));
}

export async function traceOf(recording: Recording, maxRows = REPORT_ROWS, range?: TimeRange): Promise<Trace> {
  const tracer = new Tracer(maxRows);
  for await (const { time, state } of recording.states(range)) tracer.add(time, state);
  return tracer.trace;
}

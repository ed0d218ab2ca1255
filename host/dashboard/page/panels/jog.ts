// The Jog tab: a slider and the live figures of each DOF, and what is known of the board.
import type { HandState } from "../../../link/telemetry.js";
import type { Dof } from "../../../model/hand.js";
import { unitsOf } from "../../../report/plots.js";
import type { Frame } from "../../protocol.js";
import type { App } from "../app.js";
import { find, fixed, make, setText } from "../dom.js";
import { canMove } from "../header.js";
import { attempt } from "../notice.js";
import { repaint } from "../pacing.js";

/** A slider counts in these parts of its range, so that one arrow key is a small move. */
const SLIDER_STEPS = 500;
/** A slider is the user's for this long after they move it, and then follows the set point unless a jog goes on. */
const TOUCH_MS = 1000;
const SLOW_PACE = 0.9;

function dofRow(
  { hand, link, plots }: App,
  dof: Dof,
  index: number,
): { row: HTMLElement; update: (frame?: Frame) => void } {
  const isEndless = !Number.isFinite(dof.max - dof.min);
  const [min, max] = isEndless ? [-Math.PI, Math.PI] : [dof.min, dof.max];
  const digits = dof.linear ? 4 : 3;
  const slider = make("input", { type: "range", max: String(SLIDER_STEPS), ariaLabel: dof.name, disabled: true });
  const name = make("button", { className: "link", title: dof.name, tabIndex: -1 }, dof.name);
  const flags = make("small");
  const cells = [0, 1, 2].map(() => make("td", { className: "number" }));
  const row = make("tr", {}, make("td", {}, name, flags), make("td", {}, slider), ...cells);
  const target = (): number => Math.min(min + ((max - min) * slider.valueAsNumber) / SLIDER_STEPS, max);
  let touchedAt = -Infinity;

  row.addEventListener("click", () => plots.choose(index));
  slider.addEventListener("focus", () => plots.choose(index));
  slider.addEventListener("input", () => {
    touchedAt = performance.now();
    attempt(
      link.command({ type: "jog", dof: index, target: target(), speed: Number(find("select", "jog-speed").value) }),
    );
  });
  plots.onChoice((chosen) => row.classList.toggle("selected", chosen === index));

  function flagsOf({ blocked, declutched }: HandState): string {
    const isDeclutched = dof.joints.some(({ joint }) => declutched.includes(hand.joints[joint].name));
    return [...(blocked.includes(dof.name) ? ["blocked"] : []), ...(isDeclutched ? ["declutched"] : [])].join(", ");
  }

  function update(frame?: Frame): void {
    slider.disabled = !canMove(frame);
    if (frame === undefined) return;
    const { position, setPoint, force } = frame.state;
    const figures = [
      fixed(position[index], digits),
      fixed(position[index] - setPoint[index], digits),
      fixed(force[index], 2),
    ];
    figures.forEach((text, cell) => setText(cells[cell], text));
    setText(flags, flagsOf(frame.state));
    if (slider.disabled || (frame.motion?.name !== "jog" && performance.now() - touchedAt > TOUCH_MS)) {
      const value = isEndless ? Math.atan2(Math.sin(setPoint[index]), Math.cos(setPoint[index])) : setPoint[index];
      slider.value = String(Math.round((SLIDER_STEPS * (value - min)) / (max - min)));
    }
    slider.title = slider.ariaValueText = `${fixed(target(), digits)} ${unitsOf(dof).position}`;
  }

  return { row, update };
}

function describeBoard({ setup, hand }: App, frame?: Frame): string {
  const isSlow = frame !== undefined && frame.pace < SLOW_PACE;
  const pace = isSlow ? ` This computer is busy, so time runs at ${fixed(frame.pace, 1)} of its real pace.` : "";
  return `On ${setup.board}, at ${hand.rateHz} Hz.${pace}`;
}

export function startJog(app: App): void {
  const { hand, link, setup } = app;
  const rows = hand.dofs.map((dof, index) => dofRow(app, dof, index));
  find("tbody", "dofs").append(...rows.map(({ row }) => row));
  const units = new Set(hand.dofs.map(unitsOf).map(({ position, force }) => `${position} and ${force}`));
  setText(find("span", "units"), `of the speed limit. Figures are in ${[...units].join(", or ")}.`);
  const warnings = find("details", "warnings");
  warnings.hidden = setup.warnings.length === 0;
  warnings.append(
    make("summary", {}, `Warnings about this hand (${setup.warnings.length})`),
    make("ul", {}, ...setup.warnings.map((warning) => make("li", {}, warning))),
  );

  const paint = (): void => {
    for (const { update } of rows) update(link.frame);
    setText(find("p", "board"), describeBoard(app, link.frame));
  };
  link.onFrame(() => repaint(paint));
}

// What is plotted of a DOF, and in which colours. Reports and the dashboard draw the same plots.
import type { Dof } from "../model/hand.js";
import type { Quantity } from "./trace.js";

export const COLORS = {
  measured: "#1f63b5",
  commanded: "#d9822b",
  error: "#8b4bb0",
  force: "#1d8268",
  fault: "#c0272d",
  axis: "#5b6673",
  grid: "#e6e9ed",
} as const;

export interface Line {
  readonly label: string;
  readonly color: string;
  readonly dashed?: boolean;
}

export interface DofPlot {
  readonly title: string;
  readonly unit: string;
  readonly lines: readonly (Line & { readonly quantity: Quantity })[];
}

export function unitsOf({ linear }: Pick<Dof, "linear">): { position: string; force: string } {
  return linear ? { position: "m", force: "N" } : { position: "rad", force: "N·m" };
}

export function dofPlots(dof: Pick<Dof, "linear">): DofPlot[] {
  const { position, force } = unitsOf(dof);
  const measured = { quantity: "position", label: "measured", color: COLORS.measured } as const;
  const commanded = { quantity: "setPoint", label: "commanded", color: COLORS.commanded, dashed: true } as const;
  return [
    { title: "Position", unit: position, lines: [measured, commanded] },
    { title: "Error", unit: position, lines: [{ quantity: "error", label: "error", color: COLORS.error }] },
    { title: "Force", unit: force, lines: [{ quantity: "force", label: "motor", color: COLORS.force }] },
  ];
}

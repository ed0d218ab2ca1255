// Every command, in the order that `--help` lists them.
import type { Command } from "commander";
import type { Output } from "../output.js";

export interface CommandModule {
  /** Gives the command its arguments, options, examples and action. */
  define(command: Command, output: Output): void;
}

export const COMMANDS: readonly (readonly [name: string, summary: string, load: () => Promise<CommandModule>])[] = [
  ["inspect", "show a hand's DOFs, limits, gains and guard", () => import("./inspect.js")],
  ["fk", "give each link's frame in some poses", () => import("./fk.js")],
  ["run", "follow a trajectory, on a real or virtual board", () => import("./run.js")],
  ["export", "write a recording as CSV", () => import("./export.js")],
  ["replay", "check that the firmware repeats a recording, tick for tick", () => import("./replay.js")],
];

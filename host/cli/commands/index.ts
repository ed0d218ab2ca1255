// Every command, in the order that `--help` lists them.
import type { Command } from "commander";
import type { Output } from "../output.js";

export interface CommandModule {
  /** Gives the command its arguments, options, examples and action. */
  define(command: Command, output: Output): void;
}

export const COMMANDS: readonly (readonly [name: string, summary: string, load: () => Promise<CommandModule>])[] = [
  ["demo", "watch a simulated hand wrap round an object", () => import("./demo.js")],
  ["inspect", "show a hand's DOFs, limits, gains and guard", () => import("./inspect.js")],
  ["fk", "give each link's frame in some poses", () => import("./fk.js")],
  ["plan", "find a collision-free trajectory between two poses", () => import("./plan.js")],
  ["check", "ask the guard about a trajectory or some poses", () => import("./check.js")],
  ["run", "follow a trajectory, on a real or virtual board", () => import("./run.js")],
  ["dashboard", "see, jog and tune a hand in a browser", () => import("./dashboard.js")],
  ["stream", "take live targets and give states, as JSON lines", () => import("./stream.js")],
  ["simulate", "offer a virtual board and its hand on a serial port", () => import("./simulate.js")],
  ["init", "write a commented hand file for a model", () => import("./init.js")],
  ["doctor", "check the SDK, the port and the board", () => import("./doctor.js")],
  ["flash", "build and flash the firmware, and store a hand", () => import("./flash.js")],
  ["status", "show a board's state and timing", () => import("./status.js")],
  ["scan", "list the servos on a board's bus", () => import("./scan.js")],
  ["calibrate", "find each motor's direction, zero and range", () => import("./calibrate.js")],
  ["tune", "measure each DOF's response, and propose gains", () => import("./tune.js")],
  ["ports", "list the serial ports", () => import("./ports.js")],
  ["grasp", "plan grasps of an object, and carry them out", () => import("./grasp.js")],
  ["quality", "judge a grasp by its wrench spaces", () => import("./quality.js")],
  ["record", "record a limp hand while you move it, for run to play", () => import("./record.js")],
  ["export", "write a recording as CSV", () => import("./export.js")],
  ["replay", "check that the firmware repeats a recording, tick for tick", () => import("./replay.js")],
];

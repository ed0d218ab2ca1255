// Plays a minute of a shaky teleoperator's gestures through `knuckle stream`, to a simulated hand.
//
//     npx tsx examples/gestures.ts                                         # the built-in sixteen
//     npx tsx examples/gestures.ts examples/gestures.leap.json leap.yaml   # then any arguments of `knuckle stream`
//
// The targets take no care: they drive fingers into each other and through a ball. A line for each gesture says where
// the hand ended, and what it touched there. The status is 1 after a fault, or a contact between guarded links.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { HandState } from "knuckle";

interface Gesture {
  readonly name: string;
  /** A value for each DOF. */
  readonly pose: readonly number[];
  /** The ball is in the hand during this gesture. */
  readonly ball?: boolean;
}

interface Script {
  readonly ball: { readonly sphere: number; readonly xyz: readonly number[] };
  /** Played round and round. The hand starts in the last. */
  readonly gestures: readonly Gesture[];
}

interface Contact {
  readonly pair: readonly string[];
  readonly kind: "object" | "touch" | "collision";
  readonly force: number;
}

type Line =
  | { readonly type: "hand"; readonly name: string; readonly board: string }
  | ({ readonly type: "state" } & HandState)
  | { readonly type: "contacts"; readonly contacts: readonly Contact[] }
  | { readonly type: "fault" | "error" | "link"; readonly message?: string }
  | { readonly type: "done" | "end" };

const SECONDS = 60;
const RATE_HZ = 60;
const GESTURE_SECONDS = 1.5;
/** The seconds in which the operator gets to each pose. It is another for each round. */
const MOVE_SECONDS = [1, 0.7, 0.4];
/** In radians: the most that a hand tracker's noise adds to a target. */
const NOISE = 0.015;
const PINCH_NEWTONS = 3;

const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const [scriptFile = beside("gestures.sixteen.json"), hand = "sixteen", ...options] = process.argv.slice(2);
const { ball, gestures } = JSON.parse(readFileSync(scriptFile, "utf8")) as Script;

const gestureAt = (step: number): Gesture => gestures[(step + gestures.length) % gestures.length];

let seed = 1;
/** From -1 to 1, and the same in every run. */
function noise(): number {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed / 2 ** 30 - 1;
}

/** Put your own tracker or policy here. */
function targetsAt(step: number, seconds: number): number[] {
  const round = Math.floor(step / gestures.length);
  const share = Math.min(seconds / MOVE_SECONDS[round % MOVE_SECONDS.length], 1);
  const eased = (1 - Math.cos(Math.PI * share)) / 2;
  const from = gestureAt(step - 1).pose;
  return gestureAt(step).pose.map((to, dof) => from[dof] + (to - from[dof]) * eased + NOISE * noise());
}

function describe({ name, pose }: Gesture, { position, blocked }: HandState, contacts: readonly Contact[]): string {
  const off = Math.max(...pose.map((target, dof) => Math.abs(target - position[dof])));
  const touches = contacts.map(({ pair, force }) => `${pair.join("/")} ${force.toFixed(1)} N`).join(", ");
  return `${name.padEnd(14)} ${off.toFixed(3)} rad off, ${blocked.length} blocked, touching ${touches || "nothing"}`;
}

// In a project of your own, spawn "npx" with "knuckle" first.
const flags = ["--contacts", "--rate", String(RATE_HZ), "--pinch", String(PINCH_NEWTONS), ...options];
const knuckle = spawn(process.execPath, [beside("../bin/knuckle.js"), "stream", hand, ...flags], {
  stdio: ["pipe", "pipe", "inherit"],
});
const closed = once(knuckle, "close");
const send = (request: object): boolean => knuckle.stdin.write(`${JSON.stringify(request)}\n`);

const problems = new Set<string>();
let touching: readonly Contact[] = [];
let startTime: number | undefined;
let step = 0;
let sent = 0;

/** Answers each state with targets, so the gestures keep to the hand's time even on a computer that falls behind. */
function answer(state: HandState): void {
  const time = state.time - (startTime ??= state.time);
  if (time >= (step + 1) * GESTURE_SECONDS) {
    const ended = gestureAt(step++);
    console.log(`${time.toFixed(1).padStart(4)} s  ${describe(ended, state, touching)}`);
    if (gestureAt(step).ball && !ended.ball) send({ command: "place", name: "ball", ...ball });
    if (ended.ball && !gestureAt(step).ball) send({ command: "remove", name: "ball" });
  }
  if (time >= SECONDS) return void knuckle.stdin.end();
  send({ targets: targetsAt(step, time - step * GESTURE_SECONDS) });
  sent++;
}

for await (const text of createInterface({ input: knuckle.stdout })) {
  const line = JSON.parse(text) as Line;
  if (line.type === "hand") console.log(`${line.name}, simulated, on the ${line.board} board`);
  else if (line.type === "state" && knuckle.stdin.writable) answer(line);
  else if (line.type === "contacts") {
    touching = line.contacts;
    for (const { kind, pair } of touching) if (kind === "collision") problems.add(`${pair.join(" hit ")}.`);
  } else if (line.type === "fault" || line.type === "error" || line.type === "link") {
    problems.add(line.message ?? "The link was lost.");
    knuckle.stdin.end();
  }
}

await closed;
for (const problem of problems) console.error(problem);
if (problems.size > 0 || knuckle.exitCode !== 0) process.exitCode = 1;
else console.log(`${sent} targets, with no fault and no contact between guarded links.`);

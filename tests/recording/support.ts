// A hand with awkward names and every kind of joint and solid, and ways to record it and to look inside the file.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { McapStreamReader } from "@mcap/core";
import { onTestFinished } from "vitest";
import { openBench } from "../../host/board/connect.js";
import { loadHand } from "../../host/model/load.js";
import { openRecording } from "../../host/recording/recording.js";
import { save } from "../files/support.js";

export const NAMES = { hinge: '=1+1,"é"', follower: "__proto__", wheel: "<b>&amp;", slide: "0" };

/** Lopsided, so that a turn or a mirror shows. */
export const WEDGE = [
  [0, 0, 0],
  [0.03, 0, 0],
  [0, 0.02, 0],
  [0, 0, 0.01],
];
const WEDGE_OBJ = `${WEDGE.map((point) => `v ${point.join(" ")}\n`).join("")}f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n`;

const xml = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll('"', "&quot;");
const link = (name, shape) => `<link name="${xml(name)}"><collision><geometry>${shape}</geometry></collision></link>`;
const joint = (name, type, parent, child, place, rest) =>
  `<joint name="${xml(name)}" type="${type}"><parent link="${xml(parent)}"/><child link="${xml(child)}"/>` +
  `<origin ${place}/><axis xyz="0 0 1"/>${rest}</joint>`;
const limit = (range, effort, speed) =>
  `<limit lower="${-range}" upper="${range}" effort="${effort}" velocity="${speed}"/>`;

const URDF = `<robot name="a &lt;hand&gt;"><link name="base"/>
${link('"near"', '<box size="0.04 0.01 0.01"/>')}${link("far's", '<mesh filename="wedge.obj"/>')}
${link("disc", '<cylinder radius="0.02" length="0.01"/>')}${link("<carriage>", '<sphere radius="0.015"/>')}
${link("nail", '<mesh filename="wedge.obj"/>')}
${joint(NAMES.hinge, "revolute", "base", '"near"', 'xyz="0 0 0.1" rpy="0.3 -0.4 0.5"', limit(1, 1, 3))}
${joint(NAMES.follower, "revolute", '"near"', "far's", 'xyz="0.05 0 0"', `${limit(1, 1, 3)}<mimic joint="${xml(NAMES.hinge)}" multiplier="-0.5" offset="0.1"/>`)}
${joint("glue", "fixed", "far's", "nail", 'xyz="0.03 0 0" rpy="0 1.5707963267948966 0"', "")}
${joint(NAMES.wheel, "continuous", "base", "disc", 'xyz="0.3 0 0"', '<limit effort="0.5" velocity="6"/>')}
${joint(NAMES.slide, "prismatic", "base", "<carriage>", 'xyz="-0.3 0 0" rpy="1.5707963267948966 0 0"', limit(0.05, 20, 0.2))}
</robot>`;

export const handFile = save({ "hand.urdf": URDF, "wedge.obj": WEDGE_OBJ });
export const hand = await loadHand(handFile);
export const POSE = { [NAMES.hinge]: 0.3, [NAMES.wheel]: -0.5, [NAMES.slide]: 0.01 };

export const scratchPath = (name = "run.mcap") => join(dirname(save({ other: "" })), name);

/** Records what `work` does with a bench, and returns the path with each state that the board reported after `connect`. */
export async function record(work, { hand: recorded = hand, ...options } = {}) {
  const path = scratchPath();
  const bench = await openBench(recorded, { board: "node", record: path, ...options });
  const states = [bench.board.state];
  bench.board.onState((state) => states.push(state));
  await work(bench).finally(() => bench.board.close());
  return { path, states };
}

/** A move, a stop, a clear and a move back. */
export async function eventfulRun({ board }) {
  await board.enable();
  await board.moveTo(POSE);
  await board.stop();
  await board.wait(0.02);
  await board.clearFault();
  await board.enable();
  await board.moveTo({ [NAMES.hinge]: 0 });
}

export async function opened(path) {
  const recording = await openRecording(path);
  onTestFinished(() => recording.close());
  return recording;
}

export async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

/** By the library's stream reader, which checks each CRC. */
export function recordsIn(path) {
  const reader = new McapStreamReader({ includeChunks: true });
  reader.append(readFileSync(path));
  const records = [];
  for (let record; (record = reader.nextRecord());) records.push(record);
  return { records, done: reader.done() };
}

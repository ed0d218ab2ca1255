// Builds the fixture's core and firmware into real boards, and talks to them.
import { join } from "node:path";
import { packagePath } from "../../host/files/package-root.js";
import { startRv32Board } from "../../host/virtual/rv32-board.js";
import { startXsBoard } from "../../host/virtual/xs-board.js";
import { buildBoard } from "../../scripts/builder/boards.js";
import { compileAssemblyScript } from "../../scripts/builder/core.js";
import { runStep, toolInputs } from "../../scripts/builder/step.js";

const FOLDER = packagePath("build", "fixture");
const source = (name) => packagePath("tests", "virtual", "fixture", name);

export async function fixtureWasm() {
  const wasm = join(FOLDER, "core.wasm");
  const step = { inputs: [source("core.ts"), ...toolInputs("core.ts")], outputs: [wasm] };
  await runStep(step, () => compileAssemblyScript(source("core.ts"), wasm));
  return wasm;
}

export async function fixtureProgram(target) {
  const program = join(FOLDER, target, "board");
  const generated = join(FOLDER, "generated");
  await buildBoard(target, { wasm: await fixtureWasm(), script: source("firmware.js"), generated, program });
  return program;
}

/** Sends frames, and matches each with the next frame that comes back. Boot text is dropped. */
export function converse(transport) {
  const waiting = [];
  let text = "";
  transport.onData((bytes) => {
    const frames = (text + Buffer.from(bytes).toString("latin1")).split("\0");
    text = frames.pop();
    for (const frame of frames) waiting.shift()(frame.replace(/^.*\n/s, ""));
  });
  const next = () => new Promise((resolve) => waiting.push(resolve));
  const send = (frame) => transport.write(Buffer.from(frame, "latin1"));
  const exchange = (frame) => (send(`${frame}\0`), next());
  return {
    next,
    send,
    exchange,
    call: async (...command) => JSON.parse(await exchange(JSON.stringify(command))),
    closed: new Promise((resolve) => transport.onClose(resolve)),
  };
}

export async function startFixture(target) {
  const board = await (target === "rv32" ? startRv32Board : startXsBoard)(await fixtureProgram(target));
  return { ...board, ...converse(board.transport) };
}

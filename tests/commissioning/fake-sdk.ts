// A Moddable SDK and an ESP-IDF that are only as deep as Knuckle looks, and a board for them to flash.
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { openPseudoTerminal } from "../../host/virtual/pseudo-terminal.js";
import { save } from "../files/support.js";
import { timedBoard } from "./timed-board.js";

const TOOLS = `sdk/build/bin/${process.platform === "darwin" ? "mac" : "lin"}/release/tools`;

/** It notes each call, and a build leaves its program where the SDK does. FAKE_FAILS and FAKE_LIES name a goal. */
const PROGRAM = `#!/bin/sh
printf '%s\\n' "$* port=$UPLOAD_PORT" >> "$MODDABLE/calls"
[ -n "$FAKE_TALKS" ] && echo "# fake $9"
[ "$FAKE_FAILS" = "$9" ] && exit 2
[ "$FAKE_LIES" = "$9" ] && exit 0
mkdir -p "$7/bin/$5/release/knuckle" && : > "$7/bin/$5/release/knuckle/xs_esp32.bin"
`;

/** `changes` replace files by their paths, and null leaves one out. */
export function fakeSdk(changes = {}) {
  const files = {
    marker: "",
    [TOOLS]: PROGRAM,
    "sdk/tools/VERSION": "8.2.3\n",
    "sdk/build/devices/esp32/manifest.json": '{ "build": { "EXPECTED_ESP_IDF": "v6.0" } }',
    "idf/tools/cmake/version.cmake": "set(IDF_VERSION_MAJOR 6)\nset(IDF_VERSION_MINOR 0)\nset(IDF_VERSION_PATCH 2)\n",
    "idf/.git/HEAD": "",
    "bin/idf.py": "",
    "bin/xtensa-esp32-elf-gcc": "",
    "bin/xtensa-esp32s3-elf-gcc": "",
    ...changes,
  };
  const root = dirname(save(Object.fromEntries(Object.entries(files).filter(([, text]) => text !== null))));
  if (files[TOOLS] !== null) chmodSync(join(root, TOOLS), 0o755);
  const log = join(root, "sdk", "calls");
  return {
    root,
    calls: () => (existsSync(log) ? readFileSync(log, "utf8").trimEnd().split("\n") : []),
    environment: {
      MODDABLE: join(root, "sdk"),
      IDF_PATH: join(root, "idf"),
      PATH: `${join(root, "bin")}:/usr/bin:/bin`,
      XDG_CACHE_HOME: join(root, "cache"),
    },
  };
}

export const WITHOUT_TOOLS = { [TOOLS]: null };

/** A port with nothing behind it. */
export async function silentPort() {
  const terminal = await openPseudoTerminal();
  onTestFinished(() => terminal.close());
  return terminal;
}

/** The timed board on a port, running by itself. */
export async function boardOnPort(settings) {
  const [terminal, board] = [await silentPort(), await timedBoard(settings)];
  terminal.onData((bytes) => board.transport.write(bytes));
  board.transport.onData((bytes) => terminal.write(bytes));
  const timer = setInterval(() => board.step(4), 4);
  onTestFinished(() => clearInterval(timer));
  return { ...board, port: terminal.path };
}

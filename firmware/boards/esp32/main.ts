// The esp32 board's main module. The SDK preloads it into flash, and calls its default export at start-up.
import type { Core } from "../../core-api.js";
import { start } from "../../main.js";
import type { Platform } from "../../platform.js";
import { io } from "./io.js";

export default function main(): void {
  const core = {} as Core;
  const platform = { io } as Platform;
  native("xs_knuckle_open").call(undefined, core, platform);
  const { poll, tick, recover } = start(core, platform);
  native("xs_knuckle_run").call(undefined, poll, tick, recover);
}

// Builds the program that gives `knuckle simulate` its pseudo-terminal.
import { dirname } from "node:path";
import { PTY_BRIDGE } from "../../host/virtual/pseudo-terminal.js";
import { NATIVE, WARNINGS, boardsPath, compile, link } from "./c.js";

export async function buildPtyBridge(): Promise<void> {
  const sources = [boardsPath("posix", "pty-bridge.c")];
  const objects = await compile(NATIVE, { sources, flags: WARNINGS, includes: [], folder: dirname(PTY_BRIDGE) });
  await link({ ...NATIVE, linkFlags: ["-lutil"] }, objects, PTY_BRIDGE);
}

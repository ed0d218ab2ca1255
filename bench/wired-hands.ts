// The example hand files, as one hand for each motor driver.
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse } from "yaml";
import { packagePath } from "../host/files/package-root.js";
import type { Hand } from "../host/model/hand.js";
import { loadHand } from "../host/model/load.js";
import { REFERENCE_HANDS } from "./shared.js";

interface HandFile {
  readonly wiring: object;
  readonly defaults: object;
}

const FEETECH = {
  driver: "feetech",
  mode: undefined,
  bus: { transmit: 17, receive: 16, direction: 4, baud: 1_000_000 },
  defaults: { stallForce: 1.9, freeSpeed: 5 },
};

/** The LEAP example on the reference model, with some keys of its wiring changed, and then with derived gains. */
async function wiredLeap(changes?: object): Promise<Hand> {
  const example = parse(await readFile(packagePath("examples", "leap-dynamixel.yaml"), "utf8")) as HandFile;
  const folder = await mkdtemp(join(tmpdir(), "knuckle-bench-"));
  const file = join(folder, "leap.json");
  const defaults = changes ? { maxSpeed: 4 } : example.defaults;
  const wiring = { ...example.wiring, ...changes };
  await writeFile(file, JSON.stringify({ ...example, urdf: REFERENCE_HANDS.leap, defaults, wiring }));
  return loadHand(file).finally(() => rm(folder, { recursive: true }));
}

export async function wiredHands(): Promise<Record<string, Hand>> {
  return {
    "LEAP on Dynamixels": await wiredLeap(),
    "LEAP on Feetech servos": await wiredLeap(FEETECH),
    "three-finger on H-bridges": await loadHand(packagePath("examples", "three-finger-h-bridge.yaml")),
  };
}

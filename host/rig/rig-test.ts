// Gives vitest's `test` a rig. This is the only file of the package that imports vitest.
import { test, type TestAPI } from "vitest";
import { type OpenRig, openRig, type RigOptions } from "./open.js";
import type { Rig } from "./rig.js";

export interface RigContext {
  /** Set up with the file's options, and taken down when the scenario ends. */
  rig: Rig;
  /** Runs `work` on a rig of its own, whose options go over the file's. For a scenario that needs several. */
  withRig: <T>(options: RigOptions, work: (rig: Rig) => Promise<T>) => Promise<T>;
}

/** A `rigTest` for scenarios that share a hand and other options. */
export function rigTestWith(shared: RigOptions): TestAPI<RigContext> {
  return test.extend<RigContext>({
    async withRig({ skip }, use) {
      await use(async (options, work) => {
        const { rig, close }: OpenRig = await openRig({ ...shared, ...options }, skip);
        try {
          return await work(rig);
        } finally {
          await close();
        }
      });
    },
    async rig({ withRig }, use) {
      await withRig({}, use);
    },
  });
}

/** vitest's `test`, with a rig for the built-in three-finger hand. */
export const rigTest = rigTestWith({});

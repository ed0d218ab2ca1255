// Tests that need something a user's clone may lack: they skip with a reason, and fail instead under CI=true.
import { existsSync } from "node:fs";
import { describe, test } from "vitest";
import { sharedPath } from "../../bench/shared.js";

export { REFERENCE_HANDS as SHARED_HANDS } from "../../bench/shared.js";

export const SHARED = `${sharedPath()}/`;

/** A `describe` whose body runs only when `missing`, the reason it cannot, is undefined. */
export function describeUnless(missing, name, body) {
  if (missing === undefined) return describe(name, body);
  return test(name, ({ skip }) => {
    if (process.env.CI === "true") throw new Error(`${missing}, and CI=true forbids skipping`);
    skip(missing);
  });
}

export const missingShared = existsSync(`${SHARED}reference`) ? undefined : "the reference folder ../shared is absent";

export const describeShared = (name, body) => describeUnless(missingShared, name, body);

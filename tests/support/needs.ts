// Tests that need something a user's clone may lack: they skip with a reason, and fail instead under CI=true.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, test } from "vitest";

export const SHARED = fileURLToPath(new URL("../../../shared/", import.meta.url));

export const SHARED_HANDS = {
  leap: `${SHARED}hands/leap/leap_hand_right.urdf`,
  allegro: `${SHARED}hands/allegro/allegro_hand_right.urdf`,
  barrett: `${SHARED}hands/barrett/bhand_model.urdf`,
  svh: `${SHARED}hands/svh/schunk_svh_hand_right.urdf`,
};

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

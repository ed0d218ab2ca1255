// The size of the longest scenarios.

/** KNUCKLE_FULL=1 runs them at full size, which takes some minutes. */
export const FULL = process.env.KNUCKLE_FULL === "1";

export const LONG_TIMEOUT = FULL ? 3_600_000 : undefined;

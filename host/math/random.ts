// Seeded random numbers, so that every run can be repeated.

/** Gives numbers that are uniform in [0, 1). */
export type Random = () => number;

/** A Weyl sequence through MurmurHash3's 32-bit finaliser. */
export function seededRandom(seed: number): Random {
  const mix = (value: number): number => {
    const a = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
    const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
    return (b ^ (b >>> 16)) >>> 0;
  };
  let state = mix(seed);
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    return mix(state) / 2 ** 32;
  };
}

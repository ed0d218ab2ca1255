// The wildcard patterns of guard rules.
import type { PairPattern } from "./hand.js";

/** `*` matches any run of characters and `?` any one. Everything else matches only itself. */
export function matchesPattern(pattern: string, name: string): boolean {
  const letters = Array.from(name);
  // matched[n]: the pattern so far matches the name's first n letters.
  let matched = [true, ...letters.map(() => false)];
  for (const mark of pattern) {
    const first = matched.indexOf(true);
    if (first < 0) return false;
    matched =
      mark === "*"
        ? matched.map((_, length) => length >= first)
        : [false, ...letters.map((letter, index) => matched[index] && (mark === "?" || mark === letter))];
  }
  return matched[letters.length];
}

/** Whether the pattern fits the two names, in either order. */
export function matchesPair([first, second]: PairPattern, a: string, b: string): boolean {
  return (
    (matchesPattern(first, a) && matchesPattern(second, b)) || (matchesPattern(first, b) && matchesPattern(second, a))
  );
}

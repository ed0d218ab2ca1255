// The wildcard patterns of guard rules.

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

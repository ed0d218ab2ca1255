// Runs Qhull's `qconvex`, which Debian packages as qhull-bin, for comparisons with our own hulls.
import { spawnSync } from "node:child_process";

export const missingQhull =
  spawnSync("qconvex", ["-V"]).error === undefined ? undefined : "Qhull is not installed (apt-get install qhull-bin)";

export interface QhullResult {
  readonly volume: number;
  readonly area: number;
  /** The least distance from the origin to a facet's plane; negative if the origin is outside. */
  readonly depth: number;
  /** The CPU time that Qhull reports for the hull alone: without start-up, reading, the volume or output. */
  readonly seconds: number;
}

/** Undefined if Qhull refuses the points, as it does flat ones. `options` are Qhull's, such as `Qt`. */
export function qhull(
  points: readonly (readonly number[])[],
  options: readonly string[] = [],
): QhullResult | undefined {
  const input = [points[0].length, points.length, ...points.map((point) => point.join(" "))].join("\n");
  const run = spawnSync("qconvex", ["FS", "n", "s", ...options], { input, encoding: "utf8", maxBuffer: 2 ** 30 });
  if (run.status !== 0) return undefined;
  const [, sizes, , , ...planes] = run.stdout.trim().split("\n");
  const lastOf = (line: string, fromEnd = 1): number => Number(line.trim().split(/\s+/).at(-fromEnd));
  return {
    volume: lastOf(sizes),
    area: lastOf(sizes, 2),
    depth: planes.reduce((least, plane) => Math.min(least, -lastOf(plane)), Infinity),
    seconds: Number(/CPU seconds to compute hull \(after input\): *(\S+)/.exec(run.stderr)?.[1]),
  };
}

import { mkdtempSync, readdirSync, readFileSync, rmSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { cached } from "../../host/files/cache.js";
import { compileHand } from "../../host/image/compile.js";
import { loadHand } from "../../host/model/load.js";

let folder;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "knuckle-cache-"));
  vi.stubEnv("KNUCKLE_CACHE", folder);
  // Whatever is timed takes a second, and so is worth keeping.
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => (now += 1000));
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  rmSync(folder, { recursive: true });
});

const counted = () => vi.fn(() => ({ points: [[0.1, -0, Infinity]] }));

test("the same inputs are worked out once, and any change in them anew", () => {
  const work = counted();
  const inputs = () => ({ mesh: Float64Array.of(1, 2), max: Infinity });
  expect([cached(inputs(), work), cached(inputs(), work)]).toEqual([counted()(), counted()()]);
  expect(work).toHaveBeenCalledTimes(1);
  cached({ ...inputs(), mesh: Float64Array.of(1, 2 + 1e-15) }, work);
  cached({ ...inputs(), max: -Infinity }, work);
  expect(work).toHaveBeenCalledTimes(3);
});

test.each([
  ["cut short", (bytes) => bytes.subarray(0, -3)],
  ["emptied", () => ""],
  ["changed in one bit", (bytes) => bytes.with(-4, bytes.at(-4) ^ 1)],
])("a file that is %s is written again", (_, damage) => {
  const work = counted();
  cached("key", work);
  const file = join(folder, readdirSync(folder)[0]);
  writeFileSync(file, damage(readFileSync(file)));
  expect([cached("key", work), cached("key", work)]).toEqual([counted()(), counted()()]);
  expect(work).toHaveBeenCalledTimes(2);
});

test.each([
  ["cannot be made", () => (writeFileSync(join(folder, "file"), ""), join(folder, "file", "below"))],
  ["is switched off", () => "off"],
])("a cache that %s only costs time", (_, where) => {
  vi.stubEnv("KNUCKLE_CACHE", where());
  const work = counted();
  expect([cached("key", work), cached("key", work)]).toEqual([counted()(), counted()()]);
  expect(work).toHaveBeenCalledTimes(2);
});

test("past its size it drops what was used longest ago, and no file of the user's", () => {
  const names = ["notes.txt", "a".repeat(64), "b".repeat(64)];
  names.forEach((name, day) => {
    writeFileSync(join(folder, name), "");
    truncateSync(join(folder, name), 200 * 2 ** 20);
    utimesSync(join(folder, name), day * 86_400, day * 86_400);
  });
  cached("key", counted());
  expect(names.filter((name) => readdirSync(folder).includes(name))).toEqual([names[0], names[2]]);
});

test("a hand has the same image with the cache as without, and another with another margin", async () => {
  const hand = await loadHand("three-finger");
  const imageOf = (changes = {}) => compileHand({ ...hand, ...changes }).image;
  const [cold, warm] = [imageOf(), imageOf()];
  expect(readdirSync(folder)).not.toEqual([]);
  expect(imageOf({ guard: { ...hand.guard, margin: 0.001 } })).not.toEqual(cold);
  vi.stubEnv("KNUCKLE_CACHE", "off");
  expect([cold, warm]).toEqual([imageOf(), imageOf()]);
});

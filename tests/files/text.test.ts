import { chmodSync, existsSync, truncateSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import { MAX_FILE_BYTES, readBytes, readText } from "../../host/files/text.js";
import { didYouMean, toNumber } from "../../host/files/words.js";
import { refusal, save, SAVED_FORMS } from "./support.js";

const TEXT = "time,größe (°)\n0,1\n";

test.each(SAVED_FORMS)("reads text with %s", async (_, form) => {
  expect(await readText(save({ "a.txt": form(TEXT) }))).toBe(TEXT);
});

test("follows the encoding that XML declares", async () => {
  const xml = (encoding) => `<?xml version="1.0" encoding="${encoding}"?><a b="größe"/>`;
  expect(await readText(save({ "a.xml": Buffer.from(xml("ISO-8859-1"), "latin1") }))).toBe(xml("ISO-8859-1"));
  expect(await readText(save({ "a.xml": xml("utf-16") }))).toBe(xml("utf-16"));
  expect(await refusal(readText(save({ "a.xml": xml("runes") })))).toMatch(/a\.xml:1: the encoding "runes"/);
});

test("names the line of a legacy code page, and does not guess it", async () => {
  const path = save({ "a.txt": Buffer.from("one\ntwo\ngröße\n", "latin1") });
  expect(await refusal(readText(path))).toMatch(/a\.txt:3: .*Save the file as UTF-8/);
});

test("says why a path cannot be read", async () => {
  const path = save({ "a.txt": Buffer.from([65, 66, 67, 0, 0, 68, 69, 70]) });
  expect(await refusal(readText(path))).toMatch(/not a text file/);
  expect(await refusal(readText(`${path}.gone`))).toMatch(/a\.txt\.gone: there is no such file/);
  expect(await refusal(readText(dirname(path)))).toMatch(/is a folder/);
  truncateSync(path, MAX_FILE_BYTES + 1);
  expect(await refusal(readBytes(path))).toMatch(/over the limit of 256 MiB/);
});

test.skipIf(!process.getuid?.())("says when a file is forbidden (root may read any)", async () => {
  const path = save({ "a.txt": TEXT });
  chmodSync(path, 0);
  expect(await refusal(readText(path))).toMatch(/no permission/);
});

test("takes only decimal numbers", () => {
  expect(["1", " -.5 ", "+2.", "3E-2"].map(toNumber)).toEqual([1, -0.5, 2, 0.03]);
  for (const text of ["", " ", "0x10", "1,5", "Infinity", "NaN", "1e999", "1 2"])
    expect(toNumber(text)).toBeUndefined();
});

test("suggests a name only when one is near", () => {
  expect(didYouMean("max_speed", ["maxForce", "maxSpeed"])).toBe('Did you mean "maxSpeed"?');
  expect(didYouMean("colour", ["kp", "kd"])).toBe('Use one of "kp", "kd".');
});

test("finds the package's own files", () => {
  expect(existsSync(packagePath("host", "files", "package-root.ts"))).toBe(true);
});

// Scratch files, and a small solid written in each mesh format.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, expect } from "vitest";
import { InputError } from "../../host/files/input-error.js";
import * as vec3 from "../../host/math/vec3.js";

const root = mkdtempSync(join(tmpdir(), "knuckle-files-"));
afterAll(() => rmSync(root, { recursive: true }));

/** Writes the files into a folder of their own, and returns the path of the first. */
export function save(files) {
  // Deep enough that a search of the folders above never reaches another test's.
  const folder = join(mkdtempSync(join(root, "case-")), "home", "work");
  const paths = Object.entries(files).map(([name, content]) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  });
  return paths[0];
}

/** The message of the `InputError` that the promise must end in. */
export async function refusal(promise) {
  const outcome = await promise.catch((error) => error);
  expect(outcome).toBeInstanceOf(InputError);
  return outcome.message;
}

/** The ways that editors save the same text. */
export const SAVED_FORMS = Object.entries({
  "a byte-order mark": (text) => `\uFEFF${text}`,
  "CRLF line ends": (text) => text.replaceAll("\n", "\r\n"),
  "CR line ends": (text) => text.replaceAll("\n", "\r"),
  "UTF-16 with a mark": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  "UTF-16 with no mark": (text) => Buffer.from(text, "utf16le"),
  "big-endian UTF-16 with a mark": (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
  "big-endian UTF-16 with no mark": (text) => Buffer.from(text, "utf16le").swap16(),
});

/** A corner of a box, with its faces looking outwards. Its sides are exact in f32. */
export const CORNER = {
  points: [
    [0, 0, 0],
    [0.5, 0, 0],
    [0, 0.25, 0],
    [0, 0, 0.125],
  ],
  faces: [
    [0, 2, 1],
    [0, 1, 3],
    [0, 3, 2],
    [1, 2, 3],
  ],
  volume: (0.5 * 0.25 * 0.125) / 6,
};

export const cornerObj = (scale = 1) =>
  [
    ...CORNER.points.map((point) => `v ${point.map((value) => value * scale).join(" ")}`),
    ...CORNER.faces.map((face) => `f ${face.map((index) => index + 1).join(" ")}`),
    "",
  ].join("\n");

export function trianglesOf({ vertices, triangles }) {
  const corner = (at) => vec3.at(vertices, triangles[at]);
  return Array.from({ length: triangles.length / 3 }, (_, face) => [0, 1, 2].map((side) => corner(3 * face + side)));
}

/** Negative if the faces look inwards. */
export const volumeOf = (mesh) =>
  trianglesOf(mesh).reduce((sum, [a, b, c]) => sum + vec3.dot(a, vec3.cross(b, c)) / 6, 0);

export function expectNear(actual, expected, tolerance = 1e-12) {
  const [got, wanted] = [actual, expected].map((values) => [values].flat(3));
  expect(got).toHaveLength(wanted.length);
  expect(
    Math.max(0, ...got.map((value, index) => Math.abs(value - wanted[index]))),
    `${got} against ${wanted}`,
  ).toBeLessThanOrEqual(tolerance);
}

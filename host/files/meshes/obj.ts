// Wavefront OBJ: the faces of all its objects.
import type { Vec3 } from "../../math/types.js";
import { decodeAscii } from "../text.js";
import { parseNumber } from "../words.js";
import { pointOf, wordLines } from "./lines.js";
import { addPolygon, cornersOf, type Soup } from "./soup.js";

export function parseObj(bytes: Uint8Array, file: string): Soup {
  const soup: Soup = [];
  const points: Vec3[] = [];
  for (const line of wordLines(decodeAscii(bytes), file)) {
    const { words, place } = line;
    if (words[0] === "v") points.push(pointOf(line));
    if (words[0] !== "f") continue;
    const numbers = words.slice(1).map((word) => parseNumber(word.split("/", 1)[0], "a face's vertex", place));
    // Vertices count from 1, or back from the latest when negative.
    const indices = numbers.map((number) => (number < 0 ? points.length + number : number - 1));
    addPolygon(soup, cornersOf(points, indices, place), place);
  }
  return soup;
}

// Walks the text mesh formats a line at a time.
import type { Vec3 } from "../../math/types.js";
import { InputError, type Place } from "../input-error.js";
import { parseNumber, splitWords } from "../words.js";
import { EXPORT_AGAIN, toVec3 } from "./soup.js";

export interface Line {
  readonly words: string[];
  readonly place: Place;
}

/** The lines that hold something, less their `#` comments. A backslash at the end joins a line to the next. */
export function* wordLines(text: string, file: string): Generator<Line, undefined> {
  let words: string[] = [];
  for (let start = 0, line = 1; start < text.length; line++) {
    const feed = text.indexOf("\n", start);
    const end = feed < 0 ? text.length : feed;
    words = words.concat(splitWords(text.slice(start, end).split("#", 1)[0]));
    start = end + 1;
    if (words.at(-1) === "\\") words.pop();
    else if (words.length > 0) yield { words: words.splice(0), place: { file, line } };
  }
}

/** The point after a line's keyword. */
export function pointOf({ words, place }: Line): Vec3 {
  if (words.length < 4) throw new InputError(`a vertex needs three numbers. ${EXPORT_AGAIN}`, place);
  return toVec3(words.slice(1, 4).map((word) => parseNumber(word, "a coordinate", place)));
}

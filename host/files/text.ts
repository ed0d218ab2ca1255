// The one place that reads users' files, and decodes them however they were saved.
import { readFile, stat } from "node:fs/promises";
import { binaryKind } from "./binary.js";
import { InputError } from "./input-error.js";
import { noteInput } from "./inputs-read.js";

export const MAX_FILE_BYTES = 256 * 2 ** 20;

/** How many bytes are searched for the zeros of UTF-16 and for an XML declaration. */
const SNIFFED_BYTES = 256;

const MISSING = "there is no such file. Check the path.";
const FORBIDDEN = "you have no permission to read this file. Change its permissions, or use a copy.";
const SYSTEM_ERRORS = new Map([
  ["ENOENT", MISSING],
  ["ENOTDIR", MISSING],
  ["ENAMETOOLONG", MISSING],
  ["EACCES", FORBIDDEN],
  ["EPERM", FORBIDDEN],
]);

export async function readBytes(path: string, maxBytes = MAX_FILE_BYTES): Promise<Uint8Array> {
  const place = { file: path };
  try {
    const info = await stat(path);
    if (info.isDirectory()) throw new InputError("this is a folder. Name a file in it.", place);
    if (!info.isFile() && !info.isFIFO()) throw new InputError("this is a device or socket. Name a file.", place);
    await noteInput(path);
    // A pipe has no size until it has been read.
    const bytes = info.size > maxBytes ? undefined : await readFile(path);
    if (bytes !== undefined && bytes.length <= maxBytes) return bytes;
    throw new InputError(`the file is over the limit of ${maxBytes / 2 ** 20} MiB. Simplify or split it.`, place);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new InputError(SYSTEM_ERRORS.get(code) ?? `the file cannot be read (${message}).`, place);
  }
}

/** The file's text with no byte-order mark, and with every line ended by `\n`. */
export async function readText(path: string, maxBytes = MAX_FILE_BYTES): Promise<string> {
  return decodeText(await readBytes(path, maxBytes), path);
}

export function decodeText(bytes: Uint8Array, file: string): string {
  const wide = wideEncoding(bytes);
  const binary = binaryKind(bytes, wide !== undefined);
  if (binary !== undefined) throw new InputError(binary, { file });
  const text = decodeStrictly(bytes, wide ?? declaredEncoding(bytes) ?? "utf-8", file);
  if (text.includes("\0")) {
    const place = { file, line: lineAt(text, text.indexOf("\0")) };
    throw new InputError("this is not a text file from here on, so it may be damaged. Use another copy.", place);
  }
  return normalize(text);
}

/** For formats that mean nothing by other characters than ASCII, so that a comment may be in any code page. */
export function decodeAscii(bytes: Uint8Array): string {
  return normalize(new TextDecoder(wideEncoding(bytes) ?? "utf-8").decode(bytes));
}

const normalize = (text: string): string => text.replace(/^\uFEFF+/, "").replace(/\r(?:\r?\n)?/g, "\n");

/** The line, from 1, that holds `text[offset]`. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let end = text.indexOf("\n"); end >= 0 && end < offset; end = text.indexOf("\n", end + 1)) line++;
  return line;
}

/** UTF-16 shows by its mark or, with none, by the zero that is half of every ASCII character. */
function wideEncoding(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const [even, odd] = [0, 1].map((parity) => head.filter((byte, index) => byte === 0 && index % 2 === parity).length);
  if (Math.abs(even - odd) <= head.length / 4) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, SNIFFED_BYTES));
  const name = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']/.exec(head)?.[1];
  // A declaration that can be read a byte at a time is not in UTF-16, whatever it says.
  return name === undefined || /^utf-?(8|16)/i.test(name) ? undefined : name;
}

function decodeStrictly(bytes: Uint8Array, encoding: string, file: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    if (error instanceof RangeError) {
      throw new InputError(`the encoding "${encoding}" is unknown. Save the file as UTF-8.`, { file, line: 1 });
    }
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lineAt(lenient, lenient.indexOf("\uFFFD"));
    const cause = `this line is not valid ${encoding.toUpperCase()}, so the file's encoding is unknown`;
    throw new InputError(`${cause}. Save the file as UTF-8.`, { file, line });
  }
}

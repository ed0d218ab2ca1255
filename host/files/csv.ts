// Reads a table of numbers under a header, however a person, a spreadsheet or a script saved it.
import { CsvError, parse } from "csv-parse/sync";
import { cellsOf, type CsvHeader, parserOptions } from "./csv-header.js";
import { NumberReader } from "./csv-numbers.js";
import { InputError, type Place } from "./input-error.js";

export { type CsvHeader, findHeader } from "./csv-header.js";

const MAX_ROWS = 2_000_000;
const MAX_ROW_BYTES = 2 ** 20;

/** A spreadsheet's `#N/A`, `#REF!` or `####` starts like a comment, but its row must not vanish. */
const COMMENT_LINE = /^[ \t]*(?:#(?!N\/A|[A-Z/0]+[!?]|[A-Z#¡¿][^\s,;|]*[,;|\t] *"?[-+.\d])|"# |\/\/|%).*/gm;

export interface Rows {
  /** A number for each heading. */
  readonly rows: number[][];
  /** The line that each row is on. */
  readonly lines: number[];
}

/** The rows below the header. Blank rows and comments are passed over; any other row must be whole. */
export function readRows(text: string, file: string, header: CsvHeader): Rows {
  const { headings, delimiter } = header;
  const numbers = new NumberReader(delimiter);
  const rows: number[][] = [];
  const lines: number[] = [];
  let lastLine = header.bodyLine - 1;

  function take(record: string[], context: { lines: number }): null {
    lastLine = header.bodyLine + context.lines - 1;
    const place = { file, line: lastLine };
    const cells = cellsOf(record, delimiter);
    const width = cells.findLastIndex((cell) => cell.trim() !== "") + 1;
    if (width === 0) return null;
    if (width > headings.length || cells.length < headings.length) throw wrongWidth(width, header, place);
    if (rows.length === MAX_ROWS) throw new InputError(`the file has over ${MAX_ROWS} rows. Split or thin it.`, place);
    rows.push(headings.map((heading, column) => numbers.read(cells[column], heading, place)));
    lines.push(lastLine);
    return null;
  }

  try {
    const options = { ...parserOptions(delimiter), skip_empty_lines: true, max_record_size: MAX_ROW_BYTES };
    parse(text.slice(header.bodyOffset).replace(COMMENT_LINE, ""), { ...options, on_record: take });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause = "the row here has a quote that is out of place or never closed, or it is far too long";
    throw new InputError(`${cause}. Mend or remove it.`, { file, line: lastLine + 1 });
  }
  numbers.refuseIfAmbiguous();
  if (rows.length > 0) return { rows, lines };
  throw new InputError("there are no rows below the header. Add at least one.", { file, line: header.line });
}

function wrongWidth(width: number, { headings, line, delimiter }: CsvHeader, place: Place): InputError {
  const remedy =
    width > headings.length && delimiter === ","
      ? "If the decimals have commas, write them with points or separate the cells with semicolons."
      : "Give each column one value.";
  return new InputError(
    `this row has ${width} values, but the header on line ${line} has ${headings.length}. ${remedy}`,
    place,
  );
}

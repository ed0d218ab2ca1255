// Reads a table of numbers under a header, however a person, a spreadsheet or a script saved it.
import { CsvError, parse } from "csv-parse/sync";
import { cellsOf, type CsvHeader, parserOptions } from "./csv-header.js";
import { NumberReader, valueOf } from "./csv-numbers.js";
import { InputError, type Place } from "./input-error.js";
import { lineAt } from "./text.js";

export { type CsvHeader, findHeader } from "./csv-header.js";

export const MAX_ROWS = 2_000_000;
const MAX_ROW_BYTES = 2 ** 20;

/** A spreadsheet's `#N/A`, `#REF!` or `####` starts like a comment, but its row must not vanish. */
const COMMENT_LINE = /^[ \t]*(?:#(?!N\/A|[A-Z/0]+[!?]|[A-Z#¡¿][^\s,;|]*[,;|\t] *"?[-+.\d])|"# |\/\/|%).*/gm;

export interface Rows {
  /** A number for each heading. In a spare column it is NaN where the cell holds anything else. */
  readonly rows: number[][];
  /** The line that each row is on. */
  readonly lines: number[];
}

export interface RowOptions {
  /** The columns whose cells may hold anything. */
  readonly spare?: ReadonlySet<number>;
  /** Which rows to pass over. */
  readonly skip?: (cells: readonly string[]) => boolean;
}

/** The rows below the header, as numbers. */
export function readRows(text: string, file: string, header: CsvHeader, { spare, skip }: RowOptions = {}): Rows {
  const { headings, delimiter } = header;
  const numbers = new NumberReader(delimiter);
  const rows: number[][] = [];
  const lines: number[] = [];
  const needed = headings.findLastIndex((_, column) => !spare?.has(column)) + 1;
  let shortest: { width: number; place: Place } | undefined;
  forEachRow(text, file, header, needed, (cells, place) => {
    if (skip?.(cells)) return;
    if (cells.length < (shortest?.width ?? headings.length)) shortest = { width: cells.length, place };
    rows.push(
      headings.map((heading, column) =>
        spare?.has(column) ? (valueOf(cells[column] ?? "") ?? NaN) : numbers.read(cells[column], heading, place),
      ),
    );
    lines.push(place.line);
  });
  numbers.refuseIfAmbiguous();
  // A row may leave out its remark. If it is short of a number, there is no telling which one.
  const { width = headings.length, place = { file } } = shortest ?? {};
  if (shortest && rows.some((row) => row.slice(width).some(Number.isFinite))) throw wrongWidth(width, header, place);
  if (rows.length > 0) return { rows, lines };
  throw noRows(file, header);
}

/** Blank rows and comments are passed over. Any other row must have `needed` cells, and no more than the header. */
export function forEachRow(
  text: string,
  file: string,
  header: CsvHeader,
  needed: number,
  take: (cells: readonly string[], place: Required<Place>) => void,
): void {
  const { headings, delimiter } = header;
  const body = text.slice(header.bodyOffset);
  refuseTooManyRows(body, file, header);
  let lastLine = header.bodyLine - 1;
  let count = 0;

  function onRecord(record: string[], context: { lines: number }): null {
    lastLine = header.bodyLine + context.lines - 1;
    const place = { file, line: lastLine };
    const cells = cellsOf(record, delimiter);
    const width = cells.findLastIndex((cell) => cell.trim() !== "") + 1;
    if (width === 0) return null;
    if (width > headings.length || cells.length < needed) throw wrongWidth(width, header, place);
    take(cells, place);
    count++;
    return null;
  }

  try {
    const options = { ...parserOptions(delimiter), skip_empty_lines: true, max_record_size: MAX_ROW_BYTES };
    parse(body.replace(COMMENT_LINE, ""), { ...options, on_record: onRecord });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause = "the row here has a quote that is out of place or never closed, or it is far too long";
    throw new InputError(`${cause}. Mend or remove it.`, { file, line: lastLine + 1 });
  }
  if (count === 0) throw noRows(file, header);
}

/** Counting is far quicker than parsing. A row is a line that has a digit and is no comment. */
function refuseTooManyRows(body: string, file: string, { bodyLine }: CsvHeader): void {
  const row = /^(?![ \t]*(?:[#%]|\/\/))[^\d\n]*\d.*/gm;
  for (let count = 1; row.test(body); count++) {
    if (count <= MAX_ROWS) continue;
    const line = bodyLine + lineAt(body, row.lastIndex) - 1;
    throw new InputError(`the file has over ${MAX_ROWS} rows. Split or thin it.`, { file, line });
  }
}

const noRows = (file: string, { line }: CsvHeader): InputError =>
  new InputError("there are no rows below the header. Add at least one.", { file, line });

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

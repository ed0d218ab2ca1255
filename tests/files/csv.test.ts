import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { csvCell, csvRow, unmarkText } from "../../host/files/csv-write.js";
import { findHeader, readRows } from "../../host/files/csv.js";
import { InputError } from "../../host/files/input-error.js";

function read(text) {
  const header = findHeader(text, "t.csv", (heading) => ["a", "b"].includes(heading));
  return { headings: header.headings, ...readRows(text, "t.csv", header) };
}

describe("reading a table", () => {
  test.each([
    ["a,b\n-1.5,2\n", 2],
    ['"a","b"\n"-1,5","2"\n', 2],
    ["sep=;\na;b\n-1,500;2\n", 3],
    ["a|b\n-1.5|2\n", 2],
    ["  a     b\n -1.5   2\n", 2],
    ["a,b,\n\u22121.5,+2e0,\n", 2],
    ['The 5" hand\nRate,100\n2024\n\na,b\n-1.5,2\n', 6],
    ["% a, b\n-1.5, 2\n", 2],
    ["a,b\n#3,4\n// note\n\n-1.5,2\n# end", 5],
    ["a\tb\n\t\n-1.5\t 2\n", 3],
  ])("%j", (text, line) => {
    expect(read(text)).toEqual({ headings: ["a", "b"], rows: [[-1.5, 2]], lines: [line] });
  });

  test.each([
    ["", "t.csv: the file is empty"],
    ["1,2\n3,4\n", "t.csv:1: there is no header"],
    ["a,b\n", "t.csv:1: there are no rows"],
    ["1,2\na,b\n3,4\n", "t.csv:1: this row is above the header"],
    ["a,b\n1,2\n3\n", "t.csv:3: this row has 1 values"],
    ["a,b\n1,5,2,5\n", "t.csv:2: this row has 4 values, but the header on line 1 has 2. If the decimals have commas"],
    ["a\tb\n\t2\n", 't.csv:2: column "a" is empty'],
    ["a,b\n1,2\n#N/A,2\n", 't.csv:3: column "a" is "#N/A"'],
    ["a;b\n1;2\n#WERT!;2\n", 't.csv:3: column "a" is "#WERT!"'],
    ["a,b\n1,2\na,b\n", 't.csv:3: column "a" is "a"'],
    ["a,b\n0x10,2\n", "not a number"],
    ["a,b\nNaN,2\n", "not a number"],
    ["a,b\n1e999,2\n", "not a number"],
    ["a;b\n500;0,5\n1.000;0,6\n", 't.csv:3: "1.000" and "0,5" on line 2 mix commas and points'],
    ['a,b\n500,1\n"1,000",2\n', 't.csv:3: the comma in "1,000" could mark decimals or thousands'],
    ['a,b\n1,2\n"3,4\n5,6\n', "t.csv:3: the row here has a quote"],
  ])("refuses %j", (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  test("refuses a line that could be no header", () => {
    expect(() => read("x".repeat(100_000))).toThrow("t.csv:1: this line is over");
  });

  test("meets any text with rows or an InputError", () => {
    const piece = fc.constantFrom("a", "b", ",", ";", "\t", " ", "\n", '"', "#", "1", ".", "-");
    fc.assert(
      fc.property(fc.string({ unit: piece, maxLength: 30, size: "max" }), (text) => {
        try {
          return read(text).rows.flat().every(Number.isFinite);
        } catch (error) {
          return error instanceof InputError;
        }
      }),
      { numRuns: 500 },
    );
  });
});

describe("writing cells", () => {
  test.each([
    ["=1+1", "'=1+1"],
    ["@SUM(A1)", "'@SUM(A1)"],
    ["-x", "'-x"],
    ['a,"b"', '"a,""b"""'],
    ["0", "0"],
    [-0.1, "-0.1"],
  ])("%j is written %s", (value, cell) => expect(csvCell(value)).toBe(cell));

  test("any name reads back as itself, and none starts a formula", () => {
    const name = fc.string({ unit: fc.constantFrom(..."'=+-@\t\n\" ,;a") });
    fc.assert(
      fc.property(name, name, (first, second) => {
        const [cells] = parse(csvRow([first, second]), { trim: true });
        expect(cells.map(unmarkText)).toEqual([first, second]);
        expect(cells.filter((cell) => /^\s*[=+\-@]/.test(cell))).toEqual([]);
      }),
    );
  });
});

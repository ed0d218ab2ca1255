// All that a command says: its result on standard output, as text or one JSON document, and the rest on standard error.
import { EXIT, type Failure, statusOf } from "./failure.js";
import { printable, printableLines } from "./text.js";

/** Output is made and written this many characters at a time, so that its size does not show in memory. */
const BATCH_CHARACTERS = 65_536;

const jsonOf = (value: unknown): string => printable(JSON.stringify(value ?? null));

const isList = (value: unknown): value is Iterable<unknown> =>
  typeof value === "object" && value !== null && Symbol.iterator in value;

function* jsonPieces(document: object): Generator<string> {
  let opening = "{";
  for (const [key, value] of Object.entries(document)) {
    if (value === undefined) continue;
    yield `${opening}${jsonOf(key)}:`;
    opening = ",";
    yield* isList(value) ? listPieces(value) : [jsonOf(value)];
  }
  yield "}\n";
}

function* listPieces(items: Iterable<unknown>): Generator<string> {
  let index = 0;
  yield "[";
  for (const item of items) yield (index++ === 0 ? "" : ",") + jsonOf(item);
  yield "]";
}

function* textPieces(lines: Iterable<string>): Generator<string> {
  for (const line of lines) yield `${printable(line)}\n`;
}

export class Output {
  /** The exit status so far. */
  status: number = EXIT.success;
  readonly #warnings = new Set<string>();
  #reported = false;
  #closed = false;

  constructor(readonly json: boolean) {
    process.stdout.on("error", (error: NodeJS.ErrnoException) => this.#lose(error));
    // With nowhere left to complain, the command must still leave the hand safe.
    process.stderr.on("error", () => undefined);
  }

  /** Each goes to standard error once, and into the JSON document's `warnings`. */
  warn(messages: readonly string[]): void {
    for (const message of messages) {
      if (!this.#warnings.has(message)) this.note(`warning: ${message}`);
      this.#warnings.add(message);
    }
  }

  note(message: string): void {
    process.stderr.write(`${printableLines(message)}\n`);
  }

  /** Lines of text as things happen. With `--json` there are none. */
  say(...lines: string[]): void {
    if (!this.json) void this.write(textPieces(lines));
  }

  /** The result, in both forms. A value of `document` may be a generator, which is written as an array. */
  async report(document: object, lines: Iterable<string>, { ok = true } = {}): Promise<void> {
    if (!ok) this.status = EXIT.negative;
    this.#reported = true;
    await this.write(this.json ? jsonPieces({ ...document, warnings: [...this.#warnings] }) : textPieces(lines));
  }

  async fail(failure: Failure): Promise<void> {
    this.note(`error: ${failure.message}`);
    if (!this.#reported) await this.report({ error: failure }, []);
    this.status = statusOf(failure);
  }

  /** Standard output as it is, for a file's contents or a picture. Settles once all is written or the reader has gone. */
  async write(pieces: Iterable<string>): Promise<void> {
    let batch = "";
    for (const piece of pieces) {
      if (this.#closed) return;
      batch += piece;
      if (batch.length < BATCH_CHARACTERS) continue;
      await this.#flush(batch);
      batch = "";
    }
    if (batch !== "") await this.#flush(batch);
  }

  #flush(text: string): Promise<void> {
    return new Promise((resolve) => {
      process.stdout.write(text, (error) => {
        if (error) this.#lose(error);
        resolve();
      });
    });
  }

  /** A reader that has seen enough, such as `head`, is no error, and nor is a terminal that was closed. */
  #lose({ code = "" }: NodeJS.ErrnoException): void {
    if (this.#closed) return;
    this.#closed = true;
    if (["EPIPE", "ECONNRESET", "EIO"].includes(code)) return;
    this.note(`error: standard output cannot be written (${code}). Check that its disk has room.`);
    this.status = EXIT.badInput;
  }
}

// A file that is appended to without waiting, with a bound on what may be waiting for the disk.
import { type FileHandle, open } from "node:fs/promises";
import { InputError } from "../files/input-error.js";

const MAX_QUEUED_BYTES = 32 * 2 ** 20;
const COPY_BYTES = 2 ** 16;

const NO_FOLDER = "its folder does not exist. Make the folder, or check the path.";
const FORBIDDEN = "you have no permission to write there. Choose another folder.";
const FULL = "the disk is full. Free some space, or choose another disk.";
const SYSTEM_ERRORS = new Map([
  ["ENOENT", NO_FOLDER],
  ["ENOTDIR", NO_FOLDER],
  ["EISDIR", "it is a folder. Name a file in it."],
  ["EACCES", FORBIDDEN],
  ["EPERM", FORBIDDEN],
  ["EROFS", FORBIDDEN],
  ["ENOSPC", FULL],
  ["EDQUOT", FULL],
  ["EFBIG", "it is as large as a file there may be. Choose another disk, or record a shorter run."],
]);

function writeError(file: string, error: unknown): InputError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new InputError(`cannot write this file: ${SYSTEM_ERRORS.get(code) ?? message}`, { file });
}

export class FileSink {
  /** The bytes given so far, on the disk or not. */
  length = 0;
  /** Told of the first failure. From then on the file keeps what it has, and takes no more. */
  onFailure: ((error: InputError) => void) | undefined;
  #written = 0;
  #writing = Promise.resolve();
  #failure: InputError | undefined;

  private constructor(
    private readonly path: string,
    private readonly file: FileHandle,
  ) {}

  /** `flags` are those of `fs.open`. */
  static async create(path: string, flags: string): Promise<FileSink> {
    const file = await open(path, flags).catch((error: unknown) => Promise.reject(writeError(path, error)));
    return new FileSink(path, file);
  }

  get failed(): boolean {
    return this.#failure !== undefined;
  }

  /** Keeps `bytes` until they are written. */
  append(bytes: Uint8Array): void {
    if (this.length - this.#written > MAX_QUEUED_BYTES) {
      this.#fail(new Error("the disk cannot keep up. Choose a faster one."));
    }
    if (this.failed) return;
    this.length += bytes.length;
    this.#writing = this.#writing.then(() => this.#write(bytes));
  }

  /** Waits until all is written, and throws the failure if there has been one. */
  async drain(): Promise<void> {
    await this.#writing;
    if (this.#failure) throw this.#failure;
  }

  async copyTo(other: FileSink): Promise<void> {
    await this.drain();
    for (let at = 0; at < this.length; at += COPY_BYTES) {
      const { buffer, bytesRead } = await this.file.read(new Uint8Array(COPY_BYTES), 0, COPY_BYTES, at);
      other.append(buffer.subarray(0, bytesRead));
      await other.drain();
    }
  }

  async close(): Promise<void> {
    await this.#writing;
    await this.file.close().catch((error: unknown) => this.#fail(error));
    await this.drain();
  }

  #fail(error: unknown): void {
    if (this.#failure) return;
    this.#failure = writeError(this.path, error);
    this.onFailure?.(this.#failure);
  }

  async #write(bytes: Uint8Array): Promise<void> {
    if (!this.failed) await this.file.writeFile(bytes).catch((error: unknown) => this.#fail(error));
    this.#written += bytes.length;
  }
}

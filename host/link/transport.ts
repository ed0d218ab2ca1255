// A two-way stream of bytes to a board: a serial port, or a virtual board's stand-in for one.

export interface Transport {
  /** Sends in order and never blocks. The caller may reuse `bytes` at once. After the close it does nothing. */
  write(bytes: Uint8Array): void;
  /** Adds a listener, which may keep the bytes. It is never called from inside `write`. */
  onData(listener: (bytes: Uint8Array) => void): void;
  /** Adds a listener that is called once, with an error unless `close` was the cause. */
  onClose(listener: (error?: Error) => void): void;
  close(): Promise<void>;
}

/** The listeners of a transport, and whether it has closed. Bytes that come before any listener are lost. */
export class TransportEvents {
  readonly #dataListeners: ((bytes: Uint8Array) => void)[] = [];
  readonly #closeListeners: ((error?: Error) => void)[] = [];
  #ending: { readonly error?: Error } | undefined;

  get closed(): boolean {
    return this.#ending !== undefined;
  }

  readonly onData: Transport["onData"] = (listener) => {
    this.#dataListeners.push(listener);
  };

  readonly onClose: Transport["onClose"] = (listener) => {
    const ending = this.#ending;
    if (ending) queueMicrotask(() => listener(ending.error));
    else this.#closeListeners.push(listener);
  };

  emitData(bytes: Uint8Array): void {
    if (!this.closed) for (const listener of this.#dataListeners) listener(bytes);
  }

  emitClose(error?: Error): void {
    this.#ending ??= { error };
    for (const listener of this.#closeListeners.splice(0)) listener(error);
  }
}

// Joins the open pages to the board: it sends them frames, takes their commands, and notices when one falls silent.
import type { WebSocket } from "ws";
import type { Bench } from "../board/connect.js";
import { rowOf } from "../report/trace.js";
import type { Analyst } from "./analyst.js";
import { commandsFor, type Parts } from "./commands.js";
import { GainBook } from "./gains.js";
import { Gauges } from "./gauges.js";
import { Interlock } from "./interlock.js";
import { Objects, weighOnceEnabled } from "./objects.js";
import type { Command, Status } from "./protocol.js";
import { Viewer } from "./viewer.js";

export interface StationOptions {
  /** Seconds of silence, from the page that moves the hand or from its pendant, that stop the hand. */
  readonly pageTimeout?: number;
  /** Where a built-in hand is copied to when its gains are saved. The default is the current folder. */
  readonly saveFolder?: string;
}

export const DEFAULT_PAGE_TIMEOUT = 0.5;
const FRAME_SECONDS = 0.04;

export class Station {
  readonly #viewers = new Set<Viewer>();
  readonly #interlock: Interlock;
  readonly #gains: GainBook;
  readonly #objects: Objects;
  readonly #gauges: Gauges;
  readonly #carryOut: ReturnType<typeof commandsFor>;
  readonly #listeners: (() => void)[];
  readonly #timer = setInterval(() => this.#beat(), FRAME_SECONDS * 1000);
  readonly #mostSilentPeriods: number;
  #pendantSilentPeriods = 0;
  #lastLoss = "";

  constructor(
    private readonly bench: Bench,
    { analyst, uploads, probe }: Pick<Parts, "uploads" | "probe"> & { readonly analyst: Analyst },
    { pageTimeout = DEFAULT_PAGE_TIMEOUT, saveFolder = process.cwd() }: StationOptions,
  ) {
    const { board, connection, lockStep } = bench;
    const interlock = (this.#interlock = new Interlock(board));
    const gains = (this.#gains = new GainBook(board, analyst, saveFolder));
    const objects = (this.#objects = new Objects(board.hand, lockStep?.plant));
    this.#carryOut = commandsFor({ board, probe, interlock, gains, objects, uploads });
    this.#gauges = new Gauges(connection, (cost) => this.#viewers.forEach((viewer) => viewer.addTickCost(cost)));
    this.#mostSilentPeriods = Math.floor(pageTimeout / FRAME_SECONDS);
    this.#listeners = [
      ...(lockStep ? [weighOnceEnabled(board, lockStep.plant)] : []),
      board.onState((state) => this.#viewers.forEach((viewer) => viewer.addRow(rowOf(connection.clock.now(), state)))),
      board.onLinkLost(({ message }) => (this.#lastLoss = message)),
    ];
  }

  add(socket: WebSocket): void {
    const viewer: Viewer = new Viewer(socket, (command: Command) => {
      if (command.type === "pendant") this.#pendantSilentPeriods = 0;
      return this.#carryOut(command, viewer);
    });
    this.#viewers.add(viewer);
    socket.on("close", () => {
      this.#viewers.delete(viewer);
      this.#interlock.abandon(viewer, "The page that was moving the hand was closed");
    });
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.#gauges.close();
    for (const remove of this.#listeners) remove();
    for (const viewer of this.#viewers) viewer.close();
    await this.#interlock.cancel();
  }

  #status(): Status {
    const { state, linked } = this.bench.board;
    const { halted, motion, pendant } = this.#interlock;
    const parts = { ...this.#objects.surroundings, ...this.#gauges.status, ...this.#gains.status };
    return { state, linkError: linked ? undefined : this.#lastLoss, halted, motion, pendant, ...parts };
  }

  #beat(): void {
    const interlock = this.#interlock;
    if (interlock.pendant === "held" && ++this.#pendantSilentPeriods > this.#mostSilentPeriods) {
      interlock.setPendant("released", "The pendant fell silent");
    }
    let status: Status | undefined;
    for (const viewer of this.#viewers) {
      if (++viewer.silentPeriods > this.#mostSilentPeriods) {
        interlock.abandon(viewer, "The page that was moving the hand stopped answering");
      }
      if (viewer.wantsFrame) viewer.sendFrame((status ??= this.#status()));
    }
  }
}

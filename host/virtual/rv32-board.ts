// The `rv32` board, and any other bare-metal program, in QEMU. The UART is QEMU's standard input and output.
import { TransportEvents } from "../link/transport.js";
import { type BoardProcess, type Ending, nextLine, startGuardedProcess } from "./board-process.js";
import { QEMU } from "./toolchain.js";
import { type VirtualBoard, stoppedError } from "./virtual-board.js";

const QEMU_OPTIONS = [
  ...["-machine", "virt", "-bios", "none", "-m", "16M", "-nodefaults", "-display", "none"],
  // Makes minstret count instructions exactly, and lets an idle processor skip to the UART's next timer.
  ...["-icount", "shift=0,sleep=off"],
  ...["-chardev", "stdio,id=uart,signal=off", "-serial", "chardev:uart"],
];

/** Enough of the UART's last output to hold the line that bare_metal_fail prints. */
const TAIL_CHARACTERS = 512;

function startQemu(program: string): BoardProcess {
  return startGuardedProcess(QEMU, [...QEMU_OPTIONS, "-kernel", program]);
}

function causeOfFailure(output: string, ending: Ending | undefined): string | undefined {
  return /\nfatal: (.*)\n$/.exec(output)?.[1] ?? ending?.message;
}

/** Runs a program to its end, and returns what it printed. */
export async function runBareMetal(program: string): Promise<string> {
  const qemu = startQemu(program);
  let output = "";
  qemu.output.on("data", (bytes: Buffer) => (output += bytes.toString("latin1")));
  const ending = await qemu.ended;
  if (!ending?.succeeded) throw new Error(`${program} failed: ${causeOfFailure(output, ending) ?? "it was stopped"}`);
  return output;
}

export async function startRv32Board(program: string): Promise<VirtualBoard> {
  const events = new TransportEvents();
  let qemu: BoardProcess;
  let listening = false;

  async function boot(): Promise<void> {
    qemu = startQemu(program);
    let tail = "";
    qemu.output.on("data", (bytes: Buffer) => {
      tail = (tail + bytes.toString("latin1")).slice(-TAIL_CHARACTERS);
      events.emitData(bytes);
    });
    const failure = qemu.ended.then((ending) => {
      const error = stoppedError("rv32", causeOfFailure(tail, ending));
      if (ending) events.emitClose(error);
      return error;
    });
    if (!(await nextLine(qemu))?.startsWith("Knuckle")) throw await failure;
    listening = true;
  }

  /** As on a real board, bytes that are sent during a reset are lost. */
  function write(bytes: Uint8Array): void {
    if (listening && !events.closed) qemu.input.write(new Uint8Array(bytes));
  }

  async function reset(): Promise<void> {
    listening = false;
    await qemu.stop();
    if (events.closed) throw stoppedError("rv32");
    await boot();
  }

  function close(): Promise<void> {
    events.emitClose();
    return qemu.stop();
  }

  await boot();
  return { kind: "rv32", transport: { write, onData: events.onData, onClose: events.onClose, close }, reset, close };
}

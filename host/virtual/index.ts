// Starts a virtual board, and says which ones this machine can run.
import { InputError } from "../files/input-error.js";
import { startNodeBoard } from "./node-board.js";
import type { VirtualBoard, VirtualKind } from "./virtual-board.js";

export type { VirtualBoard, VirtualKind };

export function whyUnavailable(kind: VirtualKind): string | undefined {
  return kind === "node" ? undefined : `the ${kind} board is not built`;
}

export function defaultVirtualKind(): { kind: VirtualKind; note?: string } {
  const reason = whyUnavailable("xs");
  return reason === undefined ? { kind: "xs" } : { kind: "node", note: `Using the node board: ${reason}` };
}

export async function startVirtualBoard(kind: VirtualKind): Promise<VirtualBoard> {
  const reason = whyUnavailable(kind);
  if (reason !== undefined) throw new InputError(reason);
  return startNodeBoard();
}

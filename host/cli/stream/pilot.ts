// Carries out the requests of `knuckle stream`. Targets never switch a hand on or end its hold: only "enable" does.
import type { Board } from "../../board/board.js";
import type { Bench } from "../../board/connect.js";
import type { LiveTargets } from "../../board/live-targets.js";
import { LinkError, RefusedError } from "../../link/errors.js";
import type { Request } from "./request.js";
import { changeScene } from "./scene.js";

const ENABLE = '{"command": "enable"}';

function requireEnabled({ state }: Board): void {
  if (state.fault) {
    throw new RefusedError(`The hand has the fault "${state.fault.code}". Send {"command": "clear"}, then ${ENABLE}.`);
  }
  if (state.mode !== "enabled") throw new RefusedError(`The hand is ${state.mode}. Send ${ENABLE} first.`);
}

export function createPilot(bench: Bench): (request: Request) => Promise<void> {
  const { board } = bench;
  let live: LiveTargets | undefined;

  async function liveTargets(): Promise<LiveTargets> {
    requireEnabled(board);
    if (!live?.active) live = await board.track();
    return live;
  }

  return async (request) => {
    // Waiting for the link would save requests up, and act on them when nobody expects it.
    if (!board.linked) throw new LinkError('The link is lost. Wait for a "link" line that says it is back.');
    switch (request.command) {
      case "targets": {
        (await liveTargets()).set(request.targets);
        return;
      }
      case "tune":
        return board.tune(request.dof, request.settings);
      case "place":
      case "remove":
        changeScene(bench, request);
        return;
      case "clear":
        return board.clearFault();
      default:
        return board[request.command]();
    }
  };
}

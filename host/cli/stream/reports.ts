// The lines that `knuckle stream` writes unasked: the hand, and then its states, faults and link.
import type { Board } from "../../board/board.js";
import { type HandState, withSlowingsOf } from "../../link/telemetry.js";
import { summariseDofs } from "../hand-summary.js";
import type { JsonLines } from "../json-lines.js";

const FORMAT_VERSION = 1;

export function handLine({ hand, kind }: Board, simulated: boolean): object {
  const { name, rateHz } = hand;
  const joints = hand.joints.map((joint) => joint.name);
  return {
    type: "hand",
    version: FORMAT_VERSION,
    name,
    board: kind,
    simulated,
    rateHz,
    dofs: summariseDofs(hand),
    joints,
  };
}

/** A state goes out about `rateHz` times a second, and at each change of mode. It tells all slowing since the last. */
export function reportBoard(board: Board, lines: JsonLines, rateHz: number): void {
  const ticksApart = board.hand.rateHz / rateHz;
  const slotOf = ({ tick }: HandState): number => Math.floor(tick / ticksApart);
  let last: HandState | undefined;
  let unsent: HandState | undefined;
  let linked = true;

  function report(state: HandState): void {
    if (!linked && board.linked) lines.send({ type: "link", linked: (linked = true) });
    if (state.fault && state.fault.tick !== last?.fault?.tick) lines.send({ type: "fault", ...state.fault });
    const whole = withSlowingsOf(unsent, state);
    const line = { type: "state", ...whole, dropped: lines.dropped };
    const sent = state.mode === last?.mode ? slotOf(state) !== slotOf(last) && lines.offer(line) : lines.send(line);
    unsent = sent ? undefined : whole;
    last = state;
  }

  board.onState(report);
  board.onLinkLost(({ message }) => lines.send({ type: "link", linked: (linked = false), message }));
  report(board.state);
}

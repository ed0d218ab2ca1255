// The suite's hand. A busy machine must not look like a pulled cable to a board that runs in real time.
import { levers } from "../../../hil-tests/support/hands.js";
import { BRIDGES } from "../../../hil-tests/support/wired.js";

export const wiredLevers = levers({ wiring: BRIDGES, safety: { heartbeatTimeout: 10 } });

// Records in real time until it is killed, and prints the time of each state.
import { connect } from "../../host/board/connect.js";
import { loadHand } from "../../host/model/load.js";

const [handFile, record] = process.argv.slice(2);
const board = await connect(await loadHand(handFile), { board: "node", record, realTime: true });
board.onState(({ time }) => console.log(time));
await board.enable();
await board.wait(600);

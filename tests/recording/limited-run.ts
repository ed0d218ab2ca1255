// Records more than the process may write, and prints what happens.
import { connect } from "../../host/board/connect.js";
import { loadHand } from "../../host/model/load.js";

const [handFile, record] = process.argv.slice(2);
const board = await connect(await loadHand(handFile), { board: "node", record, onNote: console.log });
await board.enable();
await board.wait(4);
console.log(board.state.mode);
await board.close().catch((error) => console.log(String(error)));
console.log(board.state.mode);

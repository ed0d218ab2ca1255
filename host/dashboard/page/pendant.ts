// The pendant's frame: it connects to a Puck.js, has it report its button without pause, and tells the page each report.
import { Puck } from "@espruino-tools/core";
import { find, setText } from "./dom.js";
import type { PendantReport } from "./panels/pendant.js";

interface Connection {
  on(event: "data" | "close", listener: (text: string) => void): void;
}

const REPORT_MS = 50;
/**
 * Runs on the Puck, in RAM, until the link ends. \x10 turns off the echo of the line. The package's own `onPress` will
 * not do: its callback runs on the Puck, and an event at each press would not show a link that has gone silent.
 */
const PROGRAM =
  `\x10(function(){var t=setInterval(function(){Bluetooth.println(BTN.read()?"held":"released")},${REPORT_MS});` +
  `function e(){clearInterval(t);NRF.removeListener("disconnect",e)}NRF.on("disconnect",e)})()\n`;

const say = (text: string): void => setText(find("p", "puck"), text);
const tell = (report: PendantReport): void => parent.postMessage(report, location.origin);

function listen(connection: Connection): void {
  let partial = "";
  // A button that is stuck, or taped down, never counts as held.
  let hasBeenUp = false;
  connection.on("data", (text) => {
    const lines = (partial + text).split("\n");
    partial = lines.pop() ?? "";
    // Espruino's prompt may come before a report.
    for (const report of lines.map((line) => /(held|released)\s*$/.exec(line)?.[1])) {
      if (report === undefined) continue;
      hasBeenUp ||= report === "released";
      tell(hasBeenUp && report === "held" ? "held" : "released");
      say(hasBeenUp ? `Connected. The button is ${report}.` : "Connected. Let go of the button once.");
    }
  });
  connection.on("close", () => {
    tell("released");
    say("The pendant has disconnected. Connect again.");
  });
}

async function connect(): Promise<void> {
  if (!("bluetooth" in navigator)) {
    say("This browser has no Web Bluetooth. Use Chrome or Edge, with it switched on.");
    return;
  }
  if (location.hostname !== "localhost") {
    say("Open the dashboard as localhost, which the pendant's package needs.");
    return;
  }
  say("Choose Web Bluetooth, and then the Puck.js. If nothing comes of it, connect again.");
  const puck = new Puck();
  // The first question opens the package's chooser.
  await puck.getDeviceType();
  const connection = puck.UART.getConnection() as Connection | undefined;
  if (connection === undefined) {
    say("No pendant was chosen. Connect again.");
    return;
  }
  listen(connection);
  puck.quickWrite(PROGRAM);
}

// The package logs every packet, which is twenty lines a second.
console.log = (): void => undefined;
addEventListener("keydown", ({ key }) => {
  if (key === "Escape") tell("escape");
});
await connect();

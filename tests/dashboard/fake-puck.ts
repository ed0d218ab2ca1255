// A Web Bluetooth device with Nordic's UART service, which runs the lines that it is sent as a Puck.js would.

/** Runs in the page. A test sets `puck.pressed` and `puck.silent`, and calls `puck.disconnect()`. */
export function installFakePuck() {
  const UART = (part) => `6e40000${part}-b5a3-f393-e0a9-e50e24dcca9e`;
  const PACKET_BYTES = 20;
  const [device, output] = [new EventTarget(), new EventTarget()];
  const timers = new Set();
  const onDisconnect = new Set();
  const puck = {
    pressed: true,
    silent: false,
    timers,
    disconnect() {
      for (const listener of onDisconnect) listener();
      device.dispatchEvent(new Event("gattserverdisconnected"));
    },
  };

  function println(text) {
    const bytes = new TextEncoder().encode(`${text}\r\n`);
    // In pieces, so that a report must be put together again.
    for (let at = 0; at < bytes.length && !puck.silent; at += 4) {
      output.value = new DataView(bytes.slice(at, at + 4).buffer);
      output.dispatchEvent(new Event("characteristicvaluechanged"));
    }
  }

  const globals = {
    Bluetooth: { println },
    BTN: { read: () => puck.pressed },
    NRF: {
      on: (_, listener) => onDisconnect.add(listener),
      removeListener: (_, listener) => onDisconnect.delete(listener),
    },
    process: { env: { CONSOLE: "Bluetooth", BOARD: "PUCKJS" } },
    setInterval: (work, ms) => [...timers.add(setInterval(work, ms))].at(-1),
    clearInterval: (timer) => timers.delete(timer) && clearInterval(timer),
  };
  // The page's policy forbids eval, so the test runs each line for the device.
  Object.assign(window, { puck, puckGlobals: globals });

  let typed = "";
  const input = {
    async writeValue(buffer) {
      if (buffer.byteLength > PACKET_BYTES) throw new Error("The packet is too long.");
      const lines = (typed + new TextDecoder().decode(buffer)).split("\n");
      typed = lines.pop();
      for (const line of lines) setTimeout(() => window.runOnPuck(line.replace("\x10", "")));
    },
  };
  output.startNotifications = async () => output;
  const service = { getCharacteristic: async (id) => ({ [UART(2)]: input, [UART(3)]: output })[id] };
  const server = { getPrimaryService: async (id) => (id === UART(1) ? service : undefined), disconnect() {} };
  Object.assign(device, { name: "Puck.js 1234", gatt: { connect: async () => server } });
  Object.defineProperty(navigator, "bluetooth", { value: { requestDevice: async () => device } });
}

export function connectFakePuck(page) {
  return page.exposeBinding("runOnPuck", ({ frame }, line) =>
    frame.evaluate(`{ const { Bluetooth, BTN, NRF, process, setInterval, clearInterval } = puckGlobals;
      ${line.replace("eval(process.env.CONSOLE)", "puckGlobals[process.env.CONSOLE]")} }`),
  );
}

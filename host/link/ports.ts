// Lists the serial ports, with those that are likely to be an ESP32 first.
import { readdirSync } from "node:fs";

export interface PortInfo {
  readonly path: string;
  /** The USB bridge, if it is one that ESP32 boards use. */
  readonly bridge?: string;
  readonly manufacturer?: string;
  readonly serialNumber?: string;
}

/** A port as the system reports it. The vendor is a USB ID in hexadecimal. */
type SystemPort = Omit<PortInfo, "bridge"> & { readonly vendorId?: string };

/** By USB vendor, likeliest first. FTDI is last because servo adapters use it too. */
const BRIDGES = new Map([
  ["303a", "Espressif USB"],
  ["10c4", "Silicon Labs CP210x"],
  ["1a86", "WCH CH340 or CH9102"],
  ["0403", "FTDI"],
]);

export function rankPorts(ports: readonly SystemPort[]): PortInfo[] {
  const order = [...BRIDGES.values(), undefined];
  return ports
    .map(({ path, vendorId = "", manufacturer, serialNumber }) => {
      return { path, bridge: BRIDGES.get(vendorId.toLowerCase()), manufacturer, serialNumber };
    })
    .sort(
      (a, b) =>
        order.indexOf(a.bridge) - order.indexOf(b.bridge) || a.path.localeCompare(b.path, "en", { numeric: true }),
    );
}

function usbPortsInDev(): SystemPort[] {
  return readdirSync("/dev")
    .filter((name) => /^tty(USB|ACM)\d+$/.test(name))
    .map((name) => ({ path: `/dev/${name}` }));
}

export async function listPorts(): Promise<PortInfo[]> {
  const { SerialPort } = await import("serialport");
  try {
    return rankPorts(await SerialPort.list());
  } catch (error) {
    // On Linux serialport asks udevadm, which containers and small systems lack.
    if (process.platform === "linux") return rankPorts(usbPortsInDev());
    throw error;
  }
}

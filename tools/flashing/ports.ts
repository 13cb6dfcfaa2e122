import { readdir, readFile, realpath } from "node:fs/promises";
import { join } from "node:path";

/** A serial port, with what its USB device says of itself. The IDs are in hex. */
export interface PortInfo {
  readonly path: string;
  readonly vendorId?: string;
  readonly productId?: string;
  readonly manufacturer?: string;
  readonly serialNumber?: string;
}

// As in usb-descriptors.c.
const OUR_IDS = "2e8a:000a";
export const OUR_NAME = "xs-gdbstub";

function attribute(folder: string, name: string): Promise<string | undefined> {
  return readFile(join(folder, name), "utf8").then(
    (text) => text.trim(),
    () => undefined,
  );
}

async function describeLinuxPort(ttys: string, name: string): Promise<PortInfo[]> {
  const device = await realpath(join(ttys, name, "device")).catch(() => undefined);
  // Consoles have no device, and type 0 is a placeholder for a UART that is not fitted.
  if (device === undefined || (await attribute(join(ttys, name), "type")) === "0") return [];
  const path = `/dev/${name}`;
  // A CDC port's device is a USB interface. An adapter's lies one level below that.
  for (const usb of [join(device, ".."), join(device, "../..")]) {
    const [vendorId, productId, manufacturer, serialNumber] = await Promise.all(
      ["idVendor", "idProduct", "manufacturer", "serial"].map((key) => attribute(usb, key)),
    );
    if (vendorId !== undefined) return [{ path, vendorId, productId, manufacturer, serialNumber }];
  }
  return [{ path }];
}

/** Reads sysfs, because serialport asks udevadm, which containers and small systems lack. */
export async function listLinuxPorts(ttys = "/sys/class/tty"): Promise<PortInfo[]> {
  const names = await readdir(ttys).catch(() => []);
  return (await Promise.all(names.map((name) => describeLinuxPort(ttys, name)))).flat();
}

export async function listPorts(): Promise<PortInfo[]> {
  if (process.platform === "linux") return listLinuxPorts();
  const { SerialPort } = await import("serialport");
  // On macOS, opening the dial-in name would wait for a carrier.
  return (await SerialPort.list()).map((port) => ({
    ...port,
    path: port.path.replace("/dev/tty.", "/dev/cu."),
  }));
}

/** The listed port that `device` names, perhaps through a link such as those in /dev/serial/by-id. */
export async function findPort(
  device: string,
  ports: readonly PortInfo[],
): Promise<PortInfo | undefined> {
  const target = await realpath(device).catch(() => device);
  return ports.find(({ path }) => path === target);
}

function usbIds({ vendorId, productId }: PortInfo): string {
  return vendorId ? `${vendorId}:${productId}`.toLowerCase() : "";
}

/** Whether the port is our firmware's. Windows gives the maker of the driver, so it cannot tell. */
export function hasOurFirmware(port: PortInfo): "yes" | "maybe" | "no" {
  const { manufacturer = "" } = port;
  if (usbIds(port) !== OUR_IDS) return "no";
  if (manufacturer === OUR_NAME) return "yes";
  return manufacturer === "" || manufacturer === "Microsoft" ? "maybe" : "no";
}

const MARKS = { yes: "*", maybe: "?", no: " " };

/** One line for each port, in order. `*` marks our firmware, and `?` a Pico that may have it. */
export function formatPorts(ports: readonly PortInfo[]): string[] {
  const width = Math.max(...ports.map(({ path }) => path.length));
  const sorted = ports.toSorted((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
  return sorted.map((port) => {
    const { path, manufacturer = "", serialNumber = "" } = port;
    const names = `${manufacturer}  ${serialNumber}`.replace(/\p{Cc}/gu, " ");
    return `${MARKS[hasOurFirmware(port)]} ${path.padEnd(width)}  ${usbIds(port)}  ${names}`.trimEnd();
  });
}

import { CheckedPacket, UncheckedPacket } from "xs-gdbstub";
import type { VirtualPico } from "../host-sim/platforms/pico/virtual-pico.js";

const TIMEOUT_NANOS = 5e9;

/** Sends gdb's packets to a virtual Pico in simulated time, each as soon as the last is answered. */
export class BoardClient {
  bytesSent = 0;
  bytesReceived = 0;
  readonly packetSize: number;
  #acks = true;

  constructor(readonly pico: VirtualPico) {
    pico.port.open = true;
    const features = this.request("qSupported:swbreak+;hwbreak+;vContSupported+");
    this.packetSize = parseInt(/PacketSize=(\w+)/.exec(features)![1], 16);
    if (features.includes("QStartNoAckMode+")) {
      this.request("QStartNoAckMode");
      this.#acks = false;
    }
  }

  /** Sends a request, and does not wait. */
  send(data: string | Uint8Array): void {
    this.#send(CheckedPacket.fromData("packet", data).encode());
  }

  /** Returns the text of the reply. It throws on a nack, since nothing may be lost. */
  request(data: string | Uint8Array): string {
    this.send(data);
    return this.#receive();
  }

  /** Returns what a `monitor` command prints. */
  monitor(command: string): string {
    let text = "";
    let reply = this.request(`qRcmd,${Buffer.from(command).toString("hex")}`);
    for (; reply !== "OK"; reply = this.#receive()) text += Buffer.from(reply.slice(1), "hex");
    return text;
  }

  #receive(): string {
    const { port } = this.pico;
    const received: number[] = [];
    const isWhole = (): boolean => received.at(-3) === "#".charCodeAt(0);
    const answered = this.pico.run(TIMEOUT_NANOS, () => {
      while (port.fromBoard.length > 0 && !isWhole()) received.push(port.fromBoard.shift()!);
      return isWhole();
    });
    const text = Buffer.from(received).toString("latin1");
    const body = /^\+*\$([^#]*)#..$/.exec(text)?.[1];
    if (!answered || body === undefined) throw new Error(`The board answered "${text}"`);
    this.bytesReceived += received.length;
    if (this.#acks) this.#send(Buffer.from("+"));
    const reply = UncheckedPacket.received(
      "packet",
      Buffer.from(body, "latin1"),
      text.slice(-2),
      true,
    );
    return Buffer.from(reply.data).toString("latin1");
  }

  /** Writes in packets that are as long as the stub allows, as `load` does. */
  write(address: number, bytes: Uint8Array): void {
    const room = this.packetSize - "$X20000000,fff:#00".length;
    for (let start = 0, end = 0; start < bytes.length; start = end) {
      for (let used = 0; end < bytes.length && used < room - 1; end++) {
        used += "#$}*".includes(String.fromCharCode(bytes[end])) ? 2 : 1;
      }
      const header = `X${(address + start).toString(16)},${(end - start).toString(16)}:`;
      const reply = this.request(Buffer.concat([Buffer.from(header), bytes.subarray(start, end)]));
      if (reply !== "OK") throw new Error(`A write was answered with ${reply}`);
    }
  }

  /** Reads in hex, as gdb 13 does. */
  read(address: number, length: number): Buffer {
    let hex = "";
    while (hex.length < length * 2) {
      const done = hex.length / 2;
      const count = Math.min(length - done, this.packetSize / 2);
      const reply = this.request(`m${(address + done).toString(16)},${count.toString(16)}`);
      if (!/^([0-9a-f]{2})+$/.test(reply)) throw new Error(`A read was answered with ${reply}`);
      hex += reply;
    }
    return Buffer.from(hex, "hex");
  }

  #send(bytes: Uint8Array): void {
    this.pico.port.toBoard.push(...bytes);
    this.bytesSent += bytes.length;
  }
}

import { ByteView } from "../../src/bytes/byte-view.js";
import { createFramer, Token } from "../../src/wire/framer.js";
import { CheckedPacket, UncheckedPacket } from "../../src/wire/packet.js";
import type { Line } from "./line.js";
import { openTcp } from "./socket-line.js";

const MAX_PACKET_LENGTH = 256 * 1024;
const ACK = Buffer.from("+");
const NACK = Buffer.from("-");
const NO_ACK_REQUEST = CheckedPacket.fromData("packet", "QStartNoAckMode");
const OK = CheckedPacket.fromData("packet", "OK");
const TOO_LONG = CheckedPacket.fromData("packet", "E01");

/**
 * Hands you a debugger's packets one by one and sends yours, for when you handle the protocol
 * yourself. It does the framing, checksums, acknowledgements and retransmission.
 */
export class PacketServer {
  readonly #body = new ByteView(new Uint8Array(MAX_PACKET_LENGTH));
  readonly #input = new ByteView(new Uint8Array(4096), 0, 0);
  readonly #framer = createFramer(this.#body);
  #unsent: Uint8Array = new Uint8Array(0);
  #unacked: Uint8Array | undefined;
  #acks = true;
  #noAckRequested = false;
  #arrived: CheckedPacket | "interrupt" | undefined;
  #ended = false;
  readonly #waiters: (() => void)[] = [];

  /** Serves on a TCP port, with the defaults of `openTcp`. */
  static async listen(port?: number, host?: string): Promise<PacketServer> {
    return new PacketServer(await openTcp(port, host));
  }

  constructor(
    /** The line that it serves on. Close that to stop. */
    readonly line: Line,
  ) {
    const pump = (): void => this.#pump();
    line.listen({
      onReadable: pump,
      onWritable: pump,
      onHangup: () => this.#forget(),
      onQuiet: pump,
    });
    void line.closed.then(() => {
      this.#ended = true;
      this.#wake();
    });
  }

  /** The next good packet, `"interrupt"` for Ctrl-C, or `undefined` once the line has closed. */
  async nextPacket(): Promise<CheckedPacket | "interrupt" | undefined> {
    while (!this.#arrived && !this.#ended) {
      await new Promise<void>((resolve) => this.#waiters.push(resolve));
    }
    const arrived = this.#arrived;
    this.#arrived = undefined;
    this.#pump();
    return arrived;
  }

  /** Sends a packet, and again if the client asks. `OK` to `QStartNoAckMode` turns acks off. */
  dispatch(packet: CheckedPacket | UncheckedPacket): void {
    const frame = packet.encode();
    if (packet.kind === "packet") {
      this.#unacked = this.#acks ? frame : undefined;
      if (this.#noAckRequested && OK.equals(packet)) this.#acks = false;
    }
    this.#send(frame);
  }

  #send(bytes: Uint8Array): void {
    const all = Buffer.concat([this.#unsent, bytes]);
    this.#unsent = all.subarray(this.line.write(all, 0, all.length));
  }

  /** Reads no further than one packet ahead, and not at all while the client takes nothing. */
  #pump(): void {
    const input = this.#input;
    if (this.#unsent.length > 0) this.#send(new Uint8Array(0));
    while (!this.#arrived && this.#unsent.length === 0) {
      if (input.start === input.end) {
        input.start = 0;
        input.end = this.line.read(input.bytes, 0, input.bytes.length);
        if (input.end === 0) return;
      }
      this.#handle(this.#framer.feed(input));
    }
    if (this.#arrived) this.#wake();
  }

  #handle(token: Token): void {
    if (token === Token.Ack) this.#unacked = undefined;
    else if (token === Token.Nack && this.#unacked) this.#send(this.#unacked);
    else if (token === Token.Interrupt) this.#arrived = "interrupt";
    else if (token === Token.BadChecksum && this.#acks) this.#send(NACK);
    else if (token === Token.Frame || token === Token.Oversized) {
      this.#unacked = undefined;
      if (this.#acks) this.#send(ACK);
      if (token === Token.Oversized) return this.dispatch(TOO_LONG);
      const body = this.#body.bytes.subarray(0, this.#body.end);
      const checksum = String.fromCharCode(...this.#framer.checksum);
      const packet = UncheckedPacket.received("packet", body, checksum, false);
      this.#arrived = CheckedPacket.assumeChecked(packet);
      this.#noAckRequested = Buffer.compare(NO_ACK_REQUEST.data, packet.data) === 0;
    }
  }

  #wake(): void {
    for (const resolve of this.#waiters.splice(0)) resolve();
  }

  #forget(): void {
    this.#framer.reset();
    this.#input.start = this.#input.end;
    this.#unsent = new Uint8Array(0);
    this.#unacked = undefined;
    this.#acks = true;
    this.#noAckRequested = false;
  }
}

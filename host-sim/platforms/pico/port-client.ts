import { CheckedPacket, UncheckedPacket } from "../../../src/wire/packet.js";
import { BoardFailure } from "../board-failure.js";
import { explainLockup } from "./lockup.js";
import type { VirtualPico } from "./virtual-pico.js";

const CTRL_C = 3;
/** An app's `monitor` command may wait for 5 s. */
const LONGEST_REQUEST_NANOS = 12e9;

/** The least of a debugger, on a virtual Pico's USB port and in its time. */
export class PortClient {
  /** Takes the bytes of console output. */
  onOutput: (bytes: Buffer) => void = () => {};
  readonly #pico: VirtualPico;
  readonly #chip: VirtualPico["chip"];
  readonly #replies: string[] = [];
  #received = "";

  /** Attaches, once the firmware has started. */
  constructor(pico: VirtualPico) {
    this.#pico = pico;
    this.#chip = pico.chip;
    pico.port.open = true;
    this.request("qSupported:swbreak+");
    this.#write("+");
    this.request("QStartNoAckMode");
    this.#write("+");
  }

  send(data: string): void {
    this.#write(CheckedPacket.fromData("packet", data).encode());
  }

  interrupt(): void {
    this.#write(Uint8Array.of(CTRL_C));
  }

  /** Runs the Pico until a reply comes, which it returns, or for `nanos`, or until `done`. */
  nextReply(nanos: number, done: () => boolean = () => false): string | undefined {
    const pico = this.#pico;
    pico.run(nanos, () => {
      if (pico.port.fromBoard.length > 0) this.#read();
      return this.#replies.length > 0 || pico.chip !== this.#chip || done();
    });
    const failure = pico.chip === this.#chip ? explainLockup(pico) : "the Pico restarted.";
    if (failure) throw new BoardFailure(failure);
    return this.#replies.shift();
  }

  request(data: string): string {
    this.send(data);
    const reply = this.nextReply(LONGEST_REQUEST_NANOS);
    if (reply === undefined) throw new BoardFailure("the Pico's stub did not answer.");
    return reply;
  }

  /** Runs a `monitor` command, and gives what was printed meanwhile. */
  monitor(command: string): { output: Buffer; succeeded: boolean } {
    const { onOutput } = this;
    const pieces: Buffer[] = [];
    this.onOutput = (bytes) => pieces.push(bytes);
    try {
      const succeeded = this.request(`qRcmd,${Buffer.from(command).toString("hex")}`) === "OK";
      return { output: Buffer.concat(pieces), succeeded };
    } finally {
      this.onOutput = onOutput;
    }
  }

  #write(data: Uint8Array | string): void {
    const { port, cable } = this.#pico;
    port.toBoard.push(...Buffer.from(data));
    cable.poll();
  }

  #read(): void {
    const { port, cable } = this.#pico;
    this.#received += Buffer.from(port.fromBoard.splice(0)).toString("latin1");
    cable.poll();
    for (const [whole, body, sum] of this.#received.matchAll(/[^$]*\$([^#]*)#(..)/gy)) {
      this.#received = this.#received.slice(whole.length);
      const packet = UncheckedPacket.received("packet", Buffer.from(body, "latin1"), sum, true);
      const data = Buffer.from(packet.data).toString("latin1");
      if (/^O([\da-f]{2})+$/.test(data)) this.onOutput(Buffer.from(data.slice(1), "hex"));
      else this.#replies.push(data);
    }
  }
}

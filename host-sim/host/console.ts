import { InputQueue } from "./input-queue.js";

export type Channel = "stdout" | "stderr" | `uart${number}`;

/** Where the program's console leads. */
export interface Terminal {
  write(channel: Channel, bytes: Uint8Array): void;
  /** The program could use input and none is queued. Answer with `feed` or `end`, now or later. */
  requestInput(stdin: InputQueue): void;
  /** Whether a person is at the other end. */
  isInteractive(stream: Channel | "stdin"): boolean;
  /** Makes what comes next on stderr start a line of its own. */
  endLine?(): void;
}

const BUFFER_SIZE = 16 * 1024;
const TAIL = { bytes: 2048, lines: 20 };

/** The guest's buffered output, and its queued input. */
export class GuestConsole {
  /** Called when input, or its end, has come. */
  onInput: () => void = () => {};
  readonly #output = Buffer.allocUnsafe(BUFFER_SIZE);
  #outputLength = 0;
  #channel: Channel = "stdout";
  #tail = Buffer.alloc(0);
  readonly #uartInputs: InputQueue[];
  readonly stdin: InputQueue;

  constructor(readonly terminal: Terminal) {
    this.stdin = new InputQueue(
      () => this.onInput(),
      () => terminal.requestInput(this.stdin),
    );
    this.#uartInputs = [this.stdin];
  }

  /** The last lines that the program has written, on all channels together. */
  get lastOutput(): string {
    return this.#tail.toString().trimEnd().split(/\r?\n/).slice(-TAIL.lines).join("\n");
  }

  /** UART0 shares its input with semihosting's stdin. */
  uartInput(uart: number): InputQueue {
    this.#uartInputs[uart] ??= new InputQueue(() => this.onInput());
    return this.#uartInputs[uart];
  }

  put(channel: Channel, byte: number): void {
    if (channel !== this.#channel || this.#outputLength === BUFFER_SIZE) this.flush();
    this.#channel = channel;
    this.#output[this.#outputLength++] = byte;
  }

  write(channel: Channel, bytes: Uint8Array): void {
    for (let index = 0; index < bytes.length; index++) this.put(channel, bytes[index]);
  }

  /** A line from the simulator, which is no part of the program's output. */
  warn(text: string): void {
    this.flush();
    this.terminal.endLine?.();
    this.terminal.write("stderr", Buffer.from(`xs-gdbstub: warning: ${text}\n`));
  }

  flush(): void {
    if (this.#outputLength === 0) return;
    const bytes = Buffer.from(this.#output.subarray(0, this.#outputLength));
    this.#outputLength = 0;
    this.#tail = Buffer.concat([this.#tail, bytes.subarray(-TAIL.bytes)]).subarray(-TAIL.bytes);
    this.terminal.write(this.#channel, bytes);
  }
}

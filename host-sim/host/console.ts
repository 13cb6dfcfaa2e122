export type Channel = "stdout" | "stderr" | "uart";

/** Where the guest's console leads. */
export interface Terminal {
  write(channel: Channel, bytes: Uint8Array): void;
  /** The guest could use input and none is queued. Answer with `feed` or `end`, now or later. */
  requestInput(console: GuestConsole): void;
}

const BUFFER_SIZE = 16 * 1024;

/** The guest's buffered output, and its queued input, which the UART and semihosting share. */
export class GuestConsole {
  /** Called when input, or its end, has come. */
  onInput: () => void = () => {};
  readonly #output = Buffer.allocUnsafe(BUFFER_SIZE);
  #outputLength = 0;
  #channel: Channel = "stdout";
  /** What was given back, next piece last, and then what came from the terminal. */
  readonly #returned: Uint8Array[] = [];
  #input: Uint8Array = new Uint8Array(0);
  #ended = false;
  readonly #terminal: Terminal;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  put(channel: Channel, byte: number): void {
    if (channel !== this.#channel || this.#outputLength === BUFFER_SIZE) this.flush();
    this.#channel = channel;
    this.#output[this.#outputLength++] = byte;
  }

  write(channel: Channel, bytes: Uint8Array): void {
    for (let index = 0; index < bytes.length; index++) this.put(channel, bytes[index]);
  }

  flush(): void {
    if (this.#outputLength === 0) return;
    const bytes = Buffer.from(this.#output.subarray(0, this.#outputLength));
    this.#outputLength = 0;
    this.#terminal.write(this.#channel, bytes);
  }

  get hasInput(): boolean {
    return this.#input.length > 0 || this.#returned.length > 0;
  }

  /** Asks for input if none is queued. True if `take` now has an answer: bytes, or the end. */
  poll(): boolean {
    if (!this.hasInput && !this.#ended) this.#terminal.requestInput(this);
    return this.hasInput || this.#ended;
  }

  /** Removes up to `most` bytes of input, or else its end: on a terminal, more may follow. */
  take(most: number): Uint8Array {
    this.#ended &&= this.hasInput;
    const returned = this.#returned.pop();
    const source = returned ?? this.#input;
    if (returned) this.giveBack(returned.subarray(most));
    else this.#input = source.subarray(most);
    return Uint8Array.from(source.subarray(0, most));
  }

  /** Puts input back in front of the queue, because the future that read it was abandoned. */
  giveBack(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#returned.push(bytes);
  }

  feed(bytes: Uint8Array): void {
    this.#input = Buffer.concat([this.#input, bytes]);
    this.onInput();
  }

  end(): void {
    this.#ended = true;
    this.onInput();
  }
}

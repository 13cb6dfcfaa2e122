import type { Uart } from "../../src/wire/uart.js";

/** An open line to a debugger. Give it to a stub as its `uart`. It serves one client at a time. */
export interface Line extends Uart {
  /** What follows `target remote` in gdb, such as `127.0.0.1:1234` or `/dev/pts/3`. */
  readonly address: string;
  /** Settles when the line has ended: by `close`, or at the end of stdin. */
  readonly closed: Promise<void>;
  /** Sends what is still queued, as far as the client takes it, and frees the port or device. */
  close(): Promise<void>;
  /** @internal Hangs up on the client. Only a reliable line can tell its client so. */
  dropClient?(): void;
}

/** The computer's serial port: what its driver holds between the client and the cable. */
export class HostPort {
  /** Each queue takes about this much. A USB device is then made to wait. */
  static readonly CAPACITY = 4096;
  readonly toBoard: number[] = [];
  readonly fromBoard: number[] = [];
  /** Whether a client has the port open, which raises DTR and RTS. */
  open = false;
  /** How often it was closed, so that a link notices even if the next client is already there. */
  closings = 0;
  readonly #finishesSending: boolean;

  /** A UART always finishes sending. A USB device could hold the last client's bytes up for ever. */
  constructor(finishesSending: boolean = false) {
    this.#finishesSending = finishesSending;
  }

  /** Closes the port, dropping what its client left unread. */
  close(): void {
    this.open = false;
    this.closings++;
    this.fromBoard.length = 0;
    if (!this.#finishesSending) this.toBoard.length = 0;
  }
}

/** A cable between the port and the chip. */
export interface Cable {
  /** True while something is on its way. Simulated time need not wait for the wall clock then. */
  readonly busy: boolean;
  /** Call this after a change to the port. */
  poll(): void;
}

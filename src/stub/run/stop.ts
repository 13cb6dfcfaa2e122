import type { ByteView } from "../../bytes/byte-view.js";
import { Address, copyAddress } from "../address.js";
import { Signal } from "../signal.js";

/** The stop replies `T`, `W`, `X`, `w` and `N`. */
export const enum StopKind {
  Signal,
  ProcessExited,
  ProcessTerminated,
  ThreadExited,
  NoResumed,
}

/** What follows a stop's reason. */
export const enum Detail {
  None,
  /** `value`, as a number. */
  Value,
  /** `value`, as a thread of `valueProcess`. */
  Thread,
  Address,
  /** `text`, in hex. */
  Text,
}

/** A stop as all but its own methods see it. */
export type Stop = Readonly<StopRecord>;

/** One stop, kept until the debugger has heard of it. */
export class StopRecord {
  kind = StopKind.Signal;
  /** The signal or exit code. */
  code: number = Signal.TRAP;
  thread = 1;
  process = 1;
  /** Such as `swbreak:`, or empty. */
  reason = "";
  detail = Detail.None;
  value = 0;
  valueProcess = 0;
  readonly address = new Address();
  text?: ByteView;

  set(kind: StopKind, code: number, thread: number, process: number, reason: string): Stop {
    this.kind = kind;
    this.code = code & 0xff;
    this.thread = thread;
    this.process = process;
    this.reason = reason;
    this.detail = Detail.None;
    return this;
  }

  inProcess(process: number): Stop {
    this.process = process;
    return this;
  }

  withValue(value: number): Stop {
    this.detail = Detail.Value;
    this.value = value;
    return this;
  }

  withThread(thread: number, process: number): Stop {
    this.detail = Detail.Thread;
    this.value = thread;
    this.valueProcess = process;
    return this;
  }

  withAddress(address: Address): Stop {
    this.detail = Detail.Address;
    copyAddress(address, this.address);
    return this;
  }

  withText(text: ByteView): Stop {
    this.detail = Detail.Text;
    this.text = text;
    return this;
  }

  clearReason(): void {
    this.reason = "";
  }

  endsProcess(): boolean {
    return this.kind === StopKind.ProcessExited || this.kind === StopKind.ProcessTerminated;
  }
}

import type { ByteView } from "../../bytes/byte-view.js";
import type { Reply } from "../../wire/reply.js";
import { Address } from "../address.js";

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

/** One stop, kept until the debugger has heard of it. */
export class Stop {
  kind = StopKind.Signal;
  /** The signal or exit code. */
  code = 5;
  thread = 1;
  process = 1;
  /** Such as `swbreak:`, or empty. */
  reason = "";
  detail = Detail.None;
  value = 0;
  valueProcess = 0;
  readonly address = new Address();
  text?: ByteView;
}

export function endsProcess(stop: Stop): boolean {
  return stop.kind === StopKind.ProcessExited || stop.kind === StopKind.ProcessTerminated;
}

export function putAddress(reply: Reply, address: Address): Reply {
  const { low, high, third, fourth } = address;
  if (fourth) reply.number(fourth);
  if (fourth || third) reply.number(third, fourth ? 8 : 1);
  if (fourth || third || high) reply.number(high, fourth || third ? 8 : 1);
  return reply.number(low, fourth || third || high ? 8 : 1);
}

import { putAddress } from "../address.js";
import { putRegister } from "../registers.js";
import type { Session } from "../session.js";
import { Detail, StopKind, type Stop } from "./stop.js";
import type { ThreadIds } from "./thread-ids.js";

/** Writes stop replies. */
export interface StopWriter {
  /** Adds the stop to the reply. */
  put(stop: Stop): void;
  /** Takes the result of `registerLabels` for another numbering. */
  setRegisterLabels(labels: readonly string[]): void;
  /** `annotate` adds fields to each `T` reply. */
  setAnnotator(annotate: (stop: Stop) => void): void;
}

/** A stop must always fit its reply, so registers are left out and text is cut to make room. */
const MAX_REASON_LENGTH = 48;

/** What a stop reply puts before each register's value. */
export function registerLabels(numbers: readonly number[]): string[] {
  return numbers.map((number) => `;${number.toString(16).padStart(2, "0")}:`);
}

export function createStopWriter(session: Session, ids: ThreadIds): StopWriter {
  const { reply, layout } = session;
  const expedited = layout.registers.flatMap((register, index) =>
    register.role || register.inStopReply ? [index] : [],
  );
  const lastRegisterEnd = reply.limit - MAX_REASON_LENGTH;
  let labels: readonly string[] = registerLabels(layout.numbers);
  let annotator: ((stop: Stop) => void) | undefined;

  function putDetail(stop: Stop): void {
    if (stop.detail === Detail.Value) reply.number(stop.value);
    else if (stop.detail === Detail.Thread) ids.put(stop.value, stop.valueProcess);
    else if (stop.detail === Detail.Address) putAddress(reply, stop.address);
    else if (stop.detail === Detail.Text && stop.text) {
      const { bytes, start, length } = stop.text;
      reply.hexBytes(session.viewOf(bytes, start, Math.min(length, (reply.room - 1) >> 1)));
    }
  }

  /** `T signal thread:id;number:value…;reason:detail;` */
  function putSignal(stop: Stop): void {
    const target = session.target;
    reply.text("T").number(stop.code, 2).text("thread:");
    ids.put(stop.thread, stop.process);
    for (let at = 0, count = expedited.length; at < count; at++) {
      const index = expedited[at];
      const mark = reply.end;
      reply.text(labels[index]);
      const failure = putRegister(session, target, index, stop.thread);
      if (failure || reply.end > lastRegisterEnd) reply.end = mark;
    }
    if (stop.reason !== "") {
      reply.text(";").text(stop.reason);
      putDetail(stop);
    }
    reply.text(";");
    annotator?.(stop);
  }

  return {
    put(stop) {
      if (stop.kind === StopKind.Signal) putSignal(stop);
      else if (stop.kind === StopKind.NoResumed) reply.text("N");
      else if (stop.kind === StopKind.ThreadExited) {
        reply.text("w").number(stop.code, 2).text(";");
        ids.put(stop.thread, stop.process);
      } else {
        reply.text(stop.kind === StopKind.ProcessExited ? "W" : "X").number(stop.code, 2);
        if (ids.withProcess) reply.text(";process:").number(stop.process);
      }
    },
    setRegisterLabels(next) {
      labels = next;
    },
    setAnnotator(annotate) {
      annotator = annotate;
    },
  };
}

import { putRegister } from "../registers.js";
import type { Runner } from "./runner.js";
import { Detail, putAddress, StopKind, type Stop } from "./stop.js";

/** A stop must always fit its reply, so registers are left out and text is cut to make room. */
const MAX_REASON_LENGTH = 48;

export function registerLabels(numbers: readonly number[]): string[] {
  return numbers.map((number) => `;${number.toString(16).padStart(2, "0")}:`);
}

/** Makes the function that adds a stop to the reply. */
export function stopWriter(runner: Runner): (stop: Stop) => void {
  const { session, ids } = runner;
  const { reply, layout } = session;
  const sent = layout.registers.flatMap((register, index) =>
    register.role || register.inStopReply ? [index] : [],
  );

  const lastRegisterEnd = reply.limit - MAX_REASON_LENGTH;

  function putDetail(stop: Stop): void {
    if (stop.detail === Detail.Value) reply.number(stop.value);
    else if (stop.detail === Detail.Thread) ids.put(stop.value, stop.valueProcess);
    else if (stop.detail === Detail.Address) putAddress(reply, stop.address);
    else if (stop.detail === Detail.Text && stop.text) {
      const { bytes, start, length } = stop.text;
      reply.hexBytes(session.viewOf(bytes, start, Math.min(length, (reply.room - 1) >> 1)));
    }
  }

  function putHalt(stop: Stop): void {
    reply.text("T").number(stop.code, 2).text("thread:");
    ids.put(stop.thread, stop.process);
    for (let at = 0, count = sent.length; at < count; at++) {
      const index = sent[at];
      const mark = reply.end;
      reply.text(runner.registerLabels[index]);
      if (putRegister(session, index, stop.thread) || reply.end > lastRegisterEnd) reply.end = mark;
    }
    if (stop.reason !== "") {
      reply.text(";").text(stop.reason);
      putDetail(stop);
    }
    reply.text(";");
    runner.annotateStop?.(stop);
  }

  return (stop) => {
    if (stop.kind === StopKind.Signal) putHalt(stop);
    else if (stop.kind === StopKind.NoResumed) reply.text("N");
    else if (stop.kind === StopKind.ThreadExited) {
      reply.text("w").number(stop.code, 2).text(";");
      ids.put(stop.thread, stop.process);
    } else {
      reply.text(stop.kind === StopKind.ProcessExited ? "W" : "X").number(stop.code, 2);
      if (ids.withProcess) reply.text(";process:").number(stop.process);
    }
  };
}

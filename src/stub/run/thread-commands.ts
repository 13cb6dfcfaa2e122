import { MALFORMED, NO_THREAD } from "../failure.js";
import type { PacketHandler } from "../session.js";
import type { Runner } from "./runner.js";
import { ANY } from "./thread-ids.js";

/** A comma and `pPID.TID`. */
const MAX_ID_LENGTH = 19;

/** Selecting, testing and listing threads. */
export function installThreadCommands({ session, inferior, ids }: Runner): void {
  let listed = 0;

  // `Hg id` selects the thread to look at, and `Hc id` the one to resume.
  session.on("H", (request) => {
    const general = request.takeText("g");
    if (!general && !request.takeText("c")) return MALFORMED;
    const named = ids.take();
    if (request.failed()) return MALFORMED;
    const thread = ids.findThread();
    if (thread === 0 && named > ANY) return NO_THREAD;
    if (!general) ids.selectContinueThread(named);
    else if (thread !== 0) session.selectThread(thread);
  });

  // `T id` asks whether a thread is alive.
  session.on("T", (request) => {
    ids.take();
    if (request.failed()) return MALFORMED;
    if (ids.findThread() === 0) return NO_THREAD;
  });

  session.on("qC", (_request, reply) => {
    const thread = ids.currentThread();
    if (thread === 0) return NO_THREAD;
    reply.text("QC");
    ids.put(thread, inferior.processOf(thread));
  });

  // The reply is `m id,id…`, or `l` at the end of the list.
  const listMore: PacketHandler = (_request, reply) => {
    for (; reply.room >= MAX_ID_LENGTH; listed++) {
      const thread = inferior.threadAt(listed);
      if (thread === 0) break;
      reply.text(reply.length === 0 ? "m" : ",");
      ids.put(thread, inferior.processOf(thread));
    }
    if (reply.length === 0) reply.text("l");
  };
  session.on("qsThreadInfo", listMore);
  session.on("qfThreadInfo", (request, reply) => {
    listed = 0;
    return listMore(request, reply);
  });
}

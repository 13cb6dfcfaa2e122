import { Char } from "../bytes/char.js";
import { toHex } from "../bytes/kernels.js";
import { Failure, MALFORMED, TOO_LONG, UNAVAILABLE, type Outcome } from "./failure.js";
import type { Session } from "./session.js";

/** Adds a register's value to the reply. */
export function putRegister(session: Session, index: number, thread: number): Failure | undefined {
  const reply = session.reply;
  const size = session.layout.sizes[index];
  const bytes = reply.bytes;
  const start = reply.end;
  if (start + size + size > reply.limit) return TOO_LONG;
  const outcome = session.target.readRegister(index, session.viewOf(bytes, start, size), thread);
  if (outcome && outcome instanceof Failure) return outcome;
  reply.end = toHex(bytes, start, start + size, bytes, start);
}

function read(session: Session, index: number): Outcome {
  const failure = putRegister(session, index, session.thread);
  if (failure !== UNAVAILABLE) return failure;
  for (let count = session.layout.sizes[index]; count > 0; count--) session.reply.text("xx");
}

function write(session: Session, index: number): Outcome {
  const request = session.request;
  const value = session.viewOf(request.bytes, request.start, session.layout.sizes[index]);
  request.start = value.end;
  return session.target.writeRegister(index, value, session.thread);
}

function each(session: Session, access: typeof read): Outcome {
  for (let index = 0, count = session.layout.sizes.length; index < count; index++) {
    const outcome = access(session, index);
    if (outcome && outcome instanceof Failure) return outcome;
  }
}

/** `g`, `G values`, `p number` and `P number=value`. */
export function installRegisters(session: Session): void {
  const layout = session.layout;

  session.on("g", (request) => (request.failed() ? MALFORMED : each(session, read)));
  session.on("G", (request) =>
    request.hexRest().malformed || request.length !== session.layout.totalSize
      ? MALFORMED
      : each(session, write),
  );

  session.on("p", (request) => {
    const index = layout.numbers.indexOf(request.number());
    return request.failed() || index < 0 ? MALFORMED : read(session, index);
  });

  session.on("P", (request) => {
    const index = layout.numbers.indexOf(request.number());
    request.expect(Char.Equals).hexRest();
    const fits = !request.malformed && index >= 0 && request.length === layout.sizes[index];
    return fits ? write(session, index) : MALFORMED;
  });
}

import { Char } from "../bytes/char.js";
import { toHex } from "../bytes/kernels.js";
import { Failure, MALFORMED, TOO_LONG, UNAVAILABLE, type Outcome } from "./failure.js";
import type { Session } from "./session.js";
import type { Target } from "./target.js";

type Access = (session: Session, target: Target, index: number, thread: number) => Outcome;

/** Adds a register's value to the reply. */
export function putRegister(
  session: Session,
  target: Target,
  index: number,
  thread: number,
): Failure | undefined {
  const reply = session.reply;
  const size = session.layout.sizes[index];
  const bytes = reply.bytes;
  const start = reply.end;
  if (start + size + size > reply.limit) return TOO_LONG;
  const outcome = target.readRegister(index, session.viewOf(bytes, start, size), thread);
  if (outcome && outcome instanceof Failure) return outcome;
  reply.end = toHex(bytes, start, start + size, bytes, start);
}

const read: Access = (session, target, index, thread) => {
  const failure = putRegister(session, target, index, thread);
  if (failure !== UNAVAILABLE) return failure;
  for (let count = session.layout.sizes[index]; count > 0; count--) session.reply.text("xx");
};

const write: Access = (session, target, index, thread) => {
  const request = session.request;
  const value = session.viewOf(request.bytes, request.start, session.layout.sizes[index]);
  request.start = value.end;
  return target.writeRegister(index, value, thread);
};

function accessAll(session: Session, access: Access): Outcome {
  const { target, thread } = session;
  for (let index = 0, count = session.layout.sizes.length; index < count; index++) {
    const outcome = access(session, target, index, thread);
    if (outcome && outcome instanceof Failure) return outcome;
  }
}

/** `g`, `G values`, `p number` and `P number=value`. */
export function installRegisters(session: Session): void {
  const layout = session.layout;

  session.on("g", (request) => (request.failed() ? MALFORMED : accessAll(session, read)));

  session.on("G", (request) => {
    request.hexRest();
    if (request.malformed || request.length !== layout.totalSize) return MALFORMED;
    return accessAll(session, write);
  });

  session.on("p", (request) => {
    const index = layout.indexOf(request.number());
    if (request.failed() || index < 0) return MALFORMED;
    return read(session, session.target, index, session.thread);
  });

  session.on("P", (request) => {
    const index = layout.indexOf(request.number());
    request.expect(Char.Equals).hexRest();
    if (request.malformed || index < 0 || request.length !== layout.sizes[index]) return MALFORMED;
    return write(session, session.target, index, session.thread);
  });
}

import type { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { max, min } from "../bytes/math.js";
import type { Address } from "./address.js";
import { BAD_ADDRESS, EMPTY_REPLY, Failure, MALFORMED, NO_REPLY, type Outcome } from "./failure.js";
import type { Session } from "./session.js";
import type { Target } from "./target.js";

/** How many of `length` bytes from `address` lie inside the address space, without wrapping. */
export function lengthInSpace(session: Session, address: Address, length: number): number {
  if (address.third | address.fourth && session.architecture.addressBits <= 64) return 0;
  // This loses precision only where it is far greater than any length.
  const left = (session.highWordLimit - address.high) * 0x100000000 - address.low;
  return left < length ? max(left, 0) : length;
}

/** Clears the bit of a code address that selects the instruction set, if the CPU has one. */
export function clearModeBit(session: Session, address: Address): void {
  if (session.architecture.modeBitInAddress) address.low -= address.low & 1;
}

/** Reads `address,length` into the session's scratch address, and returns the length. */
export function takeRange(session: Session): number {
  session.request.address(session.address);
  return session.request.expect(Char.Comma).number();
}

/** Fills `into` as far as the target can and cuts it to that. Fails if it cannot read one byte. */
export function readMemory(
  session: Session,
  address: Address,
  into: ByteView,
  thread: number,
  target: Target = session.target,
): Failure | undefined {
  const start = into.start;
  const wanted = lengthInSpace(session, address, into.end - start);
  into.end = start + wanted;
  const count = wanted && target.readMemory(address, into, thread);
  if (count !== wanted && count instanceof Failure) return count;
  if (!(count > 0)) return BAD_ADDRESS;
  into.start = start;
  into.end = start + (count < wanted ? count : wanted);
}

/** Writes the request's rest, which must be `length` bytes, to the scratch address. */
function writeMemory(session: Session, length: number): Outcome {
  const { request, address } = session;
  if (request.malformed || request.length !== length) return MALFORMED;
  if (lengthInSpace(session, address, length) < length) return BAD_ADDRESS;
  // An empty write is gdb's probe for `X`.
  if (length > 0) return session.target.writeMemory(address, request, session.thread);
}

/** `m address,length`, `M address,length:hex` and `X address,length:binary`. */
export function installMemory(session: Session): void {
  session.on("m", (request, reply) => {
    const length = takeRange(session);
    if (request.failed()) return MALFORMED;
    if (length === 0) return EMPTY_REPLY;
    const data = session.viewOf(reply.bytes, reply.end, min(length, reply.room >> 1));
    const failure = readMemory(session, session.address, data, session.thread);
    if (failure) return failure;
    reply.hexBytes(data);
  });

  session.on("M", (request) => {
    const length = takeRange(session);
    request.expect(Char.Colon).hexRest();
    return writeMemory(session, length);
  });

  session.on("X", (request) => {
    const length = takeRange(session);
    const unescaped = request.expect(Char.Colon).takeBinary();
    const whole = unescaped && request.length === length;
    // The checksum is blind to a lost or doubled NUL, but the length is not.
    if (!whole && session.link.reject()) return NO_REPLY;
    return writeMemory(session, length);
  });
}

/**
 * Why one request failed. Return it, and the debugger gets an error and carries on. Create failures
 * ahead of time, so that failing allocates nothing. To fail for good, throw instead.
 */
export class Failure {
  /** The code for the debugger, 1 to 255. */
  readonly errno: number;
  /** For clients that can show one. */
  readonly message: string;

  constructor(errno: number, message: string = "") {
    this.errno = errno;
    this.message = message;
    Object.freeze(this);
  }
}

/** What a target's method returns: nothing if it worked. */
export type Outcome = Failure | void;

/** The error numbers of gdb's file protocols, which are the same on every host. */
export const Errno = /* @__PURE__ */ Object.freeze({
  EPERM: 1,
  ENOENT: 2,
  EINTR: 4,
  EIO: 5,
  EBADF: 9,
  EACCES: 13,
  EFAULT: 14,
  EBUSY: 16,
  EEXIST: 17,
  ENODEV: 19,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  ENFILE: 23,
  EMFILE: 24,
  EFBIG: 27,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  ENOSYS: 88,
  ENAMETOOLONG: 91,
  EUNKNOWN: 9999,
} as const);

// POSIX's numbers, which the file protocols lack.
const ESRCH = 3;
export const E2BIG = 7;

/** There is no such memory, or it cannot be written. */
export const BAD_ADDRESS: Failure = /* @__PURE__ */ new Failure(Errno.EFAULT);
/** From `readRegister`: the value is not known, and the debugger shows it as unavailable. */
export const UNAVAILABLE: Failure = /* @__PURE__ */ new Failure(Errno.EIO);

export const MALFORMED = /* @__PURE__ */ new Failure(Errno.EINVAL);
export const TOO_LONG = /* @__PURE__ */ new Failure(E2BIG);
export const REFUSED = /* @__PURE__ */ new Failure(Errno.EPERM);
export const NO_THREAD = /* @__PURE__ */ new Failure(ESRCH, "No such thread");
export const TABLE_FULL = /* @__PURE__ */ new Failure(Errno.ENOSPC, "No room for another");

/** From a handler: send the empty reply. */
export const EMPTY_REPLY = /* @__PURE__ */ new Failure(0);
/** From a handler: the reply comes later, or the request has none. */
export const NO_REPLY = /* @__PURE__ */ new Failure(0);

/** From a handler that has read nothing: leave the request to the handler that this one replaced. */
export const NOT_MINE = /* @__PURE__ */ new Failure(0);

/** The failure, if it is one. Any other value that a JavaScript target returns counts as success. */
export function failureIn(outcome: unknown): Failure | undefined {
  // `instanceof` costs XS as much as a call, and most outcomes are nothing.
  return outcome && outcome instanceof Failure ? outcome : undefined;
}

import type { Session } from "./session.js";

/**
 * One optional part of the protocol, for a stub's `extensions`. It serves a single stub. Only this
 * package's functions make one: to answer a packet of your own, use `customPacket`.
 */
export interface Extension {
  /** Tells extensions from run control, which has its own place in the stub's options. */
  readonly role: "extension";
  /** @internal */
  install(session: Session): void;
}

export function extension(install: (session: Session) => void): Extension {
  return { role: "extension", install };
}

import type { Session } from "./session.js";

/** One optional part of the protocol, for a stub's `extensions`. It serves a single stub. */
export interface Extension {
  /** Tells extensions from run control, which has its own place in the stub's options. */
  readonly role: "extension";
  /** @internal */
  install(session: Session): void;
}

export function extension(install: (session: Session) => void): Extension {
  return { role: "extension", install };
}

/** Adds features to the `qSupported` reply. */
export function advertise(session: Session, features: string): void {
  session.qSupportedHandlers.push((_request, reply) => void reply.text(";").text(features));
}

/**
 * Defines a part of a session that extensions share and the base stub knows nothing of. It is made
 * when the first of them asks for it, while the stub is being constructed.
 */
export function sharedPart<Part>(session: Session, create: (session: Session) => Part): Part {
  const parts = (session.parts ??= new Map());
  if (!parts.has(create)) parts.set(create, create(session));
  return parts.get(create) as Part;
}

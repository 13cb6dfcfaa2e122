// Finds what a run leaves unused: a handler, an extension, or a member of an extension's handle.

import * as extensions from "../../../src/ext/index.ts";
import * as core from "../../../src/index.ts";
import { Session } from "../../../src/stub/session.ts";

const INTERNAL = ["constructor", "install", "role"];

function membersOf(object) {
  if (object === Object.prototype) return [];
  return [...Object.getOwnPropertyNames(object), ...membersOf(Object.getPrototypeOf(object))];
}

/** Calls `run` with a core that is being watched, and gives the names of all that it left unused. */
export function unusedBy(run) {
  const known = new Set();
  const used = new Set();

  function watchHandle(factory, handle) {
    const watched = {};
    for (const member of membersOf(handle)) {
      const name = `${factory}().${member}`;
      if (!INTERNAL.includes(member)) known.add(name);
      const get = () => {
        used.add(name);
        return typeof handle[member] === "function" ? handle[member].bind(handle) : handle[member];
      };
      Object.defineProperty(watched, member, { get, configurable: true });
    }
    return watched;
  }

  const watchedCore = { ...core };
  for (const factory of [...Object.keys(extensions), "singleThread", "multiThread"]) {
    if (typeof core[factory] !== "function") continue;
    // Both kinds of run control give the same handle.
    const owner = factory.replace(/^(single|multi)Thread$/, "runControl");
    known.add(factory);
    watchedCore[factory] = (...args) => {
      used.add(factory);
      return watchHandle(owner, core[factory](...args));
    };
  }

  const { on } = Session.prototype;
  Session.prototype.on = function (packet, handler, takesArguments) {
    // A packet can have several handlers, which their source tells apart.
    const name = `the handler of ${packet}: ${String(handler).slice(0, 60)}`;
    known.add(name);
    const watched = (request, reply) => {
      used.add(name);
      return handler(request, reply);
    };
    on.call(this, packet, watched, takesArguments);
  };
  try {
    run(watchedCore);
  } finally {
    Session.prototype.on = on;
  }
  return [...known].filter((name) => !used.has(name));
}

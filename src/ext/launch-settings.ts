// What the next `run` of extended mode starts with.

import { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { extension, type Extension } from "../stub/extension.js";
import { MALFORMED, type Outcome } from "../stub/failure.js";

/** Keeps the environment for the next program. */
export interface EnvironmentTarget {
  /** Sets a variable. */
  set(name: ByteView, value: ByteView): Outcome;
  /** Removes a variable, even one that the target supplies itself. */
  unset(name: ByteView): Outcome;
  /** Forgets every `set` and `unset`. */
  reset(): Outcome;
}

/** `set environment` and `unset environment`. */
export function environment(target: EnvironmentTarget): Extension {
  return extension((session) => {
    const name = new ByteView(session.request.bytes);
    session.advertise("QEnvironmentHexEncoded+;QEnvironmentUnset+;QEnvironmentReset+");
    session.on("QEnvironmentHexEncoded:", (request) => {
      request.hexRest().takeField(Char.Equals, name);
      return request.malformed ? MALFORMED : target.set(name, request);
    });
    session.on("QEnvironmentUnset:", (request) =>
      request.hexRest().malformed ? MALFORMED : target.unset(request),
    );
    session.on("QEnvironmentReset", () => target.reset());
  });
}

/** `set cwd`. An empty path stands for the default. */
export function workingDirectory(set: (path: ByteView) => Outcome): Extension {
  return extension((session) => {
    session.advertise("QSetWorkingDir+");
    session.on("QSetWorkingDir:", (request) =>
      request.hexRest().malformed ? MALFORMED : set(request),
    );
  });
}

function launchSwitch(name: string, set: (on: boolean) => Outcome): Extension {
  return extension((session) => {
    session.advertise(`${name}+`);
    session.on(`${name}:`, (request) => {
      const on = request.takeFlag();
      return request.failed() ? MALFORMED : set(on);
    });
  });
}

/** `set disable-randomization`. `set` is told whether addresses are to be random. */
export function addressRandomization(set: (random: boolean) => Outcome): Extension {
  return launchSwitch("QDisableRandomization", (disabled) => set(!disabled));
}

/** `set startup-with-shell`. */
export function shellStartup(set: (withShell: boolean) => Outcome): Extension {
  return launchSwitch("QStartupWithShell", set);
}

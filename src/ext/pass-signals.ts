import { Char } from "../bytes/char.js";
import { type Extension } from "../stub/extension.js";
import { MALFORMED } from "../stub/failure.js";

/** Where a target asks whether a signal interests the debugger. */
export interface PassSignals extends Extension {
  /** Whether to hand this signal straight to the program, without stopping. */
  passes(signal: number): boolean;
}

/** `handle SIGNAL nostop noprint pass` at full speed. */
export function passSignals(): PassSignals {
  const passed = new Uint8Array(256);

  return {
    passes: (signal) => passed[signal] === 1,
    role: "extension",
    install(session) {
      session.onDisconnect(() => passed.fill(0));
      session.advertise("QPassSignals+");
      session.on("QPassSignals:", (request) => {
        passed.fill(0);
        while (request.length > 0 && !request.malformed) {
          const signal = request.number();
          if (signal < passed.length) passed[signal] = 1;
          if (request.length > 0) request.expect(Char.Semicolon);
        }
        if (!request.malformed) return;
        passed.fill(0);
        return MALFORMED;
      });
    },
  };
}

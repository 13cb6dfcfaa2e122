import { Char } from "../../bytes/char.js";
import type { ConsoleOutput } from "../../ext/console-output.js";
import type { Extension } from "../../stub/extension.js";
import { NO_REPLY } from "../../stub/failure.js";
import { Outbox } from "../../stub/outbox.js";
import type { PacketHandler } from "../../stub/session.js";

/** What there is to know about the board's app. */
export interface AppFacts {
  /** The id of the build that the app's symbols must come from, or 0 if it has none. */
  readonly buildId: number;
  /** Whether the app is in a callback that has gone on for too long, and that gdb cannot stop. */
  isBusy(): boolean;
}

/** Tells gdb, as it attaches, that the app is busy or that the app's symbols are wrong. */
export interface AttachNotices extends Extension {
  symbolsAreStale: boolean;
  /** Compares the id of the symbols that gdb has with the image's. */
  checkSymbols(buildId: number): void;
}

/** Asks for the value of `xs_app_build`, which an .app.elf defines. */
const BUILD_ID_QUERY = "qSymbol:78735f6170705f6275696c64";

const BUSY =
  "The app is busy: its code has not returned for over a second, so its timers and commands " +
  "wait. To see where it is, build it with --debug.\n";
const STALE =
  "warning: the .app.elf does not match the image on the board, so its lines and variables are " +
  "wrong. Flash the image that was built with it, or load this image's own.\n";

export function attachNotices(console: ConsoleOutput, app: AppFacts): AttachNotices {
  let hasNotice = false;

  function tell(text: string): void {
    console.write(text);
    hasNotice = true;
  }

  const notices: AttachNotices = {
    symbolsAreStale: false,
    checkSymbols(buildId: number): void {
      const areStale = buildId !== app.buildId;
      if (areStale && !notices.symbolsAreStale) tell(STALE);
      notices.symbolsAreStale = areStale;
    },
    role: "extension",
    install(session) {
      const outbox = session.sharedPart(Outbox);
      const putNoTrace: PacketHandler = (_request, reply) => void reply.text("T0");

      session.onQSupported(() => {
        notices.symbolsAreStale = false;
        if (app.isBusy()) tell(BUSY);
      });

      // `qSymbol::` offers to look symbols up, and `qSymbol:[value]:name` answers.
      session.on("qSymbol:", (request, reply) => {
        if (!request.take(Char.Colon)) notices.checkSymbols(request.number());
        else if (request.length === 0) reply.text(BUILD_ID_QUERY);
        else notices.symbolsAreStale = false;
      });

      // This is the only request of an attaching gdb whose reply may have text ahead of it.
      session.on("qTStatus", (request, reply) => {
        if (!hasNotice) return putNoTrace(request, reply);
        hasNotice = false;
        session.link.acknowledge();
        outbox.defer(true);
        outbox.finish(putNoTrace);
        return NO_REPLY;
      });
    },
  };
  return notices;
}

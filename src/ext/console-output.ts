import type { ByteView } from "../bytes/byte-view.js";
import { TextBuffer } from "../bytes/text-buffer.js";
import type { Extension } from "../stub/extension.js";
import { Outbox } from "../stub/outbox.js";
import { sendAsOutput } from "../stub/output-packets.js";

/** How console output is buffered. */
export interface ConsoleOptions {
  /** How many bytes can wait for the debugger. The default is 1,024. */
  capacity?: number;
  /** Called when waiting text has been sent, and `room` has grown. */
  onDrain?(): void;
}

/** Prints on the debugger's console. */
export interface ConsoleOutput extends Extension {
  /** Queues text, and says whether all of it fitted. The user is told how much did not. */
  write(text: string | ByteView): boolean;
  /** How many bytes `write` can take. To lose nothing, pause the target when this runs low. */
  readonly room: number;
  /** Whether a debugger is taking text now. Otherwise it waits for a resume or monitor command. */
  readonly flowing: boolean;
}

const MAX_NOTICE_LENGTH = 48;

/** Console output. The protocol carries it while the target runs, but not in non-stop mode. */
export function consoleOutput(options: ConsoleOptions = {}): ConsoleOutput {
  const text = new TextBuffer(options.capacity ?? 1024);
  let outbox: Outbox | undefined;

  function onPrinted(): void {
    const dropped = text.dropped;
    if (dropped > 0 && text.room >= MAX_NOTICE_LENGTH) {
      text.dropped = 0;
      text.text("\n[").decimal(dropped).line(" bytes of output lost]");
    }
    options.onDrain?.();
  }

  return {
    write(more) {
      const dropped = text.dropped;
      const fitted = text.text(more).dropped === dropped;
      if (outbox?.takesOutput) outbox.wake();
      return fitted;
    },
    get room() {
      return text.room;
    },
    get flowing() {
      return outbox !== undefined && outbox.takesOutput;
    },
    role: "extension",
    install(session) {
      outbox = session.sharedPart(Outbox);
      sendAsOutput(session, text, onPrinted);
    },
  };
}

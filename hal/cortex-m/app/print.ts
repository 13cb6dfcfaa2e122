import type { ByteView } from "../../../src/bytes/byte-view.js";
import { textBytes } from "../../../src/bytes/text.js";
import { runtime } from "./runtime.js";
import { clock } from "./clock.js";

declare function native(name: string): never;

const enum Limit {
  BytesPerCharacter = 3,
  /** How long a debugger that takes no text can hold the app up. */
  PatienceMs = 1000,
}

const serveLine: () => boolean = /* @__PURE__ */ native("xs_runtime_serve_line");
/** Whether the debugger has kept the console full for too long. */
let isStalled = false;

/** Puts text on the debugger's console. While that takes text, none is lost: the app waits. */
export function print(text: string): void {
  const { console } = runtime;
  if (console.room > 0) isStalled = false;
  if (!console.flowing || text.length * Limit.BytesPerCharacter <= console.room) {
    console.write(text);
    return;
  }
  const bytes = textBytes(text);
  let start = 0;
  for (let since = clock(); console.flowing && !isStalled && start < bytes.length;) {
    const end = Math.min(start + console.room, bytes.length);
    if (end > start) {
      console.write({ bytes, start, end } as ByteView);
      start = end;
      since = clock();
    } else isStalled = !serveLine() || ((clock() - since) | 0) > Limit.PatienceMs;
  }
  console.write({ bytes, start, end: bytes.length } as ByteView);
}

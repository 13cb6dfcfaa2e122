import { armv4t, BAD_ADDRESS, GdbStub, Signal, singleThread } from "xs-gdbstub";
import { onCleanup } from "../../support/cleanup.js";

export const MEMORY_SIZE = 0x40000;

/** Closes a line on cleanup. */
export async function opened(opening) {
  const line = await opening;
  onCleanup(() => line.close());
  return line;
}

/** Serves a target with nothing but memory on `line`, and returns that memory. */
export function serveMemory(line) {
  const memory = Buffer.from({ length: MEMORY_SIZE }).map((_, at) => at * 7 + (at >> 8));
  const target = {
    architecture: armv4t(),
    readRegister: (_index, value) => void value.bytes.fill(0, value.start, value.end),
    writeRegister: () => {},
    readMemory: ({ low }, into) =>
      low < MEMORY_SIZE ? memory.copy(into.bytes, into.start, low, low + into.length) : BAD_ADDRESS,
    writeMemory: ({ low }, from) => memory.set(from.bytes.subarray(from.start, from.end), low),
  };
  const run = singleThread({ resume() {}, step() {}, interrupt: () => run.stopped(Signal.INT) });
  new GdbStub({ uart: line, target, run });
  return memory;
}

/** Returns a function that waits for the next hang-up. Call this before the line gets a listener. */
export function watchHangups(line) {
  const waiters = [];
  const listen = line.listen.bind(line);
  line.listen = (listener) =>
    listen({
      ...listener,
      onHangup() {
        listener.onHangup();
        waiters.splice(0).forEach((resolve) => resolve());
      },
    });
  return () => new Promise((resolve) => waiters.push(resolve));
}

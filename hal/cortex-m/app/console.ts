import { format } from "./format.js";
import { print } from "./print.js";

type Printer = (...values: unknown[]) => void;

const log: Printer = (...values) => print(`${format(values)}\n`);

/**
 * Prints on gdb's console, or in the log of `xs-gdbstub run`. With neither there to take it, up to
 * 1 KiB of text waits.
 */
export const console: Record<"log" | "info" | "warn" | "error" | "debug", Printer> & {
  /** Prints `values`, and does not throw, if `condition` is false. */
  assert(condition: unknown, ...values: unknown[]): void;
} = {
  log,
  info: log,
  warn: log,
  error: log,
  debug: log,
  assert(condition, ...values) {
    if (!condition) print(`Assertion failed${values.length > 0 ? `: ${format(values)}` : ""}\n`);
  },
};

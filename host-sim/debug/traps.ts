import type { Address } from "../../src/stub/address.js";
import type { Breakpoints } from "../memory/breakpoints.js";
import { contains, type Span } from "../memory/span.js";

/**
 * `written` is a breakpoint instruction that the debugger has put in memory itself. `return` marks
 * where an interrupted step goes on.
 */
export type TrapKind = "software" | "hardware" | "written" | "trace" | "return";

/** Why the machine pauses at an address. One address can have several reasons. */
export class Traps {
  readonly #kinds = new Map<number, Set<TrapKind>>();
  readonly #breakpoints: Breakpoints;

  constructor(breakpoints: Breakpoints) {
    this.#breakpoints = breakpoints;
  }

  has(kind: TrapKind, address: number): boolean {
    return this.#kinds.get(address)?.has(kind) ?? false;
  }

  /** The means for an extension to set traps of one kind. */
  target(kind: TrapKind): Record<"add" | "remove", (address: Address) => void> {
    return {
      add: (address) => this.add(kind, address.low),
      remove: (address) => this.remove(kind, address.low),
    };
  }

  add(kind: TrapKind, address: number): void {
    this.#kinds.set(address, (this.#kinds.get(address) ?? new Set<TrapKind>()).add(kind));
    this.#breakpoints.add(address);
  }

  remove(kind: TrapKind, address: number): void {
    const kinds = this.#kinds.get(address);
    if (!kinds?.delete(kind) || kinds.size > 0) return;
    this.#kinds.delete(address);
    this.#breakpoints.delete(address);
  }

  removeWithin(kind: TrapKind, span: Span): void {
    for (const address of this.#kinds.keys())
      if (contains(span, address)) this.remove(kind, address);
  }
}

import type { TranslatedCore } from "./translated-core.js";
import { ASSISTED_BUDGET, DECLINED } from "./variables.js";

/**
 * Does for translated code what it cannot do itself, such as reaching a device. That is several
 * times as fast as an exit to the interpreter and back.
 */
export class Assistant {
  /** The core whose translated code is running. */
  core: TranslatedCore | undefined;
  /** What the last request threw. It cannot unwind translated code, which holds the registers. */
  #failure: { readonly thrown: unknown } | undefined;
  /** How much a request that then failed has taken off the burst. */
  #excess = 0;
  readonly #homes: Int32Array;

  constructor(homes: Int32Array) {
    this.#homes = homes;
  }

  /** What translated code calls. The instruction at `key` is among the `left` that may still run. */
  readonly serve = (key: number, request: number, a: number, b: number, left: number): number => {
    const core = this.core as TranslatedCore;
    let result: number | undefined;
    core.clock.left = left;
    try {
      result = core.assist(this.#homes, key, request, a, b);
    } catch (thrown) {
      this.#failure = { thrown };
    }
    this.#homes[ASSISTED_BUDGET / 4] = result === undefined ? DECLINED : core.clock.left;
    if (result === undefined) this.#excess = left - core.clock.left;
    return result ?? 0;
  };

  /** Once the core has its state back: throws what the interpreter would have. */
  finish(): void {
    const failure = this.#failure;
    (this.core as TranslatedCore).clock.left -= this.#excess;
    this.#excess = 0;
    this.core = undefined;
    this.#failure = undefined;
    if (failure) throw failure.thrown;
  }
}

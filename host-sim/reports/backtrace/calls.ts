import type { SourceFrame } from "../../../tools/formats/dwarf/debug-info.js";
import type { Program } from "../../../tools/formats/program.js";
import { readableName } from "../../../tools/formats/symbols.js";
import type { Frame } from "./unwinder.js";

/** A call as the source has it, or an exception. A frame of the stack can hold several. */
export interface Call extends SourceFrame {
  readonly kind: "call" | "inlined" | "tail call" | "exception";
  readonly pc: number;
  /** Where its function starts, if that has a symbol. */
  readonly entry?: number;
}

/** Names the calls in frames, by the debug information or else by the symbols. */
export class CallNamer {
  readonly #program: Program;
  readonly #known = new Map<Frame, Map<Frame | undefined, Call[]>>();

  constructor(program: Program) {
    this.#program = program;
  }

  /** Innermost first. `callee` is the frame inside it. Equal frames give the same objects. */
  callsIn(frame: Frame, callee: Frame | undefined): readonly Call[] {
    let byCallee = this.#known.get(frame);
    if (!byCallee) {
      byCallee = new Map();
      this.#known.set(frame, byCallee);
    }
    let calls = byCallee.get(callee);
    if (!calls) {
      calls = this.#name(frame, callee);
      byCallee.set(callee, calls);
    }
    return calls;
  }

  #name(frame: Frame, callee: Frame | undefined): Call[] {
    if ("exception" in frame) {
      const name = `<${frame.exception}>`;
      return [{ kind: "exception", name, pc: 0, place: undefined, declaration: undefined }];
    }
    const hasCalled = frame.isReturn && callee && "pc" in callee;
    const jumps = hasCalled ? this.#program.debugInfo.tailCalls(frame.pc, callee.address) : [];
    return [
      ...jumps.flatMap((pc) => this.#callsAt(pc, pc - 1, "tail call")),
      ...this.#callsAt(frame.pc, frame.address, "call"),
    ];
  }

  #callsAt(pc: number, address: number, kind: Call["kind"]): Call[] {
    const { debugInfo, symbols } = this.#program;
    const inlined = debugInfo.framesAt(address);
    const outermost = inlined.pop();
    const symbol = symbols.functionAt(address);
    const name = outermost?.name ?? (symbol && readableName(symbol));
    const { place, declaration } = outermost ?? {};
    return [
      ...inlined.map((each): Call => ({ ...each, kind: "inlined", pc })),
      { kind, name, pc, entry: symbol?.address, place, declaration },
    ];
  }
}

import type { ConsoleOutput } from "../../ext/console-output.js";
import type { MemoryRegion } from "../../ext/memory-map.js";
import type { RangeSteppingTarget } from "../../ext/range-stepping.js";
import type { Extension } from "../../stub/extension.js";
import { type RunControl, singleThread } from "../../stub/run/run-control.js";
import { Signal } from "../../stub/signal.js";
import type { Target } from "../../stub/target.js";
import type { AddressSpace } from "./address-space.js";
import type { AttachNotices } from "./attach-notices.js";
import type { NativeProgram } from "./program.js";

/** What a chip's debugger has made by the time that it asks what it is to debug. */
export interface DebuggeeParts {
  readonly program: NativeProgram;
  /** The program's registers and the board's memory. */
  readonly target: Target;
  readonly space: AddressSpace;
  readonly console: ConsoleOutput;
  readonly notices: AttachNotices;
}

/** What gdb debugs on a chip: the native program, and perhaps more. */
export interface ChipDebuggee {
  readonly run: RunControl;
  readonly target: Target;
  readonly control: RangeSteppingTarget & {
    interrupt(): void;
    /** Starts everything again, and reports the stop at the first instruction. */
    reset(): void;
  };
  /** These two are added to the chip's own. */
  readonly regions: readonly MemoryRegion[];
  readonly extensions: readonly Extension[];
}

export function programAlone({ program, target }: DebuggeeParts): ChipDebuggee {
  const run = singleThread(program);
  program.stops = run;
  const control: ChipDebuggee["control"] = {
    setRange: (start, end) => program.setRange(start, end),
    interrupt: () => program.interrupt(),
    reset() {
      program.reset();
      run.stopped(Signal.TRAP);
    },
  };
  return { run, target, control, regions: [], extensions: [] };
}

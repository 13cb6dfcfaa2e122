import { agentExpressions } from "../../ext/agent/agent-expressions.js";
import { binaryReads } from "../../ext/binary-reads.js";
import { hardwareBreakpoints, softwareBreakpoints, watchpoints } from "../../ext/breakpoints.js";
import { consoleOutput, type ConsoleOutput } from "../../ext/console-output.js";
import { errorText } from "../../ext/error-text.js";
import { extendedMode } from "../../ext/extended-mode.js";
import { lldbInfo } from "../../ext/lldb-info.js";
import { memoryMap, type MemoryRegion } from "../../ext/memory-map.js";
import { memoryCrc, memorySearch } from "../../ext/memory-scans.js";
import { monitor, type MonitorCommand } from "../../ext/monitor.js";
import { rangeStepping } from "../../ext/range-stepping.js";
import { GdbStub } from "../../stub/gdb-stub.js";
import type { Uart } from "../../wire/uart.js";
import { probeCommands } from "../probe-commands.js";
import { AddressSpace, isWritable } from "./address-space.js";
import { type AppFacts, attachNotices } from "./attach-notices.js";
import type { Chip } from "./chip.js";
import { type ChipDebuggee, type DebuggeeParts, programAlone } from "./debuggee.js";
import { Mode, NativeProgram } from "./program.js";
import type { Region } from "./region.js";
import { chipTarget } from "./target.js";
import { BREAKPOINT_CAPACITY, BreakpointKind, breakpointTarget } from "./breakpoints.js";
import { WATCHPOINT_CAPACITY } from "./watchpoints.js";

export interface ChipDebuggerOptions {
  uart: Uart;
  chip: Chip;
  /** The board's memory, with one `program` region. */
  regions: readonly Region[];
  app?: AppFacts;
  /** What gdb is to debug, if not the native program alone. */
  debuggee?(parts: DebuggeeParts): ChipDebuggee;
}

/** A stub whose target is the chip that it runs on. */
export interface ChipDebugger {
  /**
   * Gives the CPU to the native program, if it is running, until the runtime has work. Call this
   * after every event on the line, and again for as long as it returns true.
   */
  runSlice(): boolean;
  readonly console: ConsoleOutput;
  /** The `monitor` commands. */
  readonly commands: MonitorCommand[];
  /** Adds one, in place of any of the same name. */
  addCommand(command: MonitorCommand): void;
  readonly space: AddressSpace;
}

/** line.h's LINE_PACKET_SIZE. Twice this would take 15 KB from the app. */
const PACKET_SIZE = 2048;
/** About a second's work, which gdb waits for. It reads a longer range by itself. */
const LONGEST_SCAN = 2 << 20;

function toMemoryRegion(region: Region): MemoryRegion {
  return { ...region, kind: isWritable(region) ? "ram" : "rom" };
}

export function createChipDebugger(options: ChipDebuggerOptions): ChipDebugger {
  const { uart, chip, regions, app = { buildId: 0, isBusy: () => false } } = options;
  const space = new AddressSpace(regions);
  const console = consoleOutput();
  const agent = agentExpressions({
    print: (text) => void console.write(text),
    capacity: 16,
    bytecodeCapacity: 1024,
  });
  const program = new NativeProgram(chip, space, console, agent);
  const notices = attachNotices(console, app);
  const parts = { program, target: chipTarget(chip, space, program), space, console, notices };
  const debuggee = (options.debuggee ?? programAlone)(parts);
  const { control } = debuggee;
  const hasRam = space.ramEnd > space.ramStart;

  function reset(): void {
    control.reset();
  }
  // The program is halted whenever a command can be typed.
  function halt(): void {}
  const commands: MonitorCommand[] = [
    { name: "reset", help: "Halt the program at its first instruction. RAM is kept", run: reset },
    { name: "halt", run: halt },
    ...probeCommands(reset, halt),
  ];

  function addCommand(command: MonitorCommand): void {
    const index = commands.findIndex(({ name }) => name === command.name);
    commands[index < 0 ? commands.length : index] = command;
  }

  const launcher = extendedMode({
    run(_name, args) {
      if (args.next()) console.write("A program on a board gets no arguments.\n");
      reset();
    },
    restart: reset,
    attach: () => control.interrupt(),
  });

  const breakpoints = { capacity: BREAKPOINT_CAPACITY };
  const scans = { maxLength: LONGEST_SCAN };
  new GdbStub({
    uart,
    target: debuggee.target,
    run: debuggee.run,
    packetSize: PACKET_SIZE,
    extensions: [
      softwareBreakpoints(breakpointTarget(chip, space, BreakpointKind.Software), breakpoints),
      hardwareBreakpoints(breakpointTarget(chip, space, BreakpointKind.Hardware), breakpoints),
      watchpoints(program.watchpoints, { capacity: WATCHPOINT_CAPACITY }),
      rangeStepping(control),
      agent,
      launcher,
      memoryMap([
        ...space.regions.filter(({ size }) => size > 0).map(toMemoryRegion),
        ...debuggee.regions,
      ]),
      memoryCrc(scans),
      memorySearch(scans),
      binaryReads(),
      lldbInfo(),
      errorText(),
      console,
      monitor(commands, { capacity: 1024 }),
      notices,
      ...debuggee.extensions,
    ],
  });
  return {
    runSlice: () => program.mode !== Mode.Halted && hasRam && program.runSlice(),
    console,
    commands,
    addCommand,
    space,
  };
}

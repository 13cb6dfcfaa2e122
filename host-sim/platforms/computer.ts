import { InputError } from "../../hal/node/input-error.js";
import { PC } from "../cpu/classic/core.js";
import { Pl011 } from "../devices/pl011.js";
import { Pl190 } from "../devices/pl190.js";
import { PRIME_CELL_SIZE } from "../devices/prime-cell.js";
import { Sp804 } from "../devices/sp804.js";
import { type Device, UserDevices } from "../devices/user-devices.js";
import { Journal } from "../history/journal.js";
import { GuestConsole, type Terminal } from "../host/console.js";
import { Root } from "../host/root.js";
import { BootImage } from "../memory/boot-image.js";
import { checkFits, checkFlashBlocks, defaultRegions, DEVICE_ADDRESSES } from "./memory-map.js";
import { endOf, freeRam, hasRoomForDevice, type MemoryRegion } from "./memory-map.js";
import type { Program } from "../../tools/formats/program.js";
import { Machine, type MachineState } from "../machine/machine.js";
import type { Span } from "../memory/backing.js";
import { writeRegister } from "../cpu/classic/registers.js";
import { commandLine } from "../semihosting/command-line.js";
import { GuestFiles } from "../semihosting/guest-files.js";
import { Semihosting } from "../semihosting/semihosting.js";

const MAX_CORES = 16;

/** The interrupt controller's inputs. */
const enum Source {
  Timers01 = 4,
  Timers23 = 5,
  Uart = 12,
}

export interface ComputerOptions {
  readonly program?: Program;
  readonly args?: readonly string[];
  readonly memory?: readonly MemoryRegion[];
  readonly cores?: number;
  readonly root?: string;
  readonly terminal: Terminal;
}

/** All that the program can see, but for memory. */
export interface ComputerState {
  readonly machine: MachineState;
  readonly parts: readonly object[];
}

/** The machine with its devices, its program and its ways to the host. */
export class Computer {
  readonly regions: readonly MemoryRegion[];
  readonly deviceSpans: Span[] = [];
  readonly machine: Machine;
  readonly image: BootImage;
  readonly root: Root;
  readonly console: GuestConsole;
  readonly journal: Journal;
  readonly files: GuestFiles;
  readonly semihosting: Semihosting;
  readonly userDevices: UserDevices;
  program: Program | undefined;
  args: readonly string[] = [];
  readonly #uart: Pl011;
  readonly #parts: { state: object }[];
  readonly #atPowerOn: ComputerState;

  constructor({ program, args = [], memory, cores = 1, root = ".", terminal }: ComputerOptions) {
    if (!Number.isInteger(cores) || cores < 1 || cores > MAX_CORES) {
      throw new InputError(`a machine cannot have ${cores} cores; give 1 to ${MAX_CORES}`);
    }
    this.regions = memory ?? defaultRegions(program);
    checkFlashBlocks(this.regions);
    this.root = new Root(root);
    const machine = (this.machine = new Machine({ regions: this.regions, cores }));
    const { clock } = machine;
    this.image = new BootImage(machine.memory);
    this.console = new GuestConsole(terminal);
    this.journal = new Journal(clock);
    this.files = new GuestFiles(this.root, this.console, this.journal);
    this.semihosting = new Semihosting(machine, this.files);
    machine.hooks.semihost = (core) => this.semihosting.serve(core);

    const interrupts = new Pl190(machine.cores[0]);
    const line = (source: Source) => (raised: boolean) => interrupts.setLine(source, raised);
    const devices = {
      interrupts,
      timers01: new Sp804(clock, line(Source.Timers01)),
      timers23: new Sp804(clock, line(Source.Timers23)),
      uart: (this.#uart = new Pl011(clock, this.console, this.journal, line(Source.Uart))),
    };
    for (const [name, device] of Object.entries(devices)) {
      const start = DEVICE_ADDRESSES[name as keyof typeof devices];
      if (!hasRoomForDevice(this.regions, start)) continue;
      machine.memory.addDevice(start, PRIME_CELL_SIZE, device);
      this.deviceSpans.push({ start, size: PRIME_CELL_SIZE });
    }
    this.userDevices = new UserDevices(interrupts, this.journal);
    this.#parts = [...Object.values(devices), this.userDevices, this.files, this.semihosting];
    this.#atPowerOn = this.save();
    this.install(program, args);
    this.reset();
  }

  addDevice(start: number, size: number, device: Device): void {
    this.machine.memory.addDevice(start, size, this.userDevices.adapt(device));
    this.deviceSpans.push({ start, size });
  }

  /** Chooses what the next `reset` starts. It throws before it has changed anything. */
  install(program: Program | undefined, args: readonly string[]): void {
    if (program) checkFits(program, this.regions);
    const free = freeRam(program, this.regions);
    this.semihosting.process = {
      commandLine: commandLine(program?.path ?? "program", args),
      // Only an ELF file tells where its zeroed data ends. To the program, 0 means unknown.
      heapStart: program?.format === "elf" ? free.start : 0,
      stackTop: endOf(free),
    };
    if (program && program !== this.program) this.image.replace(program.segments, program.entry);
    this.program = program;
    this.args = args;
  }

  /** Cycles the power: every core is at the entry, and memory holds only the image. */
  reset(): void {
    this.console.flush();
    this.files.releaseAll();
    this.restore(this.#atPowerOn);
    this.image.restore();
    for (const core of this.machine.cores) writeRegister(core, PC, this.image.entry);
  }

  /** If the world outside has changed since the machine last looked, a function that tells it. */
  news(): (() => void) | undefined {
    const { lines } = this.userDevices;
    if (this.#uart.hasNews()) {
      const waiting = this.console.hasInput;
      return () => this.#uart.setWaiting(waiting);
    }
    return lines === this.userDevices.state.lines ? undefined : () => this.userDevices.drive(lines);
  }

  save(): ComputerState {
    return { machine: this.machine.save(), parts: this.#parts.map((part) => ({ ...part.state })) };
  }

  restore(state: ComputerState): void {
    this.machine.restore(state.machine);
    this.#parts.forEach((part, index) => Object.assign(part.state, state.parts[index]));
    this.journal.rewound();
  }
}

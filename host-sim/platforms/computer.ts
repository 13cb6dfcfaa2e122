import { InputError } from "../../hal/node/input-error.js";
import type { Program } from "../../tools/formats/program.js";
import type { Segment } from "../../tools/formats/segment.js";
import { type Device, UserDevices } from "../devices/user-devices.js";
import { History } from "../history/history.js";
import { Journal } from "../history/journal.js";
import type { Input, Recordable, Snapshot } from "../history/recordable.js";
import { GuestConsole, type Terminal } from "../host/console.js";
import { FileSystem } from "../host/file-system.js";
import { Root } from "../host/root.js";
import type { CpuModel } from "../machine/core.js";
import { Machine } from "../machine/machine.js";
import { BootImage } from "../memory/boot-image.js";
import { endOf } from "../memory/span.js";
import { commandLine } from "../semihosting/command-line.js";
import { GuestFiles } from "../semihosting/guest-files.js";
import { Semihosting } from "../semihosting/semihosting.js";
import { checkCpu, chooseCpu } from "./choose-cpu.js";
import { DeviceMap } from "./device-map.js";
import { checkFits, checkFlashBlocks, freeRam, type MemoryRegion } from "./memory-map.js";
import type { Platform, Wiring } from "./platform.js";
import { StackGuard } from "./stack-guard.js";
import { strictProtections } from "./strict.js";

export interface ComputerOptions {
  readonly program?: Program;
  readonly args?: readonly string[];
  readonly machine?: string | Platform;
  readonly cpu?: string;
  readonly cores?: number;
  readonly memory?: readonly MemoryRegion[];
  readonly strict?: boolean;
  /** With null, the program and a debugger can reach no file. */
  readonly root?: string | null;
  /** The bytes that history may take. */
  readonly history?: number;
  readonly terminal: Terminal;
}

/** A machine on a platform, with its program, its ways to the host and its history. */
export class Computer implements Recordable {
  readonly platform: Platform;
  readonly cpu: CpuModel;
  readonly regions: readonly MemoryRegion[];
  readonly machine: Machine;
  readonly stackGuard: StackGuard;
  readonly image: BootImage;
  readonly root: Root;
  readonly fileSystem: FileSystem;
  readonly console: GuestConsole;
  readonly journal: Journal;
  readonly files: GuestFiles;
  readonly semihosting: Semihosting;
  readonly userDevices: UserDevices;
  readonly inputs: ReadonlyMap<string, Input>;
  readonly history: History;
  program: Program | undefined;
  args: readonly string[] = [];
  readonly #options: ComputerOptions;
  readonly #wiring: Wiring;
  readonly #deviceMap: DeviceMap;
  /** All that has state outside the machine, by name. */
  readonly #stateful: ReadonlyMap<string, { readonly state: object }>;
  readonly #atPowerOn: Snapshot;

  constructor(options: ComputerOptions) {
    const { program, cores = 1, root = "." } = options;
    ({ platform: this.platform, cpu: this.cpu } = chooseCpu(program, options));
    const { name, maxCores, interruptCount } = this.platform;
    if (!Number.isInteger(cores) || cores < 1 || cores > maxCores) {
      const advice = maxCores > 1 ? `give 1 to ${maxCores}` : `${name} has only one`;
      throw new InputError(`a machine cannot have ${cores} cores; ${advice}`);
    }
    if (!((options.history ?? 0) >= 0)) {
      throw new InputError(`history cannot take ${options.history} bytes; give 0 or more`);
    }
    this.#options = options;
    this.regions = options.memory ?? this.platform.defaultMemory(program);
    checkFlashBlocks(this.regions);
    this.root = new Root(root);
    this.machine = new Machine({ cpu: this.cpu, regions: this.regions, cores });
    const { clock, memory, hooks } = this.machine;
    this.stackGuard = new StackGuard(
      this.machine,
      options.strict ?? false,
      () => this.journal.replaying,
    );
    this.image = new BootImage(memory);
    this.console = new GuestConsole(options.terminal);
    this.journal = new Journal(clock);
    this.fileSystem = new FileSystem(this.root);
    this.files = new GuestFiles(this.fileSystem, this.console, this.journal);
    this.semihosting = new Semihosting(this.machine, this.files);
    hooks.semihost = (operation, parameter) => this.semihosting.serve(operation, parameter);

    const { console, journal, files, semihosting } = this;
    const wiring = this.platform.wire(this.machine, { clock, console, journal });
    this.#wiring = wiring;
    this.#deviceMap = new DeviceMap(memory, wiring);
    hooks.resetDevices = () => this.#resetDevices();
    this.userDevices = new UserDevices(journal, interruptCount, wiring.setExternalInterrupts);
    const { userDevices } = this;
    this.inputs = new Map(Object.entries({ ...wiring.inputs, ...userDevices.inputs }));
    this.#stateful = new Map<string, { readonly state: object }>([
      ...wiring.devices.map(({ name, device }) => [name, device] as const),
      ...Object.entries({ ...wiring.otherParts, userDevices, files, semihosting }),
    ]);
    this.#atPowerOn = this.save();
    this.install(program, options.args ?? []);
    this.reset();
    this.history = new History(this, options.history);
  }

  /** A user's device takes the place of any of the platform's that it overlaps. */
  addDevice(start: number, size: number, device: Device): void {
    this.#deviceMap.add({ start, size, device: this.userDevices.adapt(device) });
  }

  /** Chooses what the next `reset` starts. It throws before it has changed anything. */
  install(program: Program | undefined, args: readonly string[]): void {
    if (program) {
      checkCpu(program, this.cpu, this.#options.cpu !== undefined);
      checkFits(program, this.regions);
    }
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
    this.updateProtections();
  }

  /** Call this when the image has changed.  */
  updateProtections(): void {
    this.#resetStackGuard();
    if (!this.#options.strict) return;
    const { memory, cores } = this.machine;
    memory.setProtections(strictProtections(this.#segments(), cores[0], this.platform.hasBootRom));
  }

  /** Cycles the power: every core is at the entry, and memory holds only the image. */
  reset(): void {
    this.console.flush();
    this.files.releaseAll();
    this.fileSystem.clearTemporary();
    this.restore(this.#atPowerOn);
    this.image.restore();
    this.#wiring.afterPowerOn?.(this.program);
    this.#resetStackGuard();
    const { entry } = this.image;
    const vectorTable = this.platform.findVectorTable?.(this.#segments(), entry);
    this.machine.reset({ entry, vectorTable, stackTop: this.semihosting.process.stackTop });
  }

  flushOutput(): void {
    this.console.flush();
  }

  save(): Snapshot {
    const devices = [...this.#stateful].map(([name, { state }]) => [name, { ...state }]);
    return { machine: this.machine.save(), devices: Object.fromEntries(devices) };
  }

  restore({ machine, devices }: Snapshot): void {
    this.machine.restore(machine);
    for (const [name, { state }] of this.#stateful) Object.assign(state, devices[name]);
    this.journal.rewound();
  }

  #resetStackGuard(): void {
    this.stackGuard.reset(this.image.differsFromProgram ? undefined : this.program);
  }

  #segments(): readonly Segment[] {
    const { program, image } = this;
    return program && !image.differsFromProgram ? program.segments : image.loadedSegments;
  }

  /** The host's side, such as the files that are open, knows nothing of a reset by the program. */
  #resetDevices(): void {
    for (const [name, part] of this.#stateful) {
      if (part === this.files || part === this.semihosting) continue;
      Object.assign(part.state, this.#atPowerOn.devices[name]);
    }
    this.machine.clock.cancelAlarms();
    this.#wiring.afterReset?.();
  }
}

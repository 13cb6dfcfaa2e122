import { InputError } from "../../hal/node/input-error.js";
import type { Line } from "../../hal/node/line.js";
import { loadProgram } from "../../tools/formats/program.js";
import type { ClassicRegisterName } from "../cpu/classic/registers.js";
import type { CortexRegisterName } from "../cpu/cortex-m/registers.js";
import type { Device } from "../devices/user-devices.js";
import { CapturingTerminal } from "../host/capturing-terminal.js";
import { type Core, readGeneralRegisters, registerNamesOf } from "../machine/core.js";
import { checkNotForPico, type CpuName, type MachineName } from "../platforms/choose-cpu.js";
import { Computer } from "../platforms/computer.js";
import type { MemoryRegion } from "../platforms/memory-map.js";
import { Recorder } from "../recording/recorder.js";
import { Coverage } from "../reports/coverage/coverage.js";
import { Profiler } from "../reports/profile.js";
import { Driver, type RunOptions } from "./driver.js";
import { describeLocation, type Location, MemoryAccess, toWord } from "./memory-access.js";

/** How to build a machine. Each option matches a flag of `xs-gdbstub serve` or `run`. */
export interface SimulatorOptions {
  /** The program's arguments. */
  args?: readonly string[];
  /** Replaces the machine's own memory. */
  memory?: readonly MemoryRegion[];
  /** Where a raw image is loaded and started. */
  loadAddress?: number;
  /** By default, the one that has the CPU. */
  machine?: MachineName;
  /** By default, the one that an ELF file is built for, and else `arm7tdmi`. */
  cpu?: CpuName;
  /** Makes a fault of a null read or write, and of a write to a read-only segment. */
  strict?: boolean;
  /** The number of cores, 1 by default. */
  cores?: number;
  /** The only folder that the program and gdb can reach. The default is the working folder. */
  root?: string;
  /** The bytes for going backwards in gdb, 96 MiB by default. 0 records nothing. */
  history?: number;
  /** Notes which lines run, for `saveCoverage`. */
  coverage?: boolean;
  /** Samples the call stack, for `saveProfile`. */
  profile?: boolean;
  /** The bound of each run and call, unless it gives its own. The default is 100 million. */
  maxInstructions?: number;
}

/**
 * `r0` to `r12`, `sp`, `lr` and `pc`. A classic core also has `cpsr`, `spsr` and banked registers such
 * as `sp_irq`. A Cortex-M has `xpsr`, `msp`, `psp`, its masks, `control`, and perhaps `s0` to `s31` and `fpscr`.
 */
export type RegisterName = ClassicRegisterName | CortexRegisterName;

const REGISTER_ARGUMENTS = 4;
/** A called function returns here. The machine stops before it fetches, so nothing need be mapped. */
const RETURN_ADDRESS = 0xeffffff0;

/**
 * An Arm machine with a program, for tests. It starts halted at the entry and runs only inside
 * its methods, which throw a `SimulationError` if the program does not do as they expect.
 */
export class Simulator {
  readonly #terminal = new CapturingTerminal();
  readonly #computer: Computer;
  readonly #memory: MemoryAccess;
  readonly #driver: Driver;
  readonly #recorder: Recorder;
  readonly #coverage: Coverage | undefined;
  readonly #profiler: Profiler | undefined;

  /** Loads an ELF, Intel HEX, S-record or raw file. Throws an `InputError` if it cannot be used. */
  constructor(path: string, options: SimulatorOptions = {}) {
    const program = loadProgram(path, options.loadAddress);
    checkNotForPico(program, options.machine);
    this.#computer = new Computer({ ...options, program, terminal: this.#terminal });
    this.#memory = new MemoryAccess(this.#computer);
    this.#driver = new Driver(this.#computer, options.maxInstructions);
    this.#recorder = new Recorder(this.#computer);
    if (options.coverage) this.#coverage = new Coverage(this.#computer);
    if (options.profile) this.#profiler = new Profiler(this.#computer);
  }

  /** How many instructions have run. The machine counts 100 million as a second. */
  get instructions(): number {
    return this.#computer.history.now;
  }

  /** All that the program has written to stdout through semihosting, as UTF-8. */
  get stdout(): string {
    return this.#terminal.text("stdout");
  }

  /** The same for stderr. */
  get stderr(): string {
    return this.#terminal.text("stderr");
  }

  /** What UART0 has sent since the last `readUart`, as UTF-8. */
  get uart(): string {
    return this.#terminal.text("uart0");
  }

  /** Removes and returns the bytes that a UART has sent. */
  readUart(uart = 0): Buffer {
    return this.#terminal.take(`uart${this.#checkUart(uart)}`);
  }

  /** Queues input for a UART. The program can also read that of UART0 from stdin. */
  send(input: string | Uint8Array, uart = 0): void {
    this.#computer.console.uartInput(this.#checkUart(uart)).feed(Buffer.from(input));
  }

  /** Lets a program that reads stdin see its end, once it has read what is queued. */
  endInput(): void {
    this.#terminal.inputEnded = true;
  }

  /** Runs the program to its end and returns its exit code. */
  run(options?: RunOptions): number {
    return this.#driver.runToExit(options);
  }

  /** Runs until a core arrives at `location`, after at least one instruction. */
  runTo(location: Location, options?: RunOptions): void {
    const address = this.#memory.codeAt(location) & ~1;
    this.#driver.runTo(address, describeLocation(location), () => true, options);
  }

  /** Runs exactly this many instructions. */
  runFor(instructions: number): void {
    this.#driver.runFor(instructions);
  }

  /**
   * Runs until `condition` holds, which is asked every thousand instructions, or less often while it
   * reads growing output of over 32,000 characters.
   */
  runUntil(condition: () => boolean, options?: RunOptions): void {
    this.#driver.runUntil(condition, () => this.#terminal.charactersGiven, options);
  }

  /**
   * Calls a function on core 0 with 32-bit arguments and returns r0 as a signed number. Then it puts
   * the registers back. Run to `main` first if the function needs the start-up code's work.
   */
  call(location: Location, args: readonly number[] = [], options?: RunOptions): number {
    const { history, semihosting } = this.#computer;
    const entry = this.#memory.codeAt(location);
    const words = args.map((value) => toWord("an argument", value));
    const core = this.#core(0);
    const saved = readGeneralRegisters(core);
    const stacked = new Uint8Array(Uint32Array.from(words.slice(REGISTER_ARGUMENTS)).buffer);
    const sp = (((saved.sp || semihosting.process.stackTop) - stacked.length) & ~7) >>> 0;
    this.write(sp, stacked);
    history.writeRegisters(core.index, {
      ...Object.fromEntries(words.slice(0, REGISTER_ARGUMENTS).map((word, n) => [`r${n}`, word])),
      sp,
      lr: RETURN_ADDRESS + (entry & 1),
      ...core.registersToJumpTo(entry),
    });
    const goal = `the return of ${describeLocation(location)}`;
    this.#driver.runTo(RETURN_ADDRESS, goal, (arrived) => arrived === core, options);
    const result = core.readRegister("r0") | 0;
    // The status register goes first, since its mode says which sp and lr are meant.
    history.writeRegisters(core.index, Object.fromEntries(Object.entries(saved).reverse()));
    return result;
  }

  /** The address of a symbol, without the bit that marks a Thumb function. */
  addressOf(name: string): number {
    return this.#memory.symbol(name).address;
  }

  /** Copies bytes out of memory: by default, the whole of a named variable. */
  read(location: Location, length?: number): Buffer {
    return this.#memory.read(location, length);
  }

  /** Writes bytes to memory, ROM and flash included. They must fit a named variable. */
  write(location: Location, bytes: Uint8Array): void {
    this.#memory.write(location, bytes);
  }

  /**
   * Reads an unsigned integer: a variable of 1, 2, 4 or 8 bytes at that width, and else 32 bits.
   * Throws an `InputError` if a number cannot hold it exactly.
   */
  readInteger(location: Location): number {
    const value = this.#memory.readUnsigned(location, 4);
    if (value <= Number.MAX_SAFE_INTEGER) return Number(value);
    throw new InputError(`${location} holds ${value}, too much for a number; use readBigInt`);
  }

  /** The same as a `bigint`, with 64 bits in place of 32. */
  readBigInt(location: Location): bigint {
    return this.#memory.readUnsigned(location, 8);
  }

  /** Writes an integer, signed or not, at the width at which one of its type is read. */
  writeInteger(location: Location, value: number | bigint): void {
    this.#memory.writeInteger(location, value);
  }

  /** A register's unsigned value. */
  register(name: RegisterName, core = 0): number {
    return this.#core(core).readRegister(this.#checkRegister(name));
  }

  /** Sets a register. A `pc` that is odd, or in the ELF file's code, also sets ARM or Thumb state. */
  setRegister(name: RegisterName, value: number, core = 0): void {
    const { history, program } = this.#computer;
    const target = this.#core(core);
    const word = toWord(this.#checkRegister(name), value);
    const entersCode = name === "pc" && program?.symbols.instructionSetAt(word);
    const values = entersCode
      ? target.registersToJumpTo(this.#memory.codeAt(word))
      : { [name]: word };
    history.writeRegisters(core, values);
  }

  /** Maps a device of your own where there is no memory. It replaces a built-in one there. */
  addDevice(start: number, size: number, device: Device): void {
    this.#computer.addDevice(start, size, device);
    this.#recorder.noteDevice({ start, size });
  }

  /** Raises or lowers an input of the interrupt controller, from a device or from outside. */
  setInterrupt(source: number, raised: boolean): void {
    const { platform, userDevices, console } = this.#computer;
    userDevices.setLine(checkIndex("interrupt source", source, platform.interruptCount), raised);
    // A debugger may be waiting for the machine to wake.
    console.onInput();
  }

  /**
   * Hands the machine to a debugger as it is, with its history, until that leaves. Without a `line`
   * it listens on 127.0.0.1:1234 and says so on stderr. The line is closed at the end.
   */
  async debug(line?: Line): Promise<void> {
    const { serve } = await import("../debug/serve.js");
    if (!line) {
      line = await (await import("../../hal/node/socket-line.js")).openTcp();
      const path = this.#computer.program?.path;
      console.error(`${path} waits for a debugger. In gdb: target remote ${line.address}`);
    }
    await serve(this.#computer, line, { once: true });
  }

  /** Saves the run so far, with all that the program has read, for `xs-gdbstub debug` to replay. */
  saveRecording(path: string): void {
    this.#recorder.save(path, this.#driver.report);
  }

  /** Adds what has run to an lcov file, which other tests may share. Returns a summary of the file. */
  saveCoverage(path: string): string {
    return (this.#coverage ?? refuseWithout("coverage")).save(path);
  }

  /** Writes a `.cpuprofile` of the run so far, in simulated time. */
  saveProfile(path: string): void {
    (this.#profiler ?? refuseWithout("profile")).save(path);
  }

  /** Closes the files that the program has left open. */
  close(): void {
    this.#computer.files.releaseAll();
  }

  #core(index: number): Core {
    const core = this.#computer.machine.cores[index];
    if (!core) throw new InputError(`there is no core ${index}; cores are counted from 0`);
    return core;
  }

  #checkUart(uart: number): number {
    return checkIndex("UART", uart, this.#computer.platform.uartCount);
  }

  #checkRegister(name: string): string {
    const names = registerNamesOf(this.#computer.cpu);
    if (names.includes(name)) return name;
    throw new InputError(`there is no register ${name}; give one of ${names.join(", ")}`);
  }
}

function refuseWithout(option: string): never {
  throw new InputError(`this Simulator keeps no ${option}; make it with { ${option}: true }`);
}

function checkIndex(what: string, index: number, count: number): number {
  if (Number.isInteger(index) && index >= 0 && index < count) return index;
  throw new InputError(`there is no ${what} ${index}; give 0 to ${count - 1}`);
}

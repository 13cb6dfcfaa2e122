import { InputError } from "../../hal/node/input-error.js";
import type { Line } from "../../hal/node/line.js";
import { Computer } from "../platforms/computer.js";
import { type ClassicCore, LR, PC, SP } from "../cpu/classic/core.js";
import { THUMB_BIT } from "../cpu/classic/psr.js";
import type { Device } from "../devices/user-devices.js";
import { Driver, type RunOptions } from "./driver.js";
import { hex } from "../../tools/formats/hex.js";
import { History } from "../history/history.js";
import { CapturingTerminal } from "../host/capturing-terminal.js";
import { covers, type MemoryRegion } from "../platforms/memory-map.js";
import { loadProgram } from "../../tools/formats/program.js";
import type { ProgramSymbol } from "../../tools/formats/symbols.js";
import { readRegister, REGISTER_NAMES, writeRegister } from "../cpu/classic/registers.js";

/** How to build a machine. Each option but the last matches a flag of `xs-gdbstub serve`. */
export interface SimulatorOptions {
  /** The program's arguments. */
  args?: readonly string[];
  /** Replaces the default 128 MiB of RAM at 0. */
  memory?: readonly MemoryRegion[];
  /** Where a raw image is loaded and started. */
  loadAddress?: number;
  /** The number of cores, 1 by default. */
  cores?: number;
  /** The only folder that the program and gdb can reach. The default is the working folder. */
  root?: string;
  /** The bytes for going backwards in gdb, 96 MiB by default. 0 records nothing. */
  history?: number;
  /** The bound of each run and call, unless it gives its own. The default is 100 million. */
  maxInstructions?: number;
}

/** An address, or the name of a function, variable or label in the ELF file. */
export type Location = string | number;

/** `r0` to `r12`, `sp`, `lr`, `pc` or `cpsr`. */
export type RegisterName = (typeof REGISTER_NAMES)[number];

const REGISTER_ARGUMENTS = 4;
const INTERRUPT_SOURCES = 32;
/** A called function returns here. The machine stops before it fetches, so nothing need be mapped. */
const RETURN_ADDRESS = 0xfffffff0;

/**
 * An ARMv4T machine with a program, for tests. It starts halted at the entry and runs only inside
 * its methods, which throw a `SimulationError` if the program does not do as they expect.
 */
export class Simulator {
  readonly #terminal = new CapturingTerminal();
  readonly #computer: Computer;
  readonly #history: History;
  readonly #driver: Driver;

  /** Loads an ELF, Intel HEX or raw file. Throws an `InputError` if it cannot be used. */
  constructor(path: string, options: SimulatorOptions = {}) {
    const program = loadProgram(path, options.loadAddress);
    this.#computer = new Computer({ ...options, program, terminal: this.#terminal });
    this.#history = new History(this.#computer, options.history);
    this.#driver = new Driver(this.#history, options.maxInstructions);
  }

  /** How many instructions have run. The machine counts 100 million as a second. */
  get instructions(): number {
    return this.#history.now;
  }

  /** All that the program has written to stdout through semihosting, as UTF-8. */
  get stdout(): string {
    return this.#terminal.text("stdout");
  }

  /** The same for stderr. */
  get stderr(): string {
    return this.#terminal.text("stderr");
  }

  /** What the UART has sent since the last `readUart`, as UTF-8. */
  get uart(): string {
    return this.#terminal.text("uart");
  }

  /** Removes and returns the bytes that the UART has sent. */
  readUart(): Buffer {
    return this.#terminal.take("uart");
  }

  /** Queues input, which the program can read from the UART or from stdin. */
  send(input: string | Uint8Array): void {
    this.#computer.console.feed(Buffer.from(input));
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
    const address = typeof location === "number" ? location : this.addressOf(location);
    const goal = typeof location === "number" ? hex(location) : location;
    this.#driver.runTo(address, goal, () => true, options);
  }

  /** Runs exactly this many instructions. */
  runFor(instructions: number): void {
    this.#driver.runFor(instructions);
  }

  /** Runs until `condition` holds, which is asked every thousand instructions. */
  runUntil(condition: () => boolean, options?: RunOptions): void {
    this.#driver.runUntil(condition, options);
  }

  /**
   * Calls a function on core 0 with 32-bit arguments and returns r0 as a signed number. Then it puts
   * the registers back. Run to `main` first if the function needs the start-up code's work.
   */
  call(location: Location, args: readonly number[] = [], options?: RunOptions): number {
    const symbol = typeof location === "string" ? this.#symbol(location) : undefined;
    const entry = symbol ? symbol.address + Number(symbol.thumb) : (location as number);
    const core = this.#core(0);
    const saved = REGISTER_NAMES.map((_, index) => readRegister(core, index));
    const stacked = Buffer.from(Int32Array.from(args.slice(REGISTER_ARGUMENTS)).buffer);
    const top = saved[SP] || this.#computer.semihosting.process.stackTop;
    const sp = ((top - stacked.length) & ~7) >>> 0;
    this.write(sp, stacked);
    this.#setRegisters(core, [
      [REGISTER_NAMES.indexOf("cpsr"), core.cpsr & ~THUMB_BIT],
      ...args.slice(0, REGISTER_ARGUMENTS).entries(),
      [SP, sp],
      [LR, RETURN_ADDRESS + (entry & 1)],
      [PC, entry],
    ]);
    const goal = `the return of ${symbol?.name ?? hex(entry)}`;
    this.#driver.runTo(RETURN_ADDRESS, goal, (arrived) => arrived === core, options);
    const result = core.register(0) | 0;
    this.#setRegisters(core, [...saved.entries()].reverse());
    return result;
  }

  /** The address of a symbol, without the bit that marks a Thumb function. */
  addressOf(name: string): number {
    return this.#symbol(name).address;
  }

  /** Copies bytes out of memory: by default, the whole of a named variable. */
  read(location: Location, length?: number): Buffer {
    const { address, size } = this.#span(location);
    if (length === undefined && size === 0) {
      throw new InputError(`the size of ${location} is not known; give a length`);
    }
    const bytes = Buffer.alloc(length ?? size);
    this.#checkMapped(address, bytes.length);
    this.#computer.machine.memory.read(address, bytes);
    return bytes;
  }

  /** Writes bytes to memory, ROM and flash included. They must fit a named variable. */
  write(location: Location, bytes: Uint8Array): void {
    const { address, size } = this.#span(location);
    if (size > 0 && bytes.length > size) {
      throw new InputError(`${location} has ${size} bytes, so ${bytes.length} do not fit`);
    }
    this.#checkMapped(address, bytes.length);
    this.#history.write(address, Uint8Array.from(bytes));
  }

  /** Reads an unsigned integer: a variable of 1 or 2 bytes at that width, and else 32 bits. */
  readInteger(location: Location): number {
    const width = this.#width(location);
    return this.read(location, width).readUIntLE(0, width);
  }

  /** Writes an integer, signed or not, at the width that `readInteger` uses. */
  writeInteger(location: Location, value: number): void {
    this.write(location, new Uint8Array(Int32Array.of(value).buffer, 0, this.#width(location)));
  }

  /** A register's unsigned value. */
  register(name: RegisterName, core = 0): number {
    return readRegister(this.#core(core), registerIndex(name));
  }

  /** Sets a register. An odd `pc` also switches to Thumb. */
  setRegister(name: RegisterName, value: number, core = 0): void {
    this.#setRegisters(this.#core(core), [[registerIndex(name), value]]);
  }

  /** Maps a device of your own at an address where nothing else is. */
  addDevice(start: number, size: number, device: Device): void {
    this.#computer.addDevice(start, size, device);
  }

  /** Raises or lowers an input of the interrupt controller, from a device or from outside. */
  setInterrupt(source: number, raised: boolean): void {
    if (!Number.isInteger(source) || source < 0 || source >= INTERRUPT_SOURCES) {
      throw new InputError(`there is no interrupt source ${source}; give 0 to 31`);
    }
    this.#computer.userDevices.setLine(source, raised);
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
    await serve(this.#history, line, { once: true });
  }

  /** Closes the files that the program has left open. */
  close(): void {
    this.#computer.files.releaseAll();
  }

  #symbol(name: string): ProgramSymbol {
    const { program } = this.#computer;
    const symbol = program?.symbols.find(name);
    if (symbol) return symbol;
    throw new InputError(
      `${program?.path} has no symbol ${name}; check the name, and that it is not inlined or stripped`,
    );
  }

  #span(location: Location): { address: number; size: number } {
    return typeof location === "string" ? this.#symbol(location) : { address: location, size: 0 };
  }

  #width(location: Location): number {
    const { size } = this.#span(location);
    return size === 1 || size === 2 ? size : 4;
  }

  #checkMapped(start: number, size: number): void {
    const { regions, deviceSpans } = this.#computer;
    if (Number.isInteger(start) && covers([...regions, ...deviceSpans], { start, size })) return;
    throw new InputError(`the ${size} bytes at ${hex(start)} are not all mapped`);
  }

  #core(index: number): ClassicCore {
    const core = this.#computer.machine.cores[index];
    if (!core) throw new InputError(`there is no core ${index}; cores are counted from 0`);
    return core;
  }

  #setRegisters(core: ClassicCore, values: readonly (readonly [number, number])[]): void {
    const change = (): void =>
      values.forEach(([index, value]) => writeRegister(core, index, value));
    this.#history.edit(change);
  }
}

function registerIndex(name: RegisterName): number {
  if (REGISTER_NAMES.includes(name)) return REGISTER_NAMES.indexOf(name);
  throw new InputError(`there is no register ${name}; give r0 to r12, sp, lr, pc or cpsr`);
}

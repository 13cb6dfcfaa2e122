import { fileURLToPath } from "node:url";
import { InputError } from "../../hal/node/input-error.js";
import type { Line } from "../../hal/node/line.js";
import { synchronous } from "../devices/user-devices.js";
import { BoardFailure } from "../platforms/board-failure.js";
import type {
  I2cDevice,
  I2cPlace,
  SpiDevice,
  SpiPlace,
  Waveform,
} from "../platforms/pico/device-models.js";
import type { AppDevices } from "./app-devices.js";
import type { AppImage } from "./app-images.js";
import type { AppRunner } from "./app-runner.js";
import { SimulationError } from "./driver.js";

type Parts = typeof import("./app-parts.js");

/** How to build and boot an app. */
export interface AppBoardOptions {
  /** The bytes of RAM to keep from the app for a native program. The default is 0. */
  programRam?: number;
  /** The simulated milliseconds after which a wait fails, unless it gives its own. The default is 5,000. */
  timeout?: number;
}

/** The bound of one wait. */
export interface WaitOptions {
  /** Throws a `SimulationError` rather than wait for more simulated milliseconds than this. */
  timeout?: number;
}

const DEFAULT_TIMEOUT = 5000;
const MILLISECOND = 1e6;
const SHOWN_LINES = 5;

function toNanos(milliseconds: number): number {
  if (Number.isFinite(milliseconds) && milliseconds >= 0) return milliseconds * MILLISECOND;
  throw new InputError(`cannot wait for ${milliseconds} ms; give a finite number, 0 or more`);
}

/**
 * A virtual Pico with a TypeScript app, for tests. Its time is simulated, and passes only inside its
 * methods. They throw a `SimulationError` if the app leaves an exception uncaught.
 */
export class AppBoard {
  readonly #parts: Parts;
  readonly #image: AppImage;
  readonly #runner: AppRunner;
  readonly #devices: AppDevices;
  readonly #timeout: number;
  readonly #log: string[] = [];
  #unfinishedLine = "";
  /** How many lines `waitForLog` has looked at. */
  #linesSeen = 0;
  #wasDebugged = false;

  private constructor(parts: Parts, image: AppImage, timeout: number) {
    this.#parts = parts;
    this.#image = image;
    this.#timeout = timeout;
    this.#runner = new this.#parts.AppRunner(this.#image.firmware.image, (text) => {
      const lines = (this.#unfinishedLine + text).split("\n");
      this.#unfinishedLine = lines.pop()!;
      this.#log.push(...lines);
    });
    this.#devices = new this.#parts.AppDevices(this.#runner.pico);
  }

  /** Builds an app and boots it, up to its first statement. A mistake in it is an `InputError`. */
  static async boot(app: string | URL, options: AppBoardOptions = {}): Promise<AppBoard> {
    const { programRam = 0, timeout = DEFAULT_TIMEOUT } = options;
    toNanos(timeout);
    const parts = await import("./app-parts.js");
    const path = app instanceof URL ? fileURLToPath(app) : app;
    return new AppBoard(parts, await parts.imageOfApp(path, programRam), timeout);
  }

  /** The simulated milliseconds since the app's first statement. */
  get now(): number {
    return this.#runner.nanos / MILLISECOND;
  }

  /** Every line that the app has printed. */
  get log(): readonly string[] {
    return [...this.#log];
  }

  /** Runs the app for this many simulated milliseconds. */
  advance(milliseconds: number): void {
    this.#run(toNanos(milliseconds), () => false);
  }

  /** Runs until `condition` holds. It is asked after each simulated millisecond. */
  runUntil(condition: () => boolean, options?: WaitOptions): void {
    const end = this.#runner.nanos + toNanos(options?.timeout ?? this.#timeout);
    while (!synchronous("the condition", condition())) {
      if (end - this.#runner.nanos < 1) this.#miss("the condition", options);
      this.#run(Math.min(MILLISECOND, end - this.#runner.nanos), () => false);
    }
  }

  /** Runs until the app prints a line that holds or matches `wanted`, after the last one found. Returns it. */
  waitForLog(wanted: string | RegExp, options?: WaitOptions): string {
    let next = this.#linesSeen;
    const fits = (line: string): boolean =>
      typeof wanted === "string" ? line.includes(wanted) : line.search(wanted) >= 0;
    const isFound = (): boolean => {
      while (next < this.#log.length && !fits(this.#log[next])) next++;
      return next < this.#log.length;
    };
    this.#wait(
      `a line with ${typeof wanted === "string" ? `"${wanted}"` : wanted}`,
      isFound,
      options,
    );
    this.#linesSeen = next + 1;
    return this.#log[next];
  }

  /** Runs until a pin has this level, however briefly. */
  waitForPin(pin: number, level: boolean | 0 | 1, options?: WaitOptions): void {
    const { wiring } = this.#runner;
    let hasHadLevel = false;
    const look = (): boolean => (hasHadLevel ||= wiring.waveform(pin).duty === Number(level));
    const stopWatching = wiring.watch(this.#parts.checkPin(pin), look);
    try {
      this.#wait(`pin ${pin} to be ${level ? "high" : "low"}`, look, options);
    } finally {
      stopWatching();
    }
  }

  /** A pin's level. Throws an `InputError` if PWM keeps changing it. */
  readPin(pin: number): 0 | 1 {
    const { duty } = this.readPwm(pin);
    if (duty === 0 || duty === 1) return duty;
    throw new InputError(`pin ${pin} is a PWM output, and has no one level; use readPwm`);
  }

  /** A pin's duty and frequency. */
  readPwm(pin: number): Waveform {
    return this.#runner.wiring.waveform(this.#parts.checkPin(pin));
  }

  /** Holds a pin high or low from outside, or with `undefined` leaves it to its pull. */
  setPin(pin: number, level: boolean | 0 | 1 | undefined): void {
    const high = level === undefined ? level : Boolean(level);
    this.#runner.wiring.drive(this.#parts.checkPin(pin), high);
  }

  /** Holds a pin at a voltage from 0 to 3.3. */
  setVoltage(pin: number, volts: number): void {
    if (!(volts >= 0 && volts <= this.#parts.SUPPLY_VOLTS)) {
      throw new InputError(`a pin cannot take ${volts} V; give 0 to ${this.#parts.SUPPLY_VOLTS}`);
    }
    this.#runner.wiring.setVoltage(this.#parts.checkPin(pin), volts);
  }

  /** Presses a button: an input has its other level for a while, and then the app runs for as long again. */
  press(pin: number, milliseconds = 50): void {
    const { wiring } = this.#runner;
    const nanos = toNanos(milliseconds);
    if (!wiring.isInput(this.#parts.checkPin(pin)) || this.now === 0) {
      this.#guard(() => this.#runner.finishCallback());
    }
    if (!wiring.isInput(pin)) throw new InputError(`the app has not made pin ${pin} an input`);
    const [level, driven] = [this.readPin(pin), wiring.drivenLevel(pin)];
    wiring.drive(pin, !level);
    this.#run(nanos, () => false);
    // A pin with no pull of the chip's has one of its own.
    wiring.drive(pin, Boolean(level));
    wiring.drive(pin, driven);
    this.#run(nanos, () => false);
  }

  /** Plugs in an I2C device. Returns a function that unplugs it. */
  addI2cDevice(place: I2cPlace, device: I2cDevice): () => void {
    return this.#devices.addI2c(place, device);
  }

  /** Plugs in an SPI device. Returns a function that unplugs it. */
  addSpiDevice(place: SpiPlace, device: SpiDevice): () => void {
    return this.#devices.addSpi(place, device);
  }

  /** Runs a `monitor` command, and returns its answer. Throws an `InputError` if there is no such command. */
  monitor(command: string): string {
    return this.#guard(() => this.#runner.monitor(command));
  }

  /**
   * Hands the board to a debugger as it is, until that leaves. Without a `line` it listens on
   * 127.0.0.1:1234 and says so on stderr. The line is closed at the end, and the board is spent.
   */
  async debug(line?: Line): Promise<void> {
    this.#runner.stop();
    this.#wasDebugged = true;
    await this.#parts.handToDebugger(this.#runner.pico, this.#image, line);
  }

  #check(): void {
    const { failure } = this.#devices;
    this.#devices.failure = undefined;
    if (failure) throw failure.error;
    const { exception } = this.#runner;
    if (exception !== undefined) throw new SimulationError("crash", exception);
  }

  #guard<Result>(action: () => Result): Result {
    if (this.#wasDebugged) throw new InputError("a debugger has had this board; boot another");
    this.#check();
    try {
      const result = action();
      this.#check();
      return result;
    } catch (error) {
      throw error instanceof BoardFailure ? new SimulationError("crash", error.message) : error;
    }
  }

  #run(nanos: number, done: () => boolean): void {
    this.#guard(() => this.#runner.run(nanos, () => done() || this.#devices.failure !== undefined));
  }

  #wait(goal: string, isReached: () => boolean, options?: WaitOptions): void {
    const nanos = toNanos(options?.timeout ?? this.#timeout);
    if (!isReached()) this.#run(nanos, isReached);
    if (!isReached()) this.#miss(goal, options);
  }

  #miss(goal: string, { timeout = this.#timeout }: WaitOptions = {}): never {
    const place = this.#guard(() => this.#runner.describePlace());
    const lines = this.#log.slice(-SHOWN_LINES).map((line) => `\n  ${line}`);
    const log = lines.length > 0 ? `Its log ends:${lines.join("")}` : "Its log is empty.";
    throw new SimulationError(
      "limit",
      `The wait for ${goal} ran out after ${timeout} ms, ${place}\n${log}`,
    );
  }
}

import { setPinOwner } from "../../../cortex-m/app/pin-owners.js";
import { runtime } from "../../../cortex-m/app/runtime.js";
import { checkPinOption, freePin, Peripheral, type PeripheralOptions } from "./peripheral.js";

declare function native(name: string): never;

interface DigitalOptions extends PeripheralOptions<"number"> {
  pin: number;
  /** `Digital.Input`, `Digital.Output` or another of the class's modes. */
  mode: number;
  /** Makes 1 mean low, for reads, writes and edges alike. */
  activeLow?: boolean;
  /** What an output starts as. The default is 0. */
  initialValue?: 0 | 1;
  /** `Digital.Rising`, `Digital.Falling` or their sum: when `onReadable` is called. */
  edge?: number;
  onReadable?: ((this: Digital) => void) | null;
}

/** As in digital.c. */
// prettier-ignore
const enum Mode { Input, PullUp, PullDown, PullUpDown, Output = 8, OpenDrain }
// prettier-ignore
const enum Edge { Rising = 1, Falling, Both }

const open: (pin: number, mode: Mode, level: number, edges: number) => void =
  /* @__PURE__ */ native("xs_io_digital_open");
const readLevel: (pin: number) => boolean = /* @__PURE__ */ native("xs_pin_read");
const writeLevel: (pin: number, mode: Mode, level: number) => void =
  /* @__PURE__ */ native("xs_io_digital_write");
/** The next pin that has had an edge, or -1. */
const takeEdge: () => number = /* @__PURE__ */ native("xs_io_digital_take_edge");

const callbacks: ((() => void) | undefined)[] = [];

function deliverEdge(): void {
  try {
    callbacks[takeEdge()]?.();
  } catch (error) {
    runtime.report(error);
  }
}

/** The edges of the voltage that call `onReadable`. */
function edgesToWatch({ mode, edge, activeLow, onReadable }: DigitalOptions): number {
  if (onReadable === undefined || onReadable === null) return 0;
  if (typeof onReadable !== "function") throw new TypeError("onReadable must be a function");
  if (mode >= Mode.Output) throw new RangeError("An output cannot have onReadable");
  if (edge !== Edge.Rising && edge !== Edge.Falling && edge !== Edge.Both) {
    throw new RangeError("onReadable needs an edge: Digital.Rising, Digital.Falling or their sum");
  }
  return activeLow && edge !== Edge.Both ? Edge.Both - edge : edge;
}

/** One pin, as an input or an output: `embedded:io/digital`. */
export default class Digital extends Peripheral<"number"> {
  static readonly Input: number = Mode.Input;
  static readonly InputPullUp: number = Mode.PullUp;
  static readonly InputPullDown: number = Mode.PullDown;
  /** On the RP2040 this keeps the level that the pin was last driven to. */
  static readonly InputPullUpDown: number = Mode.PullUpDown;
  static readonly Output: number = Mode.Output;
  /** Drives the pin low, and lets go of it for high. */
  static readonly OutputOpenDrain: number = Mode.OpenDrain;
  static readonly Rising: number = Edge.Rising;
  static readonly Falling: number = Edge.Falling;

  readonly #pin: number;
  readonly #mode: Mode;
  readonly #inversion: number;

  constructor(options: DigitalOptions) {
    super(options, "number");
    const { pin, mode, onReadable } = options;
    checkPinOption("pin", pin);
    if (![0, 1, 2, 3, Mode.Output, Mode.OpenDrain].includes(mode)) {
      throw new RangeError(`mode must be one such as Digital.Input or Digital.Output, not ${mode}`);
    }
    const edges = edgesToWatch(options);
    this.#pin = pin;
    this.#mode = mode;
    this.#inversion = options.activeLow ? 1 : 0;
    if (onReadable) {
      callbacks[pin] = onReadable.bind(this);
      runtime.onDevice = deliverEdge;
    }
    setPinOwner(pin, "Digital");
    open(pin, mode, (Number(options.initialValue) ? 1 : 0) ^ this.#inversion, edges);
  }

  /** The value of an input. */
  read(): 0 | 1 {
    this.checkOpen();
    if (this.#mode >= Mode.Output)
      throw new Error(`Pin ${this.#pin} is an output: keep what you wrote`);
    return (Number(readLevel(this.#pin)) ^ this.#inversion) as 0 | 1;
  }

  /** Sets an output. */
  write(value: number | boolean): void {
    this.checkOpen();
    if (this.#mode < Mode.Output)
      throw new Error(`Pin ${this.#pin} is an input, and cannot be written`);
    writeLevel(this.#pin, this.#mode, (Number(value) ? 1 : 0) ^ this.#inversion);
  }

  /** @internal */
  protected override release(): void {
    callbacks[this.#pin] = undefined;
    freePin(this.#pin);
  }
}

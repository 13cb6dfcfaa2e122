import { StringDecoder } from "node:string_decoder";
import { InputError } from "../../hal/node/input-error.js";
import * as follow from "../../tools/board/follow.js";
import { Follow, StopSignal } from "../../tools/board/follow.js";
import { readPicoImage } from "../../tools/formats/pico-image.js";
import { PortClient } from "../platforms/pico/port-client.js";
import { VirtualPico } from "../platforms/pico/virtual-pico.js";
import { PinWiring } from "../platforms/pico/wiring.js";

export const MILLISECOND = 1e6;
/** The app stops at its next statement. Only a built-in function can keep it from one for so long. */
const LONGEST_STOP_NANOS = 2000 * MILLISECOND;
const LONGEST_CALLBACK_NANOS = 1000 * MILLISECOND;

/** Runs a debug image that was built to wait, on a virtual Pico, as a debugger would. */
export class AppRunner {
  readonly pico: VirtualPico;
  readonly wiring: PinWiring;
  /** What was free of the heap at the app's first statement. */
  readonly freeBytes: number;
  /** The report of the exception that the app has not caught. */
  exception: string | undefined;
  /** Whether the app has nothing left to wait for. Only `stopsAtEnd` finds that out. */
  hasEnded = false;
  readonly #client: PortClient;
  readonly #startNanos: number;
  readonly #stopsAtEnd: boolean;
  #isRunning = false;

  /** Boots the image, and leaves the app at its first statement. It may take over a `used` Pico. */
  constructor(
    image: Uint8Array,
    onText: (text: string) => void,
    stopsAtEnd = false,
    used?: VirtualPico,
  ) {
    const flash = readPicoImage(image, "the image");
    used?.reflash(flash);
    this.pico = used ?? new VirtualPico(flash, "usb");
    this.wiring = new PinWiring(this.pico.chip.rp2040);
    this.#client = new PortClient(this.pico);
    const decoder = new StringDecoder();
    this.#client.onOutput = (bytes) => onText(decoder.write(bytes));
    this.#client.request("?");
    this.#ask(stopsAtEnd ? Follow.StartToEnd : Follow.Start);
    this.#stopsAtEnd = stopsAtEnd;
    this.freeBytes = follow.freeBytesIn(this.#ask("heap"));
    this.#startNanos = this.pico.nanos;
  }

  /** The simulated time since the app's first statement. */
  get nanos(): number {
    return this.pico.nanos - this.#startNanos;
  }

  #isOver(): boolean {
    return this.hasEnded || this.exception !== undefined;
  }

  /** Runs the app for `nanos`, or until `done`, its end or an uncaught exception. */
  run(nanos: number, done: () => boolean = () => false): void {
    const end = this.nanos + nanos;
    while (!this.#isOver() && end - this.nanos >= 1) {
      if (!this.#isRunning) this.#client.send("c");
      this.#isRunning = true;
      const reply = this.#client.nextReply(end - this.nanos, done);
      if (reply === undefined) return;
      this.#onStop(reply);
    }
  }

  /** Runs the app until it waits, unless that takes too long. */
  finishCallback(): void {
    this.run(LONGEST_CALLBACK_NANOS, () => this.pico.idle);
  }

  /** Stops the app. False if it does not come to a statement. */
  stop(): boolean {
    if (!this.#isRunning) return true;
    this.#client.interrupt();
    const reply = this.#client.nextReply(LONGEST_STOP_NANOS);
    if (reply !== undefined) this.#onStop(reply);
    return reply !== undefined;
  }

  /** Stops the app, and says where it is, as the end of a sentence. */
  describePlace(): string {
    if (!this.stop()) return follow.describePlace(undefined);
    if (this.#ask(Follow.Where) === follow.PENDING_JOBS) {
      this.#client.send(follow.STEP_APP);
      this.#isRunning = true;
      const reply = this.#client.nextReply(100 * MILLISECOND);
      if (reply === undefined) this.stop();
      else this.#onStop(reply);
    }
    return follow.describePlace(this.#isRunning ? undefined : this.#ask(Follow.Where));
  }

  /** Runs a `monitor` command between two of the app's callbacks, and returns its answer. */
  monitor(command: string): string {
    const deadline = this.nanos + LONGEST_CALLBACK_NANOS;
    do {
      this.finishCallback();
      if (!this.stop()) throw new InputError(`the app does not stop for "monitor ${command}"`);
    } while (!this.#isOver() && this.nanos < deadline && this.#ask(Follow.Where) !== "");
    if (this.#isOver()) return "";

    const { output, succeeded } = this.#client.monitor(command);
    const mark = output.indexOf(follow.ANSWER_MARK);
    if (mark > 0) this.#client.onOutput(output.subarray(0, mark));
    const answer = output.toString("utf8", mark + 1).replace(/\n$/, "");
    if (!succeeded) throw new InputError(answer);
    this.#takeException();
    return answer;
  }

  #ask(command: string): string {
    return this.#client.monitor(command).output.toString();
  }

  #takeException(): void {
    const report = this.#ask("error");
    if (report !== "None\n") this.exception = follow.indentFrames(report);
  }

  #onStop(reply: string): void {
    this.#isRunning = false;
    const signal = follow.signalOf(reply);
    if (signal === StopSignal.UncaughtException) this.#takeException();
    // A `debugger` statement has a frame.
    if (signal === StopSignal.Trap && this.#stopsAtEnd) this.hasEnded = !this.#ask(Follow.Where);
  }
}

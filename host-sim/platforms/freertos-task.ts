import type { Program } from "../../tools/formats/program.js";
import type { Bus } from "../memory/bus.js";

const LONGEST_NAME = 32;
/** Every port for Arm saves at least 16 registers. */
const SMALLEST_CONTEXT = 64;

/** Where a control block has its members, which depends on how FreeRTOS is configured. */
interface Layout {
  readonly pxStack: number;
  readonly pcTaskName: number;
}

/** The task that FreeRTOS is running. Its stack may lie in a heap, where no symbol marks its end. */
export class FreeRtosTask {
  readonly #bus: Bus;
  readonly #pointer: number;
  readonly #layout: Layout;

  /** It takes the kernel's debug information, since a guessed layout could give a false overflow. */
  static find(bus: Bus, { symbols, debugInfo }: Program): FreeRtosTask | undefined {
    const pointer = symbols.find("pxCurrentTCB");
    if (pointer?.size !== 4) return undefined;
    const members = debugInfo.memberOffsets("tasks.c", "tskTaskControlBlock");
    const [pxStack, pcTaskName] = [members.get("pxStack"), members.get("pcTaskName")];
    if (pxStack === undefined || pcTaskName === undefined) return undefined;
    return new FreeRtosTask(bus, pointer.address, { pxStack, pcTaskName });
  }

  private constructor(bus: Bus, pointer: number, layout: Layout) {
    this.#bus = bus;
    this.#pointer = pointer | 0;
    this.#layout = layout;
  }

  /** 0 until there is a task. */
  get controlBlock(): number {
    return this.#bus.peekWord(this.#pointer) >>> 0;
  }

  /** The lowest address of its stack, or 0. */
  get stackStart(): number {
    const { controlBlock } = this;
    return controlBlock && this.#wordAt(controlBlock + this.#layout.pxStack);
  }

  /** Whether the registers that its last switch saved lie across the start of its stack. */
  get hasSavedAcrossStackStart(): boolean {
    const { controlBlock, stackStart } = this;
    const saved = this.#wordAt(controlBlock);
    // The ports for an MPU save them in the control block itself.
    const isInBlock = saved >= controlBlock && saved <= controlBlock + this.#layout.pxStack;
    return !isInBlock && saved < stackStart && stackStart < saved + SMALLEST_CONTEXT;
  }

  /** As far as it is printable ASCII. */
  get name(): string {
    const start = this.controlBlock + this.#layout.pcTaskName;
    const words = Uint32Array.from({ length: LONGEST_NAME / 4 }, (_, index) =>
      this.#wordAt(start + 4 * index),
    );
    return Buffer.from(words.buffer)
      .toString("latin1")
      .split(/[^ -~]/)[0];
  }

  #wordAt(address: number): number {
    return this.#bus.peekWord(address | 0) >>> 0;
  }
}

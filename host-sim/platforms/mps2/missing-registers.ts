// A program for another chip waits for its clock or its UART, at an address where mps2 has nothing.

import { hex } from "../../../tools/formats/hex.js";
import { PrimeCell } from "../../devices/prime-cell.js";
import { LONGEST_SPIN } from "../../machine/stuck-handler.js";
import type { MachineStop } from "../../machine/stop.js";
import type { Memory } from "../../memory/memory.js";
import { contains } from "../../memory/span.js";
import type { Computer } from "../computer.js";
import { BLANK } from "../device-map.js";
import { MPS2 } from "./mps2.js";

/** What a timer or a UART leaves unused of its page. An STM32's USART2 and an nRF52's clock are there. */
const UNUSED_OFFSETS = { start: 0x100, size: 0xb00 };
const NVIC_ISER0 = 0xe000e100;
const UART0_RECEIVE_INTERRUPT = 1;
const ADVICE = "Build it without that part, or stand in for the part with Simulator's addDevice.";

function isMissing(memory: Memory, address: number): boolean {
  const mapped = memory.deviceAt(address);
  if (mapped?.device === BLANK) return true;
  return mapped?.device instanceof PrimeCell && contains(UNUSED_OFFSETS, address - mapped.start);
}

/** If it is in a loop that polls only missing registers: words such as `waits on ADDRESS`. */
export function describeVainWait({ platform, machine }: Computer): string | undefined {
  const { polled } = machine.idleLoops;
  if (platform.name !== MPS2.name || polled.length === 0) return undefined;
  if (!polled.every((address) => isMissing(machine.memory, address))) return undefined;
  return `waits on ${hex(polled[0])}, where ${platform.name} has no register`;
}

/** Warns of such a wait. It ends the run if nothing can end the wait, or the spin that follows it. */
export class MissingRegisterWatch {
  #lastWait: string | undefined;
  #stuckSince = Infinity;
  readonly #computer: Computer;

  constructor(computer: Computer) {
    this.#computer = computer;
  }

  /** Call this after each slice. It gives the same stop, or a fault. */
  check(stop: MachineStop): MachineStop {
    const { machine, console } = this.#computer;
    const wait = describeVainWait(this.#computer);
    if (wait && !this.#lastWait) console.warn(`the program ${wait}. ${ADVICE}`);
    this.#lastWait = wait ?? this.#lastWait;
    if (!this.#lastWait || stop.reason !== "budget") return stop;

    const { clock, idleLoops, cores } = machine;
    const isStuck = (wait !== undefined || idleLoops.isSpinning) && !this.#canBeInterrupted();
    this.#stuckSince = isStuck ? Math.min(this.#stuckSince, clock.now) : Infinity;
    if (clock.now - this.#stuckSince < LONGEST_SPIN) return stop;
    const cause = wait
      ? `the program ${wait}, and nothing can end that`
      : `the program spins for ever, after it ${this.#lastWait.replace("waits", "waited")}`;
    return { reason: "fault", fault: { signal: "SIGILL", cause, pc: cores[0].pc }, core: cores[0] };
  }

  #canBeInterrupted(): boolean {
    const { cores, clock, memory } = this.#computer.machine;
    if (cores[0].readRegister("primask")) return false;
    const enabled = new Uint8Array(4);
    memory.read(NVIC_ISER0, enabled);
    return clock.nextAlarm !== Infinity || (enabled[0] & UART0_RECEIVE_INTERRUPT) !== 0;
  }
}

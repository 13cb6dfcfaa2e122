import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Simulator } from "xs-gdbstub/sim";
import { tempFolder } from "./cleanup.js";

const START = 0x1000;
const SPIN = 0xeafffffe;
const LOAD = 0xe5900000; // ldr r0, [r0]
const STORE = 0xe5801000; // str r1, [r0]
const RETURN = 0xe12fff1e;

/** A `Simulator` that spins with interrupts masked. `load` and `store` are its program's accesses. */
export function bareMachine(options) {
  const path = join(tempFolder(), "spin.bin");
  writeFileSync(path, Uint32Array.of(SPIN, LOAD, RETURN, STORE, RETURN));
  const sim = new Simulator(path, { loadAddress: START, ...options });
  return {
    sim,
    load: (address) => sim.call(START + 4, [address]) >>> 0,
    store: (address, value) => void sim.call(START + 12, [address, value]),
  };
}

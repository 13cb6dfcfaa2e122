import assert from "node:assert/strict";
import fc from "fast-check";
import { ARM_HANDLERS } from "../../../../host-sim/cpu/classic/arm.ts";
import { QUICK_ARM_HANDLERS } from "../../../../host-sim/cpu/classic/common-forms.ts";
import { Machine } from "../../../../host-sim/machine/machine.ts";

const SIZE = 0x2000;
const PATTERN = Uint8Array.from({ length: SIZE }, (_, at) => at * 37 + (at >> 8));

describe("the interpreter's common forms", () => {
  const machine = new Machine({
    regions: [{ kind: "ram", start: 0, size: SIZE }],
    translate: false,
  });
  const [cpu] = machine.cores;

  function effectOf(handler, opcode, registers) {
    machine.reset();
    machine.memory.write(0, PATTERN);
    cpu.r.set(registers);
    cpu.target = 1;
    let abort;
    try {
      handler(cpu, opcode);
    } catch (thrown) {
      abort = thrown;
    }
    const memory = new Uint8Array(SIZE);
    machine.memory.read(0, memory);
    return { registers: [...cpu.r], cpsr: cpu.cpsr, target: cpu.target, abort, memory };
  }

  it("do just what the general handlers do", () => {
    const indices = [...ARM_HANDLERS.keys()].filter(
      (at) => QUICK_ARM_HANDLERS[at] !== ARM_HANDLERS[at],
    );
    const registers = fc.array(fc.oneof(fc.integer(), fc.nat(64), fc.nat(SIZE)), {
      minLength: 16,
      maxLength: 16,
    });
    const property = fc.property(
      fc.constantFrom(...indices),
      fc.noBias(fc.integer()),
      registers,
      (index, bits, registers) => {
        const opcode =
          (bits & 0x000fff0f) | ((index & 0xff0) << 16) | ((index & 15) << 4) | (14 << 28);
        assert.deepEqual(
          effectOf(QUICK_ARM_HANDLERS[index], opcode, registers),
          effectOf(ARM_HANDLERS[index], opcode, registers),
        );
      },
    );
    fc.assert(property, { seed: 11, numRuns: 5000 });
  });
});

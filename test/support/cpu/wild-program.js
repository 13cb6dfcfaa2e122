// Random programs that do everything: loops of any shape, calls, faults, interrupts, device accesses,
// stores to their own code, and opcodes that the architecture leaves open.
import { CONDITIONS, HANDLERS, snippetsFor } from "./snippets.js";

export const DEVICE = 0xe0000000;
export const CODE = 0x100;

const FUNCTIONS = 6;
const SNIPPETS_PER_FUNCTION = 14;

/** Faults skip their instruction or start again. An interrupt reads the device to clear itself. */
const prologue = (stack) => `
    b start
    b undefined
    b software_interrupt
    b start
    b data_abort
    nop
    b interrupt
    b interrupt
    ${HANDLERS}
  data_abort:
    mrs sp, spsr
    tst sp, #0x20
    subsne pc, lr, #6
    subs pc, lr, #4
  interrupt:
    mov sp, #${DEVICE}
    ldr sp, [sp]
    subs pc, lr, #4
    .org ${CODE}
  start:
    msr cpsr_c, #0x1f
  again:
    ldr sp, =${stack}
    bl function0
    b again
    .ltorg`;

function armControl(random, label, callee) {
  const when = random.pick(CONDITIONS);
  const register = `r${random.below(8)}`;
  return random.pick([
    `b${when} ${label()}`,
    `subs ${register}, ${register}, #${1 + random.below(9)}\n tst ${register}, #7\n bne ${label()}`,
    `cmp r0, r1\n cmp${when} r2, ${register}\n b${random.pick(CONDITIONS)} ${label()}`,
    `cmp r0, r1\n ${random.pick("adds|lsls|ands|adcs")}${when} r2, r3, #1\n b${random.pick(CONDITIONS)} ${label()}`,
    `bl${random.pick(["", when])} function${callee}`,
    `ldr r12, [pc]\n b 1f\n .word function${callee}\n1: mov lr, pc\n ${random.pick([`bx${when} r12`, "mov pc, r12"])}`,
    `pop${when} {r4, pc}`,
    `mov ${register}, #${DEVICE}\n ${random.pick("ldr|str|ldrb|strh")} r1, [${register}, #4]`,
    `ldr${when} r0, 1f\n eor${when} r0, r0, #1\n str${when} r0, 1f\n1: add r2, r2, #4`,
  ]);
}

function thumbControl(random, label, callee) {
  const register = `r${random.below(8)}`;
  const branch = (when) => `b${when} 1f\n b ${label()}\n1:`;
  return random.pick([
    branch(random.pick(CONDITIONS)),
    `subs ${register}, #${1 + random.below(9)}\n lsls r7, ${register}, #29\n ${branch("eq")}`,
    `cmp r0, ${register}\n ${branch(random.pick(CONDITIONS))}`,
    `bl from_thumb${callee}`,
    `b${random.pick(CONDITIONS)} 1f\n pop {r4}\n pop {r1}\n bx r1\n1:`,
    `adr r0, 1f\n ldrh r1, [r0]\n movs r2, #1\n eors r1, r2\n strh r1, [r0]\n .balign 4\n1: adds r3, #4`,
  ]);
}

function anyOpcode(random, thumb) {
  if (thumb) return `.inst.n ${random.below(0xe000)}`;
  // Most point into memory, so that their accesses are misaligned rather than refused.
  const base = random.below(13);
  const opcode =
    (random.word() & 0x0df0ffff & ~(random.below(2) << 27)) | (base << 16) | (14 << 28);
  return `and r${base}, r${base}, #255\n add r${base}, r${base}, sp\n .inst ${opcode >>> 0}`;
}

function makeFunction(random, index, cpu) {
  const thumb = random.oneIn(2);
  const makers = snippetsFor(cpu, thumb);
  const label = () => `f${index}_${random.below(SNIPPETS_PER_FUNCTION)}`;
  const body = Array.from({ length: SNIPPETS_PER_FUNCTION }, (_, i) => {
    let snippet = random.pick(makers)(random);
    if (random.oneIn(3))
      snippet = (thumb ? thumbControl : armControl)(random, label, random.below(FUNCTIONS));
    else if (random.oneIn(12)) snippet = anyOpcode(random, thumb);
    return `f${index}_${i}: ${snippet}`;
  }).join("\n");
  return `
    .balign 4
    .thumb
  from_thumb${index}:
    bx pc
    nop
    .arm
  function${index}:
    push {r4, lr}
    ${thumb ? `add r4, pc, #1\n bx r4\n .thumb\n${body}\n pop {r4}\n pop {r1}\n bx r1` : `${body}\n pop {r4, lr}\n bx lr`}`;
}

export function wildProgram(random, stack, cpu) {
  const functions = Array.from({ length: FUNCTIONS }, (_, index) =>
    makeFunction(random, index, cpu),
  );
  return [prologue(stack), ...functions].join("\n");
}

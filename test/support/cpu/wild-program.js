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

const fourOf = (make) => Array.from({ length: 4 }, make);

/** In either instruction set: a `switch` that takes each of its cases in turn, or a tight loop. */
export function switchOrLoop(random, label) {
  const access = () => random.pick("ldr|str|ldrb|strh");
  return random.pick([
    `adds r6, #1; lsls r7, r6, #30; lsrs r7, r7, #28; adr r5, 1f; ldr r7, [r5, r7]; mov pc, r7
     .balign 4; 1: .word ${fourOf(label)}`,
    `mov r5, sp; subs r5, #200; movs r6, #${2 + random.below(20)}
     1: ${access()} r1, [r5]; mov r12, r1; adds r5, #4; b${random.pick("cc|pl|ne")} 2f; adcs r2, r2, r3
     2: ${access()} r2, [r5, #4]; subs r6, #1; bne 1b`,
  ]);
}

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
    switchOrLoop(random, label),
    `add r6, r6, #1; and r7, r6, #3; ldr${when} pc, [pc, r7, lsl #2]; b ${label()}; .word ${fourOf(label)}`,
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
    switchOrLoop(random, label),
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

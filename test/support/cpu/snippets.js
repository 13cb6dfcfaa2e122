// Random snippets of assembly, one maker for each class of instruction. They do only what the
// architecture defines, and every address that they use is within 5 KiB of sp, which they
// leave where it was.

const LOW = ["r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7"];
const GENERAL = [...LOW, "r8", "r9", "r10", "r11", "r12", "lr"];
const SIZES = { "": 4, b: 1, h: 2, sb: 1, sh: 2, t: 4, bt: 1 };
const SHIFTS = "lsl|lsr|asr|ror";

export const CONDITIONS = "eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le";

/** Each shows its mode's view in r0 to r2, and returns to the next instruction. */
export const HANDLERS = `
software_interrupt:
undefined:
  mrs r0, spsr
  bic r0, r0, #0x100 @ QEMU has the A bit of later architectures
  mrs r1, cpsr
  and r1, r1, #0xff
  mov r2, lr
  movs pc, lr`;

const condition = (random) => (random.oneIn(3) ? random.pick(CONDITIONS) : "");
const flagsAndCondition = (random) => random.pick("|s") + condition(random);
const source = (random) => (random.oneIn(12) ? random.pick("sp|pc") : random.pick(GENERAL));
const list = (registers) => `{${GENERAL.filter((name) => registers.includes(name))}}`;
const someOf = (random, registers) => random.sample(registers, 1 + random.below(registers.length));

function shiftByConstant(random) {
  const type = random.pick(SHIFTS);
  const longest = type.endsWith("sr") ? 32 : 31;
  return random.oneIn(8)
    ? "rrx"
    : `${type} #${random.oneIn(6) ? longest : 1 + random.below(longest)}`;
}

function dataProcessing(random, first, operand) {
  const rd = random.pick(GENERAL);
  if (random.oneIn(4))
    return `${random.pick("tst|teq|cmp|cmn")}${condition(random)} ${first}, ${operand}`;
  if (random.oneIn(6))
    return `${random.pick("mov|mvn")}${flagsAndCondition(random)} ${rd}, ${operand}`;
  const operation = random.pick("and|eor|sub|rsb|add|adc|sbc|rsc|orr|bic");
  return `${operation}${flagsAndCondition(random)} ${rd}, ${first}, ${operand}`;
}

const armPointer = (base, size) =>
  `and ${base}, ${base}, #${256 - size}\n add ${base}, ${base}, sp`;

function armTransfer(random, suffixes, largestOffset, canShift) {
  const [rd, base, index] = random.sample(GENERAL, 3);
  const suffix = random.pick(suffixes);
  const size = SIZES[suffix];
  const operation = suffix.startsWith("s") ? "ldr" : random.pick("ldr|str");
  const sign = random.pick("|-");
  const offsets = [`#${sign}${random.below(largestOffset) & -size}`, `${sign}${index}`];
  if (canShift) offsets.push(`${sign}${index}, ${random.pick("lsl #3|lsr #2|asr #1|ror #30")}`);
  const offset = random.pick(offsets);
  const modes = [`[${base}], ${offset}`];
  if (!suffix.endsWith("t")) modes.push(`[${base}, ${offset}]`, `[${base}, ${offset}]!`);
  return `${armPointer(base, size)}
    and ${index}, ${index}, #${canShift ? 0xf0 : 256 - size}
    ${operation}${suffix}${condition(random)} ${rd}, ${random.pick(modes)}`;
}

/** Makes a snippet that may jump over an instruction, to the label `1`. */
const skipping = (filler, makeJump) => (random) => `${makeJump(random)}\n ${filler}\n1:`;

const ARM_SNIPPETS = {
  immediateOperand: (random) =>
    dataProcessing(random, source(random), `#${random.below(256)}, ${2 * random.below(16)}`),
  registerOperand: (random) => dataProcessing(random, source(random), source(random)),
  shiftedOperand: (random) =>
    dataProcessing(random, source(random), `${source(random)}, ${shiftByConstant(random)}`),
  registerShift(random) {
    const [rn, rm, rs] = [0, 1, 2].map(() => random.pick(GENERAL));
    const narrow = random.oneIn(2) ? `and ${rs}, ${rs}, #63\n` : "";
    return narrow + dataProcessing(random, rn, `${rm}, ${random.pick(SHIFTS)} ${rs}`);
  },
  multiply(random) {
    const [operation, count] = random.pick([
      ["mul", 3],
      ["mla", 4],
    ]);
    return `${operation}${flagsAndCondition(random)} ${random.sample(GENERAL, count)}`;
  },
  multiplyLong: (random) =>
    `${random.pick("umull|umlal|smull|smlal")}${flagsAndCondition(random)} ${random.sample(GENERAL, 4)}`,
  singleTransfer: (random) => armTransfer(random, "||b|b|t|bt", 4096, true),
  halfwordTransfer: (random) => armTransfer(random, "h|h|sb|sh", 256, false),
  literal: (random) => `ldr${random.pick("|b|h|sb|sh")} ${random.pick(GENERAL)}, [pc, #-8]`,
  blockTransfer(random) {
    const [base, ...others] = random.sample(GENERAL, GENERAL.length);
    const writeBack = random.pick("|!");
    const registers = someOf(random, writeBack ? others : GENERAL);
    const operation = random.pick("ldm|stm") + random.pick("ia|ib|da|db") + condition(random);
    return `${armPointer(base, 4)}\n ${operation} ${base}${writeBack}, ${list(registers)}`;
  },
  swap(random) {
    const [base, ...others] = random.sample(GENERAL, 3);
    const suffix = random.pick("|b");
    return `${armPointer(base, SIZES[suffix])}
      swp${suffix}${condition(random)} ${random.pick(others)}, ${random.pick(others)}, [${base}]`;
  },
  branch: skipping("add r0, r0, #1", (random) => `${random.pick("b|bl")}${condition(random)} 1f`),
  writePc: skipping("add r1, r1, #1", (random) => {
    const rm = random.pick(GENERAL);
    const when = condition(random);
    return `adr ${rm}, 1f\n str ${rm}, [sp]\n ${random.pick([
      `mov${when} pc, ${rm}`,
      `add${when} pc, pc, #0`,
      `bx${when} ${rm}`,
      `ldr${when} pc, [sp]`,
      `ldm${when} sp, {pc}`,
    ])}`;
  }),
  status(random) {
    const [rd, rm] = random.sample(GENERAL, 2);
    const value = random.oneIn(2) ? rm : `#${(random.below(16) << 28) >>> 0}`;
    return `and ${rm}, ${rm}, #0xf0000000\n msr${condition(random)} cpsr_f, ${value}
      mrs ${rd}, cpsr\n bic ${rd}, ${rd}, #0x100`;
  },
  bankedRegisters(random) {
    const [base, ...others] = random.sample(LOW, LOW.length);
    const banked = list(someOf(random, GENERAL.slice(LOW.length)));
    const userTransfer = `${random.pick("ldm|stm")} ${base}, ${banked}^\n nop`;
    return `${armPointer(base, 4)}
      msr cpsr_c, #${0xc0 | random.pick([0x11, 0x12, 0x13, 0x17, 0x1b])}
      umlal ${random.sample([...others, ...GENERAL.slice(LOW.length)], 4)}
      ${random.oneIn(2) ? userTransfer : `eor lr, lr, ${others[0]}\n add ${others[1]}, lr, r8`}
      and ${others[2]}, ${others[2]}, #0xf0000000
      orr ${others[2]}, ${others[2]}, #0xdf
      msr spsr_fsxc, ${others[2]}
      adr lr, 1f
      str lr, [${base}]
      ${random.pick(["movs pc, lr", "subs pc, lr, #0", `ldm ${base}, {pc}^`])}
    1:`;
  },
  exception: (random) =>
    random.pick([`svc${condition(random)} #${random.below(99)}`, ".inst 0xe7f000f0"]),
};

const lows = (random, count) => Array.from({ length: count }, () => random.pick(LOW));

/** Leaves a multiple of `size` below 64 times that in a register. */
const thumbIndex = (register, size) =>
  `lsrs ${register}, ${register}, #26\n lsls ${register}, ${register}, #${size >> 1}`;
const thumbPointer = (base, size) => `${thumbIndex(base, size)}\n add ${base}, sp`;

const THUMB_SNIPPETS = {
  shiftImmediate: (random) =>
    `.inst.n ${(random.below(3) << 11) | (random.oneIn(5) ? random.below(64) : random.below(1 << 11))}`,
  addSubtract: (random) => `.inst.n ${0x1800 | random.below(1 << 11)}`,
  immediateOperation: (random) =>
    `${random.pick("movs|cmp|adds|subs")} ${random.pick(LOW)}, #${random.below(256)}`,
  registerOperation: (random) =>
    `${random.pick("ands|eors|adcs|sbcs|tst|negs|cmp|cmn|orrs|bics|mvns")} ${lows(random, 2)}`,
  registerShift(random) {
    const [rd, rs] = lows(random, 2);
    return `${random.oneIn(2) ? thumbIndex(rs, 1) : ""}\n ${random.pick(SHIFTS)}s ${rd}, ${rs}`;
  },
  multiply: (random) => `muls ${random.sample(LOW, 2)}`,
  highOperation(random) {
    const [high, any] = [random.pick(GENERAL.slice(LOW.length)), random.pick(GENERAL)];
    const operands = random.pick([`${high}, ${any}`, `${any}, ${high}`, `${any}, sp`]);
    return random.oneIn(6)
      ? `${random.pick("add|mov")} ${any}, pc`
      : `${random.pick("add|cmp|mov")} ${operands}`;
  },
  literal: (random) => `ldr ${random.pick(LOW)}, [pc, #${4 * random.below(256)}]`,
  transfer(random) {
    const [base, index] = random.sample(LOW, 2);
    const suffix = random.pick("|b|h|sb|sh");
    const size = SIZES[suffix];
    const isSigned = suffix.startsWith("s");
    const offset = isSigned || random.oneIn(2) ? index : `#${size * random.below(32)}`;
    return `${thumbPointer(base, size)}\n ${thumbIndex(index, size)}
      ${isSigned ? "ldr" : random.pick("ldr|str")}${suffix} ${random.pick(LOW)}, [${base}, ${offset}]`;
  },
  stackTransfer: (random) =>
    `${random.pick("ldr|str")} ${random.pick(LOW)}, [sp, #${4 * random.below(256)}]`,
  addressOf: (random) =>
    `add ${random.pick(LOW)}, ${random.pick("sp|pc")}, #${4 * random.below(256)}`,
  adjustStack(random) {
    const distance = 4 * random.below(128);
    return `sub sp, #${distance}\n mov ${random.pick(LOW)}, sp\n add sp, #${distance}`;
  },
  pushAndPop(random) {
    const pushed = someOf(random, [...LOW.slice(1), "lr"]);
    return `push ${list(pushed)}\n pop ${list(random.sample(LOW, pushed.length))}`;
  },
  blockTransfer(random) {
    const [base, ...others] = random.sample(LOW, LOW.length);
    return `${thumbPointer(base, 4)}\n ${random.pick("ldmia|stmia")} ${base}!, ${list(someOf(random, others))}`;
  },
  branch: skipping("adds r0, #1", (random) => `b${random.pick(`|l|${CONDITIONS}`)} 1f`),
  writePc(random) {
    const jump = random.pick(["mov pc, lr", "bx lr", "push {r3, lr}\n pop {r4, pc}"]);
    return `bl 1f\n b 2f\n1: ${jump}\n adds r1, #1\n2:`;
  },
  exception: (random) => random.pick([`svc #${random.below(99)}`, ".inst.n 0xde00"]),
};

const halves = (random) => random.pick("b|t") + random.pick("b|t");
/** Shows Q in a register, and clears it now and then. */
const showQ = (random) =>
  `mrs r3, cpsr\n bic r3, r3, #0x100\n ${random.oneIn(2) ? "msr cpsr_f, #0x20000000" : ""}`;
const anyOf = (random, count) => Array.from({ length: count }, () => random.pick(GENERAL));

/** What ARMv5TE adds. */
const ARM_V5_SNIPPETS = {
  countLeadingZeros(random) {
    const [rd, rm] = anyOf(random, 2);
    return `lsr ${rm}, ${rm}, #${1 + random.below(32)}\n clz${condition(random)} ${rd}, ${rm}`;
  },
  saturate: (random) =>
    `${random.pick("qadd|qsub|qdadd|qdsub")}${condition(random)} ${anyOf(random, 3)}`,
  multiplyHalves(random) {
    const [when, half] = [condition(random), random.pick("b|t")];
    return random.pick([
      `smul${halves(random)}${when} ${anyOf(random, 3)}`,
      `smla${halves(random)}${when} ${anyOf(random, 4)}`,
      `smulw${half}${when} ${anyOf(random, 3)}`,
      `smlaw${half}${when} ${anyOf(random, 4)}`,
      `smlal${halves(random)}${when} ${random.sample(GENERAL, 4)}`,
    ]);
  },
  stickyFlag: (random) =>
    `msr cpsr_f, #${(random.below(32) << 27) >>> 0}\n qadd r0, r1, r2\n ${showQ(random)}`,
  dualTransfer(random) {
    const first = 2 * random.below(6);
    const pair = [`r${first}`, `r${first + 1}`];
    const [base, index] = random.sample(
      GENERAL.filter((name) => !pair.includes(name)),
      2,
    );
    const sign = random.pick("|-");
    const offset = random.pick([`#${sign}${8 * random.below(32)}`, `${sign}${index}`]);
    const mode = random.pick([
      `[${base}], ${offset}`,
      `[${base}, ${offset}]`,
      `[${base}, ${offset}]!`,
    ]);
    return `${armPointer(base, 8)}\n and ${index}, ${index}, #0xf8
      ${random.pick("ldrd|strd")}${condition(random)} ${pair}, ${mode}`;
  },
  preload: (random) => `pld [${random.pick(GENERAL)}, ${random.pick("#-8|r1|-r2, lsl #3")}]`,
  exchange(random) {
    const rm = random.pick(GENERAL);
    const when = condition(random);
    const jump = random.pick([
      "blx 1f",
      `${random.pick("blx|bxj")}${when} ${rm}`,
      `ldr${when} pc, [sp]`,
      `ldm${when} sp, {pc}`,
    ]);
    return `adr ${rm}, 1f + 1\n str ${rm}, [sp]\n ${jump}\n b 2f
      .thumb\n ${random.pick("|adds r0, #1")}\n1: adds r1, #1\n ${TO_ARM}\n2:`;
  },
};

const THUMB_V5_SNIPPETS = {
  exchange(random) {
    const call = random.pick(["blx 1f", "adr r2, 1f\n blx r2", "adr r2, 1f\n mov lr, r2\n blx lr"]);
    const back = random.pick(["bx lr", "push {lr}\n pop {pc}", "push {r3, lr}\n pop {r4, pc}"]);
    return `${call}\n b 2f\n .balign 4\n .arm\n1: add r0, r0, #1\n ${back}\n .thumb\n2:`;
  },
  popToArm: () => `adr r2, 1f\n push {r2}\n pop {pc}\n .balign 4\n .arm\n1: ${TO_THUMB}`,
};

/** The makers for an instruction set on a CPU. */
export function snippetsFor(cpu, thumb) {
  const [all, added] = thumb
    ? [THUMB_SNIPPETS, THUMB_V5_SNIPPETS]
    : [ARM_SNIPPETS, ARM_V5_SNIPPETS];
  return Object.values(cpu.name === "arm7tdmi" ? all : { ...all, ...added });
}

export const TO_THUMB = "add lr, pc, #1\n bx lr\n.thumb";
export const TO_ARM = ".balign 4\n bx pc\n nop\n.arm";

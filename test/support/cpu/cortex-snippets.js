// Random snippets of Thumb assembly for the Cortex-M cores, one template for each class of
// instruction. They do only what the architecture defines. Every address that they use is within
// 512 bytes of sp, which they leave where it was.
//
// In a template, `(a|b)` is a choice, `<n>` a number below n, and `<a-b>` one from a to b. R is any
// general register, L a low one and S a single. With a digit after them, they stay the same throughout
// the snippet, and differ from those with another digit.

const LOW = ["r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7"];
const GENERAL = [...LOW, "r8", "r9", "r10", "r11", "r12", "lr"];

const MACROS = {
  COND: "(eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)",
  SHIFT: "(lsl #<32>|lsr #<1-32>|asr #<1-32>|ror #<1-31>|rrx)",
  CONSTANT: "#(<256>|<256> << <25>|<256> * 0x10001|<256> * 0x1000100|<256> * 0x1010101)",
  OPERAND: "(R|R, SHIFT|CONSTANT)",
  ROTATION: "ror #(0|8|16|24)",
  NARROW:
    "(add L, L, L|sub L, L, #<8>|mov L, #<256>|lsl L, L, #<1-31>|cmp L, L|adc L1, L1, L|mul L1, L2, L1" +
    "|neg L, L|add R, R, OPERAND|adds.w R, R, OPERAND|ldr L, [sp, #4 * <30>]|str L, [sp, #4 * <30>])",
};

const ARMV6M = [
  "(lsls|lsrs|asrs) L, L, #<1-31>",
  "(movs L, L|lsrs L, L, #32|asrs L, L, #32)",
  "(adds|subs) L, L, (L|#<8>)",
  "(movs|cmp|adds|subs) L, #<256>",
  "(ands|eors|adcs|sbcs|tst|negs|cmp|cmn|orrs|bics|mvns) L, L",
  "(lsrs L1, L1, #26|); (lsls|lsrs|asrs|rors) L, L1",
  "muls L1, L2, L1",
  "(add|mov|cmp) (r8, R|R, r12)",
  "(add|mov) R, (sp|pc)",
  "(sxtb|sxth|uxtb|uxth|rev|rev16|revsh) L, L",
  "add L1, sp, #4 * <20>; (ldr|str) L, [L1, #4 * <32>]",
  "add L1, sp, #4 * <20>; ((ldrh|strh) L, [L1, #2 * <32>]|(ldrb|strb) L, [L1, #<32>])",
  "mov L1, sp; movs L2, #4 * <40>; (ldr|str|ldrh|strh|ldrb|strb|ldrsh|ldrsb) L, [L1, L2]",
  "(ldr|str) L, [sp, #4 * <60>]",
  "(ldr L, [pc, #4 * <8>]|add L, pc, #4 * <256>)",
  "push {r1, r(2|3|4), (r7|lr)}; pop {r0, r(2|3|4), r(5|6|7)}",
  "add r3, sp, #4 * <20>; (ldmia|stmia) r3!, {r(0|1|2), r(4|5), r7}",
  "mov r3, sp; ldmia r3, {r(0|1|2), r3, r(4|7)}",
  "sub sp, #16; mov L, sp; add sp, #16",
  "mov L1, sp; adds L1, #<4>; mov sp, L1; mov L, sp",
  "b(|l|COND) 1f; adds r0, #1; 1:",
  "bl 1f; b 2f; 1: (mov pc, lr|bx lr|push {r3, lr}; pop {r4, pc}); adds r1, #1; 2:",
  "adr L1, 1f; adds L1, #1; blx L1; .balign 4; 1:",
  // QEMU gives ARMv6-M a Q flag, which is why that stays clear here.
  "lsrs L1, #28; lsls L1, #28; msr APSR_nzcvq, L1; mrs R, (APSR|IPSR|XPSR|EPSR|IAPSR)",
  "(cpsid i|msr PRIMASK, R); mrs R, PRIMASK; cpsie i",
  "(nop|dmb|dsb|isb|mrs R, (CONTROL|PSP|MSP))",
  // These fault on ARMv6-M.
  "mov L1, sp; adds L1, #<4>; (ldr|str|ldrh|strh) L2, [L1]",
  "(udf #<256>|.inst.w 0xf04f0001|.inst.w 0xfb01f002)",
];

const ARMV7M = [
  "(and|bic|orr|orn|eor|add|adc|sub|sbc|rsb)(|s).w R, R, OPERAND",
  "(and|bic|orr|orn|eor|add|adc|sub|sbc|rsb)s.w R, R, OPERAND",
  "((tst|teq|cmp|cmn)|mvn(|s)).w R, OPERAND",
  "mov(|s) R, OPERAND",
  "(and R1, R1, #63|); (lsl|lsr|asr|ror)(|s).w R, R, R1",
  "((addw|subw) R, (R|sp|pc), #<4096>|(movw|movt) R, #<65536>)",
  "((ubfx|sbfx|bfi) R, R|bfc R), (#<16>, #<1-16>|#0, #32|#<16-31>, #1|#20, #12)",
  "(asr R1, R1, #<1-31>|); (ssat R, #<1-32>|usat R, #<32>), R1(|, lsl #<32>|, asr #<1-31>)",
  "(sxtb|sxth|uxtb|uxth).w R, R, ROTATION",
  "(rev|rev16|revsh|rbit|clz).w R, R",
  "(mul R, R, R|(mla|mls) R, R, R, R|(smull|umull|smlal|umlal) R1, R2, R, R)",
  "(asr R1, R1, #<1-31>|); (sdiv|udiv) R, R, R1",
  "add R1, sp, #<40-80>; (ldr|str|ldrh|strh|ldrb|strb|ldrsh|ldrsb).w R2, [R1(, #<100>]|, #-<1-40>]|, #(|-)<1-40>]!|], #(|-)<256>)",
  "add R1, sp, #<40>; and R2, R2, #15; (ldr|str|ldrh|strh|ldrb|strb|ldrsh|ldrsb).w R, [R1, R2, lsl #<4>]",
  "add R1, sp, #<40>; (ldrt|strt|ldrht|strht|ldrbt|strbt|ldrsht|ldrsbt) R, [R1, #<100>]",
  "((ldr|ldrh|ldrb|ldrsh|ldrsb).w R, [pc, #(|-)<1-20>]|.balign 4; ldrd R1, R2, [pc, #-4 * <1-5>])",
  "add R1, sp, #4 * <10-20>; (ldrd|strd) R2, R3, [R1(, #(|-)4 * <1-10>](|!)|], #(|-)4 * <256>)",
  "add r5, sp, #4 * <10-20>; (ldm|stm)(ia|db).w r5(|!), {r(0|1|2), r(4|6|8), r(9|11), (r12|lr)}",
  "mov R1, sp; (ldrex R2, [R1, #8]|); (|||clrex); strex R3, R4, [R1, #8]; clrex",
  "add R1, sp, #2 * <9>; (ldrexh R2, [R1]; strexh|ldrexb R2, [R1]; strexb) R3, R4, [R1]",
  "msr APSR_nzcvq, R; mrs R, APSR",
  "(pld|pli) [R, #<256>]",
  "and L1, L1, #1; (cbz|cbnz) L1, 1f; adds r0, #1; 1:",
  "b(|COND).w 1f; adds r0, #1; 1:",
  "and R1, R1, #1; (tbb [pc, R1]; .byte 1, 2|tbh [pc, R1, lsl #1]; .hword 2, 3); adds r0, #1; adds r1, #1",
  "adr R1, 1f + 1; str R1, [sp]; ldr pc, [sp]; adds r0, #1; 1:",
  "IT",
  "cmp L, L; IT",
  "IT; IT",
  "msr (BASEPRI|BASEPRI_MAX), R; msr BASEPRI_MAX, R; mrs R, BASEPRI; movs L1, #0; msr BASEPRI, L1",
  "(cpsid f|msr FAULTMASK, R); mrs R, FAULTMASK; cpsie f",
  // These fault: a DSP instruction on a Cortex-M3, a coprocessor's, and a misaligned block.
  "(.inst.w 0xfa81f002|.inst.w 0xfb11f002|mcr p3, 0, r0, c0, c0, 0|add R1, sp, #2; ldrd R2, R3, [R1])",
];

const DSP = [
  "(s|q|sh|u|uq|uh)(add16|sub16|asx|sax) R, R, R",
  "(s|q|sh|u|uq|uh)(add8|sub8) R, R, R",
  "(sadd8|usub8|uasx) R, R, R; sel R, R, R",
  "(qadd|qsub|qdadd|qdsub) R, R, R",
  "(ssat16 R, #<1-16>|usat16 R, #<16>), R",
  "((sxtab|sxtah|uxtab|uxtah|sxtab16|uxtab16) R,|sxtb16|uxtb16) R, R, ROTATION",
  "(pkhbt R, R, R, lsl #<32>|pkhtb R, R, R, asr #<1-32>)",
  "(usad8|usada8 R,) R, R, R",
  "(smul(b|t|w)(b|t)|smla(b|t|w)(b|t) R,) R, R, R",
  "((smuad|smusd)(|x)|(smlad|smlsd)(|x) R,) R, R, R",
  "(smmul(|r)|(smmla|smmls)(|r) R,) R, R, R",
  "(smlal(b|t)(b|t)|(smlald|smlsld)(|x)|umaal) R1, R2, R, R",
  "msr APSR_(g|nzcvqg), R; mrs R, APSR",
];

const FPU = [
  "v(add|sub).f32 S, S, S",
  "v(mul|nmul).f32 S, S, S",
  "v(div.f32 S,|sqrt.f32) S, S",
  "v(mla|mls|nmla|nmls).f32 S, S, S",
  "v(fma|fms|fnma|fnms).f32 S, S, S",
  // The sum all but cancels.
  "vmul.f32 S1, S2, S3; v(fms|fnms).f32 S1, S2, S3",
  "(v(mov|abs|neg).f32 S, S|vmov.f32 S, #(|-)(0.125|1.0|1.9375|2.5|31.0))",
  "vcmp(|e).f32 S, (S|#0); vmrs (APSR_nzcv|R), fpscr",
  "vcvt(|r).(s|u)32.f32 S, S",
  "vcvt.f32.(s|u)32 S, S",
  "(vcvt.(s|u)32.f32 S1, S1, #<1-32>|vcvt.(s|u)16.f32 S1, S1, #<17>)",
  "(vcvt.f32.(s|u)32 S1, S1, #<1-32>|vcvt.f32.(s|u)16 S1, S1, #<17>)",
  "vcvt(b|t).(f16.f32|f32.f16) S, S",
  "vmov(.32 R, d<16>[<2>]|.32 d<16>[<2>], R| R, S| S, R| R1, R2, d<16>| d<16>, R, R| s3, s4, R, R| R1, R2, s8, s9)",
  "(vldr|vstr) (S|d<16>), [sp, #4 * <40>]",
  "vldr S, [pc, #-4 * <1-5>]",
  "add R1, sp, #4 * <20-30>; v(ldm|stm)(ia R1(|!)|db R1!), {(s<1-4>-s<5-12>|d<2>-d<3-6>|s31)}",
  "vpush {s2-s5}; vpop {d<1-1>-d2}; vpush {d3}; vpop {s8, s9}",
  "(vmsr fpscr, R|); vmrs R, fpscr",
  // This faults, for it works on doubles.
  ".inst.w 0xee300b01",
];

function itBlock(random) {
  const even = random.below(7) * 2;
  const names = MACROS.COND.slice(1, -1)
    .split("|")
    .slice(even, even + 2);
  const conditions = Array.from({ length: 1 + random.below(4) }, () => random.pick(names));
  const mask = conditions.slice(1).map((each) => (each === conditions[0] ? "t" : "e"));
  const body = conditions.map((condition) =>
    resolveChoices(random, MACROS.NARROW).replace(/^\w+/, (mnemonic) => mnemonic + condition),
  );
  if (random.oneIn(4)) body[body.length - 1] = `b${conditions.at(-1)} 1f; adds r0, #1; 1:`;
  return [`it${mask.join("")} ${conditions[0]}`, ...body].join("; ");
}

function resolveChoices(random, template) {
  const step = (text) =>
    text
      .replace(/\b(SHIFT|CONSTANT|OPERAND|ROTATION)\b|COND/g, (name) => MACROS[name])
      .replace(/\(([^()]*)\)/g, (_, choices) => random.pick(choices));
  let text = template;
  while (/\(|SHIFT|CONSTANT|OPERAND|ROTATION|COND/.test(text)) text = step(text);
  return text;
}

function expand(random, template) {
  const singles = Array.from({ length: 32 }, (_, number) => `s${number}`);
  const pools = { L: LOW, R: GENERAL, S: singles };
  const fixed = Object.fromEntries(
    Object.entries(pools).map(([letter, pool]) => [letter, random.sample(pool, 5)]),
  );
  return resolveChoices(random, template)
    .replace(/\bIT\b/g, () => itBlock(random))
    .replace(/<(?:(\d+)-)?(\d+)>/g, (_, from, to) =>
      from ? Number(from) + random.below(to - from + 1) : random.below(Number(to)),
    )
    .replace(/\b([LRS])(\d)?\b/g, (_, letter, digit) =>
      digit ? fixed[letter][digit] : random.pick(pools[letter]),
    );
}

/** The makers for a core, by its name. */
export function cortexSnippetsFor(name) {
  const added = { "cortex-m3": ARMV7M, "cortex-m4": [...ARMV7M, ...DSP, ...FPU] }[name] ?? [];
  return [...ARMV6M, ...added].map((template) => (random) => expand(random, template));
}

const SPECIAL_FLOATS = [
  ...[0, 1, 0x007fffff, 0x00800000, 0x00800001, 0x00400000, 0x3f800000, 0x3f000000, 0x3fc00000],
  ...[0x7f7fffff, 0x7f800000, 0x7fc00000, 0x7fc12345, 0x7f812345, 0x4f000000, 0x4f800000],
  ...[0x477fe000, 0x477ff000, 0x47fff000, 0x33000000, 0x33800000, 0x387fe000, 0x3f7fffff],
];

/** The bits of a single: a special one, one near 1 or near an end of the range, or any. */
export function randomFloat(random) {
  const sign = random.below(2) << 31;
  if (random.oneIn(4)) return (sign | random.pick(SPECIAL_FLOATS)) >>> 0;
  if (random.oneIn(6)) return random.word();
  const exponent = random.pick([112, 120, 120, 120, 135, 0, 56, 184, 239]) + random.below(16);
  const fraction = random.word() & (random.oneIn(3) ? 0x7fffff << random.below(23) : -1) & 0x7fffff;
  return (sign | (exponent << 23) | fraction) >>> 0;
}

/** Mostly as at reset or with only Inexact set, and else with any modes and flags. */
export function randomFpscr(random) {
  return random.pick([0, 0x10, random.word() & 0xf7c0009f, random.word() & 0x07c00000]) >>> 0;
}

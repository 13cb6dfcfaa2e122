// The WebAssembly binary format, as far as the translator needs it.

import { LOCAL_COUNT, PARAMETER_COUNT } from "./variables.js";

/** By their names in the specification, less the prefix `i32.`. */
export const Op = {
  unreachable: 0x00,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  end: 0x0b,
  br: 0x0c,
  br_if: 0x0d,
  return: 0x0f,
  call: 0x10,
  return_call: 0x12,
  return_call_indirect: 0x13,
  select: 0x1b,
  local_get: 0x20,
  local_set: 0x21,
  load: 0x28,
  f32_load: 0x2a,
  load8_s: 0x2c,
  load8_u: 0x2d,
  load16_s: 0x2e,
  load16_u: 0x2f,
  store: 0x36,
  store8: 0x3a,
  store16: 0x3b,
  const: 0x41,
  eqz: 0x45,
  eq: 0x46,
  ne: 0x47,
  lt_s: 0x48,
  lt_u: 0x49,
  gt_s: 0x4a,
  gt_u: 0x4b,
  le_s: 0x4c,
  le_u: 0x4d,
  ge_s: 0x4e,
  ge_u: 0x4f,
  f32_eq: 0x5b,
  f32_ne: 0x5c,
  f32_lt: 0x5d,
  f64_eq: 0x61,
  f64_ne: 0x62,
  clz: 0x67,
  add: 0x6a,
  sub: 0x6b,
  mul: 0x6c,
  div_s: 0x6d,
  div_u: 0x6e,
  and: 0x71,
  or: 0x72,
  xor: 0x73,
  shl: 0x74,
  shr_s: 0x75,
  shr_u: 0x76,
  rotr: 0x78,
  i64_add: 0x7c,
  i64_sub: 0x7d,
  i64_mul: 0x7e,
  i64_shl: 0x86,
  i64_shr_u: 0x88,
  f32_neg: 0x8c,
  f32_sqrt: 0x91,
  f32_add: 0x92,
  f32_sub: 0x93,
  f32_mul: 0x94,
  f32_div: 0x95,
  f64_add: 0xa0,
  f64_sub: 0xa1,
  f64_mul: 0xa2,
  wrap_i64: 0xa7,
  i64_extend_i32_s: 0xac,
  i64_extend_i32_u: 0xad,
  f32_convert_i32_s: 0xb2,
  f32_convert_i32_u: 0xb3,
  f32_demote_f64: 0xb6,
  f64_convert_i32_s: 0xb7,
  f64_promote_f32: 0xbb,
  reinterpret_f32: 0xbc,
  i64_reinterpret_f64: 0xbd,
  f32_reinterpret_i32: 0xbe,
  extend8_s: 0xc0,
  extend16_s: 0xc1,
  // These take two bytes.
  trunc_sat_f32_s: 0xfc00,
  trunc_sat_f32_u: 0xfc01,
} as const;

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const Section = { type: 1, import: 2, function: 3, export: 7, code: 10 } as const;
const Kind = { function: 0, table: 1, memory: 2 } as const;
const I32 = 0x7f;
const F64 = 0x7c;
const FUNCTION = 0x60;
const FUNCTION_REFERENCE = 0x70;
const NO_RESULT = 0x40;
const NO_MAXIMUM = 0;
const SIZE_BYTES = 4;

/** The types of translated functions, of the dispatcher, which also takes a key, and of the assistant. */
export const Signature = { translated: 0, dispatcher: 1, assistant: 2 } as const;
const PARAMETER_COUNTS = [PARAMETER_COUNT, PARAMETER_COUNT + 1, 5];

export class WasmWriter {
  #buffer = new Uint8Array(1 << 12);
  #length = 0;

  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.#length);
  }

  byte(value: number): void {
    if (this.#length === this.#buffer.length) {
      const grown = new Uint8Array(this.#length * 2);
      grown.set(this.#buffer);
      this.#buffer = grown;
    }
    this.#buffer[this.#length++] = value;
  }

  unsigned(value: number): void {
    for (; value > 0x7f; value >>>= 7) this.byte(value | 0x80);
    this.byte(value);
  }

  signed(value: number): void {
    for (; value < -0x40 || value > 0x3f; value >>= 7) this.byte(value | 0x80);
    this.byte(value & 0x7f);
  }

  /** An instruction with no immediate. */
  plain(op: number): void {
    if (op > 0xff) this.byte(op >> 8);
    this.byte(op & 0xff);
  }

  /** An instruction with one index. */
  indexed(op: number, index: number): void {
    this.byte(op);
    this.unsigned(index);
  }

  /** Opens a block, a loop or an if. */
  open(op: number): void {
    this.indexed(op, NO_RESULT);
  }

  /** A load or a store, with no promise of alignment. */
  access(op: number, offset: number): void {
    this.indexed(op, 0);
    this.unsigned(offset);
  }

  name(text: string): void {
    this.unsigned(text.length);
    for (let i = 0; i < text.length; i++) this.byte(text.charCodeAt(i));
  }

  /** Writes contents after their size, which is padded so that it can be filled in last. */
  sized(writeContents: () => void): void {
    const start = this.#length;
    for (let i = 0; i < SIZE_BYTES; i++) this.byte(0);
    writeContents();
    const size = this.#length - start - SIZE_BYTES;
    for (let i = 0; i < SIZE_BYTES; i++) {
      this.#buffer[start + i] = ((size >> (7 * i)) & 0x7f) | (i < SIZE_BYTES - 1 ? 0x80 : 0);
    }
  }

  vector<Item>(items: readonly Item[], writeItem: (item: Item, index: number) => void): void {
    this.unsigned(items.length);
    items.forEach(writeItem);
  }
}

export type Import =
  { readonly kind: "memory" | "table" } | { readonly kind: "function"; readonly signature: number };

export interface Definition {
  readonly signature: number;
  readonly writeBody: (out: WasmWriter) => void;
}

/** Encodes a module. Its imports, all from `env`, and its exports are named by their positions. */
export function encodeModule(
  imports: readonly Import[],
  functions: readonly Definition[],
): Uint8Array {
  const out = new WasmWriter();
  const section = <Item>(
    id: number,
    items: readonly Item[],
    write: (item: Item, index: number) => void,
  ): void => {
    out.byte(id);
    out.sized(() => out.vector(items, write));
  };
  const firstDefined = imports.filter(({ kind }) => kind === "function").length;

  for (const byte of HEADER) out.byte(byte);
  section(Section.type, PARAMETER_COUNTS, (parameters) => {
    out.byte(FUNCTION);
    for (const count of [parameters, 1])
      out.vector(Array(count).fill(I32), (type) => out.byte(type));
  });
  section(Section.import, imports, (entry, index) => {
    out.name("env");
    out.name(String(index));
    out.byte(Kind[entry.kind]);
    if (entry.kind === "function") return out.unsigned(entry.signature);
    if (entry.kind === "table") out.byte(FUNCTION_REFERENCE);
    out.byte(NO_MAXIMUM);
    out.unsigned(0);
  });
  section(Section.function, functions, ({ signature }) => out.unsigned(signature));
  section(Section.export, functions, (_, index) => {
    out.name(String(index));
    out.indexed(Kind.function, firstDefined + index);
  });
  section(Section.code, functions, ({ writeBody }) =>
    out.sized(() => {
      out.vector([I32, F64], (type) => {
        out.unsigned(type === I32 ? LOCAL_COUNT : 1);
        out.byte(type);
      });
      writeBody(out);
      out.byte(Op.end);
    }),
  );
  return out.bytes;
}

// The operations of the single-precision FPU. A doubleword register is two of its 32 words.

export type FloatOperator =
  "add" | "subtract" | "multiply" | "divide" | "squareRoot" | "multiplyAdd" | "fusedMultiplyAdd";

/** What is added to a product is `sd`. */
export interface FloatArithmetic {
  readonly kind: "floatArithmetic";
  readonly operator: FloatOperator;
  readonly sd: number;
  readonly sn: number;
  readonly sm: number;
  readonly negatesProduct: boolean;
  readonly negatesAddend: boolean;
}

/** VMOV, VABS and VNEG: the bits of `sm` that are `kept`, with others `flipped`. */
export interface FloatMove {
  readonly kind: "floatMove";
  readonly sd: number;
  readonly sm: number;
  readonly kept: number;
  readonly flipped: number;
}

/** With no `sm`, it compares with zero. VCMPE `signals` a quiet NaN too. */
export interface FloatCompare {
  readonly kind: "floatCompare";
  readonly sd: number;
  readonly sm: number;
  readonly signals: boolean;
}

/** VCVT, to or from an integer or a fixed-point number. */
export interface FloatConversion {
  readonly kind: "floatToFixed" | "fixedToFloat";
  readonly sd: number;
  readonly sm: number;
  readonly signed: boolean;
  readonly width: number;
  readonly fractionBits: number;
  /** If not, it rounds to a float's nearest value, or to an integer towards zero. */
  readonly usesRoundingMode: boolean;
}

/** VCVTB and VCVTT. `shift` is where the half lies in its register. */
export interface HalfConversion {
  readonly kind: "halfConversion";
  readonly sd: number;
  readonly sm: number;
  readonly toHalf: boolean;
  readonly shift: number;
}

/** VMOV between core registers and consecutive words of the FPU. */
export interface FloatCopy {
  readonly kind: "floatCopy";
  readonly toCore: boolean;
  readonly registers: readonly number[];
  readonly first: number;
}

/** VMRS and VMSR. In place of the pc, VMRS sets the condition flags. */
export interface FloatStatus {
  readonly kind: "floatStatus";
  readonly reads: boolean;
  readonly rt: number;
}

/** VLDR, VSTR, VLDM, VSTM, VPUSH and VPOP. */
export interface FloatTransfer {
  readonly kind: "floatTransfer";
  readonly loads: boolean;
  readonly first: number;
  readonly count: number;
  readonly rn: number;
  /** How far from the base the lowest word is, and what the write-back adds to the base. */
  readonly offset: number;
  readonly baseChange: number;
}

/** Those that work on the FPU's registers alone. */
export type FloatComputation = FloatArithmetic | FloatConversion | HalfConversion;

export type FloatOperation =
  | FloatComputation
  | FloatMove
  | FloatCompare
  | FloatCopy
  | FloatStatus
  | FloatTransfer
  | { readonly kind: "floatUndefined" };

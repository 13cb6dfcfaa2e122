// The call frame information in `.debug_frame`.

import type { AddressRange } from "../address-ranges.js";
import { ByteCursor, MalformedData } from "../byte-cursor.js";
import { FrameOp } from "./constants.js";
import { ADDRESS_SIZE } from "./forms.js";
import { type DebugSections, splitContribution } from "./sections.js";

/** Where the value is that a register had when a function was entered. */
export type SavedRegister =
  /** In memory, this far from the CFA. */
  { readonly offset: number } | { readonly register: number } | { readonly isLost: true };

/** How to find the caller at one address. The CFA is the sp that the function was entered with. */
export interface FrameRule {
  readonly cfaRegister: number;
  readonly cfaOffset: number;
  /** By register. The rest still hold their values. */
  readonly saved: ReadonlyMap<number, SavedRegister>;
}

/** A common information entry. */
interface Cie {
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readonly instructions: ByteCursor;
}

/** A frame description entry. */
export interface Fde extends AddressRange {
  readonly cie: Cie;
  readonly instructions: ByteCursor;
}

/** DWARF numbers r0 to r15 first. No other register helps to find a caller. */
const CORE_REGISTERS = 16;
const OPERAND_MASK = 0x3f;
const CIE_ID = 0xffffffff;

function readCie(sections: DebugSections, offset: number): Cie | undefined {
  const { body, offsetSize } = splitContribution(sections.cursor("frame", offset));
  if (body.unsigned(offsetSize) < CIE_ID) throw new MalformedData("a frame names no CIE");
  const version = body.byte();
  const hasAugmentation = body.byte() !== 0;
  if (hasAugmentation) return undefined;
  // The sizes of an address and a segment.
  if (version >= 4) body.skip(2);
  const codeAlignment = body.uleb128();
  const dataAlignment = body.sleb128();
  // The register with the return address, which is lr.
  body.uleb128();
  return { codeAlignment, dataAlignment, instructions: body };
}

export function readFdes(sections: DebugSections): Fde[] {
  const fdes: Fde[] = [];
  sections.attempt(() => {
    for (const cursor = sections.cursor("frame"); !cursor.atEnd;) {
      const { body, offsetSize } = splitContribution(cursor);
      const pointer = body.atEnd ? CIE_ID : body.unsigned(offsetSize);
      const cie = pointer < CIE_ID && sections.attempt(() => readCie(sections, pointer));
      if (!cie) continue;
      const start = (body.unsigned(ADDRESS_SIZE) & ~1) >>> 0;
      fdes.push({ start, end: start + body.unsigned(ADDRESS_SIZE), cie, instructions: body });
    }
  });
  return fdes;
}

/** Runs call frame instructions up to an address. */
class RuleBuilder {
  rule = { cfaRegister: CORE_REGISTERS, cfaOffset: 0, saved: new Map<number, SavedRegister>() };
  initial: FrameRule["saved"] = new Map();
  #location: number;
  readonly #remembered: RuleBuilder["rule"][] = [];
  readonly #cie: Cie;

  constructor({ cie, start }: Fde) {
    this.#cie = cie;
    this.#location = start;
  }

  /** False if it meets a DWARF expression, which compilers for Arm do not use. */
  run({ bytes, offset, end }: ByteCursor, address: number): boolean {
    const cursor = new ByteCursor(bytes, offset, end);
    while (!cursor.atEnd && this.#location <= address) if (!this.#step(cursor)) return false;
    return true;
  }

  #step(cursor: ByteCursor): boolean {
    const { rule } = this;
    const { codeAlignment, dataAlignment } = this.#cie;
    const byte = cursor.byte();
    const packed = byte & OPERAND_MASK;
    switch (byte > OPERAND_MASK ? byte - packed : byte) {
      case FrameOp.Nop:
        break;
      case FrameOp.AdvanceLoc:
        this.#location += packed * codeAlignment;
        break;
      case FrameOp.AdvanceLoc1:
      case FrameOp.AdvanceLoc2:
      case FrameOp.AdvanceLoc4:
        this.#location += cursor.unsigned(1 << (byte - FrameOp.AdvanceLoc1)) * codeAlignment;
        break;
      case FrameOp.SetLoc:
        this.#location = cursor.unsigned(ADDRESS_SIZE);
        break;
      case FrameOp.Offset:
        this.#save(packed, { offset: cursor.uleb128() * dataAlignment });
        break;
      case FrameOp.OffsetExtended:
        this.#save(cursor.uleb128(), { offset: cursor.uleb128() * dataAlignment });
        break;
      case FrameOp.OffsetExtendedSf:
        this.#save(cursor.uleb128(), { offset: cursor.sleb128() * dataAlignment });
        break;
      case FrameOp.Restore:
      case FrameOp.RestoreExtended: {
        const register = byte > OPERAND_MASK ? packed : cursor.uleb128();
        this.#save(register, this.initial.get(register));
        break;
      }
      case FrameOp.Undefined:
        this.#save(cursor.uleb128(), { isLost: true });
        break;
      case FrameOp.SameValue:
        this.#save(cursor.uleb128(), undefined);
        break;
      case FrameOp.Register:
        this.#save(cursor.uleb128(), { register: cursor.uleb128() });
        break;
      case FrameOp.RememberState:
        this.#remembered.push({ ...rule, saved: new Map(rule.saved) });
        break;
      case FrameOp.RestoreState:
        this.rule = this.#remembered.pop() ?? rule;
        break;
      case FrameOp.DefCfa:
        rule.cfaRegister = cursor.uleb128();
        rule.cfaOffset = cursor.uleb128();
        break;
      case FrameOp.DefCfaSf:
        rule.cfaRegister = cursor.uleb128();
        rule.cfaOffset = cursor.sleb128() * dataAlignment;
        break;
      case FrameOp.DefCfaRegister:
        rule.cfaRegister = cursor.uleb128();
        break;
      case FrameOp.DefCfaOffset:
        rule.cfaOffset = cursor.uleb128();
        break;
      case FrameOp.DefCfaOffsetSf:
        rule.cfaOffset = cursor.sleb128() * dataAlignment;
        break;
      case FrameOp.GnuArgsSize:
        cursor.uleb128();
        break;
      default:
        return false;
    }
    return true;
  }

  #save(register: number, place: SavedRegister | undefined): void {
    if (!place) this.rule.saved.delete(register);
    else if (register < CORE_REGISTERS) this.rule.saved.set(register, place);
  }
}

export function ruleAt(fde: Fde, address: number): FrameRule | undefined {
  const builder = new RuleBuilder(fde);
  if (!builder.run(fde.cie.instructions, address)) return undefined;
  builder.initial = new Map(builder.rule.saved);
  if (!builder.run(fde.instructions, address)) return undefined;
  return builder.rule.cfaRegister < CORE_REGISTERS ? builder.rule : undefined;
}

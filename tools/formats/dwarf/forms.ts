import { type ByteCursor, MalformedData } from "../byte-cursor.js";
import { Form } from "./constants.js";

export const ADDRESS_SIZE = 4;

/** What the size of a value can depend on. */
export interface UnitFormat {
  readonly version: number;
  readonly offsetSize: number;
}

/** An attribute's value as it is stored. For an inline string, it is the string's offset. */
export interface StoredValue {
  readonly form: Form;
  readonly value: number;
}

/** Reads a value of any form that takes bytes of its own. */
export function readForm(cursor: ByteCursor, form: Form, format: UnitFormat): number {
  switch (form) {
    case Form.FlagPresent:
      return 1;
    case Form.Data1:
    case Form.Flag:
    case Form.Ref1:
    case Form.Strx1:
    case Form.Addrx1:
      return cursor.byte();
    case Form.Data2:
    case Form.Ref2:
    case Form.Strx2:
    case Form.Addrx2:
      return cursor.unsigned(2);
    case Form.Strx3:
    case Form.Addrx3:
      return cursor.unsigned(3);
    case Form.Addr:
    case Form.Data4:
    case Form.Ref4:
    case Form.RefSup4:
    case Form.Strx4:
    case Form.Addrx4:
      return cursor.unsigned(4);
    case Form.Data8:
    case Form.Ref8:
    case Form.RefSig8:
    case Form.RefSup8:
      return cursor.unsigned(8);
    case Form.Data16:
      return cursor.skip(16);
    case Form.Sdata:
      return cursor.sleb128();
    case Form.Udata:
    case Form.RefUdata:
    case Form.Strx:
    case Form.Addrx:
    case Form.Loclistx:
    case Form.Rnglistx:
    case Form.GnuAddrIndex:
    case Form.GnuStrIndex:
      return cursor.uleb128();
    case Form.Strp:
    case Form.LineStrp:
    case Form.StrpSup:
    case Form.SecOffset:
    case Form.GnuRefAlt:
    case Form.GnuStrpAlt:
      return cursor.unsigned(format.offsetSize);
    case Form.RefAddr:
      return cursor.unsigned(format.version === 2 ? ADDRESS_SIZE : format.offsetSize);
    case Form.String:
      return cursor.skipString();
    case Form.Block1:
      return cursor.skip(cursor.byte());
    case Form.Block2:
      return cursor.skip(cursor.unsigned(2));
    case Form.Block4:
      return cursor.skip(cursor.unsigned(4));
    case Form.Block:
    case Form.Exprloc:
      return cursor.skip(cursor.uleb128());
    default:
      throw new MalformedData("a value has an unknown form");
  }
}

export function isAddressIndex(form: Form): boolean {
  return form === Form.Addrx || (form >= Form.Addrx1 && form <= Form.Addrx4);
}

export function isStringIndex(form: Form): boolean {
  return form === Form.Strx || (form >= Form.Strx1 && form <= Form.Strx4);
}

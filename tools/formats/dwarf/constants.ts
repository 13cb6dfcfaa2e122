// DWARF's numbers. `Tag.CompileUnit` is the standard's DW_TAG_compile_unit, and so on.

/** DW_TAG_*: what a debugging information entry describes. */
export const enum Tag {
  ArrayType = 0x01,
  EnumerationType = 0x04,
  FormalParameter = 0x05,
  LexicalBlock = 0x0b,
  Member = 0x0d,
  PointerType = 0x0f,
  ReferenceType = 0x10,
  CompileUnit = 0x11,
  StructureType = 0x13,
  Typedef = 0x16,
  Variant = 0x19,
  SubrangeType = 0x21,
  BaseType = 0x24,
  Enumerator = 0x28,
  Subprogram = 0x2e,
  VariantPart = 0x33,
  Variable = 0x34,
}

/** DW_AT_* */
export const enum Attribute {
  Location = 0x02,
  Name = 0x03,
  ByteSize = 0x0b,
  StmtList = 0x10,
  LowPc = 0x11,
  HighPc = 0x12,
  Language = 0x13,
  Discr = 0x15,
  DiscrValue = 0x16,
  CompDir = 0x1b,
  ConstValue = 0x1c,
  Artificial = 0x34,
  Count = 0x37,
  DataMemberLocation = 0x38,
  DeclFile = 0x3a,
  DeclLine = 0x3b,
  Encoding = 0x3e,
  External = 0x3f,
  Type = 0x49,
  DataLocation = 0x50,
  Ranges = 0x55,
  MainSubprogram = 0x6a,
  EnumClass = 0x6d,
  LinkageName = 0x6e,
}

/** DW_FORM_*: how an attribute's value is stored. */
export const enum Form {
  Addr = 0x01,
  String = 0x08,
  Sdata = 0x0d,
  Udata = 0x0f,
  RefAddr = 0x10,
  SecOffset = 0x17,
  Exprloc = 0x18,
  FlagPresent = 0x19,
}

/** DW_OP_*: the operations of an expression. */
export const enum Op {
  Addr = 0x03,
  Deref = 0x06,
  Constu = 0x10,
  PlusUconst = 0x23,
  /** Add the register's number to this and to the next. */
  Reg0 = 0x50,
  Breg0 = 0x70,
  PushObjectAddress = 0x97,
}

/** DW_ATE_*: the encoding of a base type. */
export const enum Encoding {
  Float = 0x04,
  Signed = 0x05,
  Unsigned = 0x07,
  UnsignedChar = 0x08,
}

/** DW_LANG_* */
export const enum Language {
  CPlusPlus = 0x04,
}

/** DW_LNS_*: the standard opcodes of a line number program. */
export const enum LineOp {
  /** A length and a `LineExtendedOp` follow. */
  Extended = 0x00,
  Copy = 0x01,
  AdvancePc = 0x02,
  AdvanceLine = 0x03,
}

/** DW_LNE_* */
export const enum LineExtendedOp {
  EndSequence = 0x01,
  SetAddress = 0x02,
}

/** DW_CFA_*: call frame instructions. */
export const enum FrameOp {
  Nop = 0x00,
  Undefined = 0x07,
  DefCfa = 0x0c,
  /** Add the register's number to this. */
  Offset = 0x80,
}

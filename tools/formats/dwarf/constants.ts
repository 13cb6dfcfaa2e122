// DWARF's numbers. `Tag.CompileUnit` is the standard's DW_TAG_compile_unit, and so on.

/** DW_TAG_*: what a debugging information entry describes. */
export const enum Tag {
  ArrayType = 0x01,
  ClassType = 0x02,
  EnumerationType = 0x04,
  FormalParameter = 0x05,
  LexicalBlock = 0x0b,
  Member = 0x0d,
  PointerType = 0x0f,
  ReferenceType = 0x10,
  CompileUnit = 0x11,
  StructureType = 0x13,
  Typedef = 0x16,
  UnionType = 0x17,
  Variant = 0x19,
  InlinedSubroutine = 0x1d,
  SubrangeType = 0x21,
  BaseType = 0x24,
  Enumerator = 0x28,
  Subprogram = 0x2e,
  VariantPart = 0x33,
  Variable = 0x34,
  Namespace = 0x39,
  CallSite = 0x48,
  GnuCallSite = 0x4109,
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
  AbstractOrigin = 0x31,
  Artificial = 0x34,
  Count = 0x37,
  DataMemberLocation = 0x38,
  DeclFile = 0x3a,
  DeclLine = 0x3b,
  Encoding = 0x3e,
  External = 0x3f,
  Specification = 0x47,
  Type = 0x49,
  DataLocation = 0x50,
  Ranges = 0x55,
  CallFile = 0x58,
  CallLine = 0x59,
  EnumClass = 0x6d,
  LinkageName = 0x6e,
  StrOffsetsBase = 0x72,
  AddrBase = 0x73,
  RnglistsBase = 0x74,
  CallAllCalls = 0x7a,
  CallAllTailCalls = 0x7c,
  CallReturnPc = 0x7d,
  CallOrigin = 0x7f,
  CallTailCall = 0x82,
  MipsLinkageName = 0x2007,
  GnuTailCall = 0x2115,
  GnuAllTailCallSites = 0x2116,
  GnuAllCallSites = 0x2117,
}

/** DW_FORM_*: how an attribute's value is stored. */
export const enum Form {
  Addr = 0x01,
  Block2 = 0x03,
  Block4 = 0x04,
  Data2 = 0x05,
  Data4 = 0x06,
  Data8 = 0x07,
  String = 0x08,
  Block = 0x09,
  Block1 = 0x0a,
  Data1 = 0x0b,
  Flag = 0x0c,
  Sdata = 0x0d,
  Strp = 0x0e,
  Udata = 0x0f,
  RefAddr = 0x10,
  Ref1 = 0x11,
  Ref2 = 0x12,
  Ref4 = 0x13,
  Ref8 = 0x14,
  RefUdata = 0x15,
  Indirect = 0x16,
  SecOffset = 0x17,
  Exprloc = 0x18,
  FlagPresent = 0x19,
  Strx = 0x1a,
  Addrx = 0x1b,
  RefSup4 = 0x1c,
  StrpSup = 0x1d,
  Data16 = 0x1e,
  LineStrp = 0x1f,
  RefSig8 = 0x20,
  ImplicitConst = 0x21,
  Loclistx = 0x22,
  Rnglistx = 0x23,
  RefSup8 = 0x24,
  Strx1 = 0x25,
  Strx2 = 0x26,
  Strx3 = 0x27,
  Strx4 = 0x28,
  Addrx1 = 0x29,
  Addrx2 = 0x2a,
  Addrx3 = 0x2b,
  Addrx4 = 0x2c,
  GnuAddrIndex = 0x1f01,
  GnuStrIndex = 0x1f02,
  GnuRefAlt = 0x1f20,
  GnuStrpAlt = 0x1f21,
}

/** DW_OP_*: the operations of an expression. */
export const enum Op {
  Addr = 0x03,
  Deref = 0x06,
  Constu = 0x10,
  Drop = 0x13,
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
  MipsAssembler = 0x8001,
}

/** DW_LNS_*: the standard opcodes of a line number program. */
export const enum LineOp {
  /** A length and a `LineExtendedOp` follow. */
  Extended = 0x00,
  Copy = 0x01,
  AdvancePc = 0x02,
  AdvanceLine = 0x03,
  SetFile = 0x04,
  NegateStmt = 0x06,
  ConstAddPc = 0x08,
  FixedAdvancePc = 0x09,
}

/** DW_LNE_* */
export const enum LineExtendedOp {
  EndSequence = 0x01,
  SetAddress = 0x02,
}

/** DW_CFA_*: call frame instructions. */
export const enum FrameOp {
  Nop = 0x00,
  SetLoc = 0x01,
  AdvanceLoc1 = 0x02,
  AdvanceLoc2 = 0x03,
  AdvanceLoc4 = 0x04,
  OffsetExtended = 0x05,
  RestoreExtended = 0x06,
  Undefined = 0x07,
  SameValue = 0x08,
  Register = 0x09,
  RememberState = 0x0a,
  RestoreState = 0x0b,
  DefCfa = 0x0c,
  DefCfaRegister = 0x0d,
  DefCfaOffset = 0x0e,
  OffsetExtendedSf = 0x11,
  DefCfaSf = 0x12,
  DefCfaOffsetSf = 0x13,
  GnuArgsSize = 0x2e,
  AdvanceLoc = 0x40,
  /** Add the register's number to this. */
  Offset = 0x80,
  Restore = 0xc0,
}

/** DW_UT_*: the kinds of unit that hold code. */
export const enum UnitType {
  Compile = 0x01,
  Partial = 0x03,
  Skeleton = 0x04,
}

/** DW_LNCT_*: the fields of a line table's folders and files. */
export const enum LineContent {
  Path = 0x01,
  DirectoryIndex = 0x02,
}

/** DW_RLE_*: the entries of a range list. */
export const enum RangeOp {
  EndOfList = 0x00,
  BaseAddressx = 0x01,
  StartxEndx = 0x02,
  StartxLength = 0x03,
  OffsetPair = 0x04,
  BaseAddress = 0x05,
  StartEnd = 0x06,
  StartLength = 0x07,
}

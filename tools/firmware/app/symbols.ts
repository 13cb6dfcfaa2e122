// Writes the .app.elf: a C++ program, as far as gdb can tell, with the app's lines and names.

import { ByteWriter } from "../../formats/byte-writer.js";
import { Attribute, FrameOp, Language, Op, Tag } from "../../formats/dwarf/constants.js";
import {
  type AttributeValue,
  EntryBuilder,
  writeDebugInfo,
} from "../../formats/dwarf/info-writer.js";
import * as sections from "../../formats/dwarf/section-writers.js";
import { type ElfSymbol, writeElf } from "../../formats/elf-writer.js";
import * as at from "./addresses.js";
import { type LexicalBlock, blocksOf } from "./blocks.js";
import { DwarfTypes } from "./dwarf-types.js";
import type { Module, Routine } from "./outline.js";
import type { Placement } from "./placement.js";
import type { AppVariables, PlacedVariable } from "./variables.js";

const SP = 13;
const LR = 14;
/** For `list` and `break 18` outside any frame, gdb takes the last file that is not a header. */
const RUNTIME_NAME = "<runtime>.h";
/** gdb knows this name, and that its second argument is where an exception will be caught. */
const UNWIND_HOOK_NAME = "_Unwind_DebugHook";

/** gdb gives a variable a scope only if its location uses the frame. */
const NOT_INITIALIZED = {
  expression: new ByteWriter().u8(Op.Breg0 + SP, 0, Op.Drop, Op.Addr).u32(at.UNINITIALIZED_ADDRESS),
};

function setRange(entry: EntryBuilder, start: number, end: number): EntryBuilder {
  return entry.set(Attribute.LowPc, { address: start }).set(Attribute.HighPc, { address: end });
}

function inFrame({ offset }: PlacedVariable): ByteWriter {
  return new ByteWriter().u8(Op.Breg0 + SP).sleb(offset);
}

function amongGlobals({ offset }: PlacedVariable): AttributeValue {
  return { expression: new ByteWriter().u8(Op.Addr).u32(at.GLOBALS_ADDRESS + offset) };
}

class SymbolWriter {
  readonly #placement: Placement;
  readonly #variables: AppVariables;
  readonly #folder: string;
  readonly #units: EntryBuilder[] = [];
  readonly #types: DwarfTypes;
  readonly #symbols: ElfSymbol[] = [];
  readonly #lines = new ByteWriter();
  readonly #ranges = new ByteWriter();
  readonly #locations = new ByteWriter();
  readonly #unwound: sections.CodeRange[] = [];

  constructor(placement: Placement, variables: AppVariables, folder: string) {
    this.#placement = placement;
    this.#variables = variables;
    this.#folder = folder;
    this.#types = new DwarfTypes(this.#addUnit(RUNTIME_NAME));
  }

  #addUnit(name: string): EntryBuilder {
    const unit = new EntryBuilder(Tag.CompileUnit)
      .set(Attribute.Name, name)
      .set(Attribute.CompDir, this.#folder);
    this.#units.push(unit.set(Attribute.Language, Language.CPlusPlus));
    return unit;
  }

  /** With a linkage name, gdb shows the name as it is, and not as a C++ signature. */
  #addSubprogram(unit: EntryBuilder, name: string): EntryBuilder {
    return unit.add(Tag.Subprogram).set(Attribute.Name, name).set(Attribute.LinkageName, name);
  }

  #addVariable(
    parent: EntryBuilder,
    slot: PlacedVariable,
    location: AttributeValue,
    isParameter = false,
  ): EntryBuilder {
    const entry = parent
      .add(isParameter ? Tag.FormalParameter : Tag.Variable)
      .set(Attribute.Name, slot.name);
    const type =
      slot.name === "this" ? this.#types.ofThis(slot.layout) : this.#types.of(slot.layout);
    return entry.set(Attribute.Type, type).set(Attribute.Location, location);
  }

  #addRuntime(): void {
    const [unit] = this.#units;
    const { exception } = this.#variables;
    setRange(unit, at.CODE_ADDRESS, at.statementAddress(at.FIRST_STATEMENT));
    this.#addVariable(unit, exception, amongGlobals(exception)).set(Attribute.External, true);
    const add = (name: string, statement: number): EntryBuilder => {
      const address = at.statementAddress(statement);
      this.#symbols.push({ name, address, size: at.STATEMENT_SIZE });
      return setRange(this.#addSubprogram(unit, name), address, address + at.STATEMENT_SIZE);
    };
    add("<event loop>", at.EVENT_LOOP);
    add("<between callbacks>", at.BETWEEN_CALLBACKS);
    // `step` goes on through the middle of a line, and would stop where there is none.
    const [between, end] = [at.BETWEEN_CALLBACKS, at.UNWIND_HOOK].map(at.statementAddress);
    const lines = sections.addLineProgram(
      this.#lines,
      RUNTIME_NAME,
      [{ address: between, line: 1 }],
      end,
    );
    unit.set(Attribute.StmtList, { sectionOffset: lines });
    const hook = add(UNWIND_HOOK_NAME, at.UNWIND_HOOK);
    ["cfa", "handler"].forEach((name, register) => {
      const parameter = hook
        .add(Tag.FormalParameter)
        .set(Attribute.Name, name)
        .set(Attribute.Type, this.#types.word);
      parameter.set(Attribute.Location, { expression: new ByteWriter().u8(Op.Reg0 + register) });
    });
    this.#unwound.push({
      start: between,
      end: at.statementAddress(at.FIRST_STATEMENT),
    });
  }

  #addLocals(subprogram: EntryBuilder, routine: Routine): void {
    const { slots, globals, uncaptured } = this.#variables.frames.get(routine)!;
    const address = (index: number): number => this.#placement.addressIn(routine, index);
    const addBlock = (entry: EntryBuilder, block: LexicalBlock): void => {
      for (const { slot, ready } of block.variables) {
        const range = { start: address(ready), end: address(block.end) };
        const location =
          ready === block.start
            ? { expression: inFrame(slot) }
            : { sectionOffset: sections.addLocationList(this.#locations, range, inFrame(slot)) };
        const isParameter = slot.variable
          ? slot.variable.isParameter && slot.variable.routine === routine
          : true;
        this.#addVariable(entry, slot, location, isParameter);
      }
      for (const name of block.pending) {
        const variable = entry
          .add(Tag.Variable)
          .set(Attribute.Name, name)
          .set(Attribute.Type, this.#types.constant);
        variable.set(Attribute.Location, NOT_INITIALIZED);
      }
      for (const inner of block.blocks) {
        // The prologue has the first statement's line, and so must be in the same block.
        const start = address(inner.start === 0 ? -1 : inner.start);
        addBlock(setRange(entry.add(Tag.LexicalBlock), start, address(inner.end)), inner);
      }
    };
    addBlock(subprogram, blocksOf(routine, slots));
    for (const slot of globals) this.#addVariable(subprogram, slot, amongGlobals(slot));
    for (const name of uncaptured) {
      subprogram.add(Tag.Variable).set(Attribute.Name, name).set(Attribute.Type, this.#types.word);
    }
  }

  /**
   * `step` stops at the end of the prologue of the range that it enters. So where any statement can
   * be entered, each is a range, and two rows at its start say that its prologue is empty.
   */
  #addRoutine(unit: EntryBuilder, routine: Routine): sections.LineStart[] {
    const { name, statements, isResumable } = routine;
    const address = (index: number): number => this.#placement.addressIn(routine, index);
    const [start, end] = [address(-1), address(statements.length)];
    const subprogram = this.#addSubprogram(unit, name)
      .set(Attribute.DeclFile, 1)
      .set(Attribute.DeclLine, routine.line);
    const { result } = this.#variables.frames.get(routine)!;
    subprogram.set(Attribute.Type, result && this.#types.of(result));
    if (isResumable) {
      const ranges = statements.map((_, index) => ({
        start: index ? address(index) : start,
        end: address(index + 1),
      }));
      subprogram.set(Attribute.Ranges, {
        sectionOffset: sections.addRangeList(this.#ranges, ranges),
      });
    } else setRange(subprogram, start, end);
    this.#addLocals(subprogram, routine);
    this.#unwound.push({ start, end });
    // `break add` finds every method of that name.
    for (const alias of new Set([name, name.replace(/^.*\.#?/, "")])) {
      // gdb ends a backtrace at the symbol `main`, so that one is given no code.
      const isMain = alias === "main";
      this.#symbols.push({
        name: alias,
        address: isMain ? 2 : start,
        size: isMain ? 0 : end - start,
      });
    }

    const rows = statements.flatMap(({ line, isDebugger }, index) => {
      const row = { address: address(index), line };
      if (index === 0) return [row];
      if (isResumable) return [row, row];
      return line === statements[index - 1].line && !isDebugger ? [] : [row];
    });
    return [{ address: start, line: statements[0].line }, ...rows];
  }

  #addModule(module: Module): void {
    const routines = this.#placement.routinesOf(module);
    const globals = this.#variables.globals.get(module)!;
    if (routines.length + globals.length === 0) return;
    const unit = this.#addUnit(module.name);
    for (const slot of globals) this.#addVariable(unit, slot, amongGlobals(slot));
    const rows = routines.flatMap((routine) => this.#addRoutine(unit, routine));
    const end = rows.length > 0 ? this.#placement.addressIn(routines.at(-1)!, Infinity) : 0;
    if (rows.length > 0) setRange(unit, rows[0].address, end);
    unit.set(Attribute.StmtList, {
      sectionOffset: sections.addLineProgram(this.#lines, module.name, rows, end),
    });
  }

  #frameSection(): Uint8Array {
    const section = new ByteWriter();
    const frame = (): ByteWriter => new ByteWriter().u8(FrameOp.DefCfa, SP).uleb(at.FRAME_SIZE);
    sections.addFrameRule(section, this.#unwound, LR, frame().u8(FrameOp.Offset + LR, 4));
    const loop = {
      start: at.statementAddress(at.EVENT_LOOP),
      end: at.statementAddress(at.EVENT_LOOP + 1),
    };
    sections.addFrameRule(section, [loop], LR, frame().u8(FrameOp.Undefined, LR));
    return section.finish();
  }

  write(buildId: number): Uint8Array {
    this.#addRuntime();
    // The main file, which was read first, goes last.
    const modules = this.#placement.modules.toSorted(
      (a, b) => Number(a.index === 0) - Number(b.index === 0),
    );
    for (const module of modules) this.#addModule(module);
    const { info, abbrev } = writeDebugInfo(this.#units);
    const constants = at.CONSTANTS.map((name, index) => ({
      name,
      address: at.constantAddress(index),
      size: 1,
    }));
    return writeElf({
      entry: this.#placement.entry ?? at.CODE_ADDRESS,
      sections: [
        {
          name: ".constants",
          kind: "data",
          address: at.CONSTANTS_ADDRESS,
          contents: at.CONSTANTS.length * at.CONSTANT_SPACING,
        },
        // All that `load` writes.
        {
          name: ".build",
          kind: "data",
          address: at.BUILD_ID_ADDRESS,
          contents: new ByteWriter().u32(buildId).finish(),
        },
        {
          name: ".text",
          kind: "code",
          address: at.CODE_ADDRESS,
          contents: this.#placement.statementCount * at.STATEMENT_SIZE,
        },
      ],
      symbols: [
        ...this.#symbols,
        ...constants,
        { name: "xs_app_build", address: buildId, size: 0 },
      ],
      debugSections: {
        ".debug_info": info,
        ".debug_abbrev": abbrev,
        ".debug_line": this.#lines.finish(),
        ".debug_ranges": this.#ranges.finish(),
        ".debug_loc": this.#locations.finish(),
        ".debug_frame": this.#frameSection(),
      },
    });
  }
}

/** `folder` is where the modules' names start from. */
export function writeSymbols(
  placement: Placement,
  variables: AppVariables,
  folder: string,
  buildId: number,
): Uint8Array {
  return new SymbolWriter(placement, variables, folder).write(buildId);
}

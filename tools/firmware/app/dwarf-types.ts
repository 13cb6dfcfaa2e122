// Describes layouts to gdb, as the types of one compilation unit that the others refer to.

import { ByteWriter } from "../../formats/byte-writer.js";
import { Attribute, Encoding, Op, Tag } from "../../formats/dwarf/constants.js";
import { EntryBuilder } from "../../formats/dwarf/info-writer.js";
import { CONSTANTS, constantAddress, SHADOW_OFFSET, TAG_SIZE } from "./addresses.js";
import type { Choice, Layout, Member } from "./layouts.js";

/** No tag has this value. gdb prints a tag unless it is in an arm that is never chosen. */
const NEVER = 0xffff;
/** Past the one byte that can be read at a constant's address. */
const UNREADABLE_OFFSET = 4;

function atObject(offset: number): ByteWriter {
  return new ByteWriter().u8(Op.PushObjectAddress, Op.PlusUconst).uleb(offset);
}

export class DwarfTypes {
  readonly #unit: EntryBuilder;
  readonly #entries = new Map<Layout, EntryBuilder>();
  readonly #cells: Record<"number" | "boolean" | "constant" | "string" | "text", EntryBuilder>;
  readonly #integers = new Map<number, EntryBuilder>();
  readonly word: EntryBuilder;

  constructor(unit: EntryBuilder) {
    this.#unit = unit;
    this.word = this.#base("unsigned int", Encoding.Unsigned, 4);
    this.#integers.set(2, this.#base("short", Encoding.Signed, 2));
    this.#integers.set(8, this.#base("long long", Encoding.Signed, 8));
    const characters = unit
      .add(Tag.PointerType)
      .set(Attribute.Type, this.#base("char", Encoding.UnsignedChar, 1));
    const constant = this.#enumeration("boolean", 4, [
      ["false", 0],
      ["true", 1],
    ]);
    this.#cells = {
      number: this.#base("number", Encoding.Float, 8),
      boolean: constant,
      constant: this.#named(Tag.Typedef, "unknown").set(Attribute.Type, constant),
      // gdb would print the name of a typedef ahead of each string.
      string: characters,
      text: this.#named(Tag.Typedef, "description").set(Attribute.Type, characters),
    };
    // `print (actual) x` shows what `x` holds, whatever its type says.
    const actual = unit.add(Tag.ArrayType).set(Attribute.Type, this.#cells.text);
    actual.set(Attribute.DataLocation, { expression: atObject(SHADOW_OFFSET) });
    actual.add(Tag.SubrangeType).set(Attribute.Count, 1);
    this.#named(Tag.Typedef, "actual").set(Attribute.Type, actual);
  }

  get constant(): EntryBuilder {
    return this.#cells.constant;
  }

  #named(tag: Tag, name: string): EntryBuilder {
    return this.#unit.add(tag).set(Attribute.Name, name);
  }

  #base(name: string, encoding: Encoding, size: number): EntryBuilder {
    return this.#named(Tag.BaseType, name)
      .set(Attribute.Encoding, encoding)
      .set(Attribute.ByteSize, size);
  }

  #enumeration(name: string, size: number, members: readonly [string, number][]): EntryBuilder {
    const entry = this.#named(Tag.EnumerationType, name).set(Attribute.ByteSize, size);
    const constants = CONSTANTS.map((text, index): [string, number] => [
      index < 2 ? text : `<${text}>`,
      constantAddress(index),
    ]);
    for (const [text, value] of [...members, ...constants]) {
      entry.add(Tag.Enumerator).set(Attribute.Name, text).set(Attribute.ConstValue, value);
    }
    return entry;
  }

  /** With a size that is an expression, gdb does not add the items of the struct's arrays to it. */
  #struct(name: string, size: number, isFixed = false): EntryBuilder {
    const expression = new ByteWriter().u8(Op.Constu).uleb(size);
    return this.#named(Tag.StructureType, name).set(
      Attribute.ByteSize,
      isFixed ? size : { expression },
    );
  }

  #addMembers(parent: EntryBuilder, members: readonly Member[], offset: number): void {
    for (const { name, layout, isArtificial } of members) {
      if (layout.kind === "choice") this.#addChoice(parent, layout, offset);
      else {
        const entry = parent.add(Tag.Member).set(Attribute.Name, name || undefined);
        entry.set(Attribute.Type, this.of(layout)).set(Attribute.DataMemberLocation, offset);
        entry.set(Attribute.Artificial, isArtificial);
      }
      offset += layout.size;
    }
  }

  #addChoice(parent: EntryBuilder, { arms }: Choice, offset: number): void {
    const part = parent.add(Tag.VariantPart);
    const tag = part.add(Tag.Variant).set(Attribute.DiscrValue, NEVER).add(Tag.Member);
    tag
      .set(Attribute.Type, this.word)
      .set(Attribute.DataMemberLocation, offset)
      .set(Attribute.Artificial, true);
    part.set(Attribute.Discr, tag);
    arms.forEach(({ members }, index) => {
      this.#addMembers(
        part.add(Tag.Variant).set(Attribute.DiscrValue, index),
        members,
        offset + TAG_SIZE,
      );
    });
  }

  /**
   * gdb takes `this` for a pointer, and looks in its target type for any name that it finds nowhere
   * else. It crashes if there is no target type, and a typedef has one.
   */
  ofThis(layout: Layout): EntryBuilder {
    return this.#named(Tag.Typedef, "typeof this").set(Attribute.Type, this.of(layout));
  }

  of(layout: Layout): EntryBuilder {
    const known = this.#entries.get(layout);
    if (known) return known;
    const remember = (entry: EntryBuilder): EntryBuilder => {
      this.#entries.set(layout, entry);
      return entry;
    };
    switch (layout.kind) {
      case "integer":
        return this.#integers.get(layout.size)!;
      case "enum":
        return remember(this.#enumeration(layout.name, layout.size, layout.members))
          .set(Attribute.Type, this.#integers.get(layout.size))
          .set(Attribute.EnumClass, true);
      case "reference": {
        const target = layout.target();
        const entry = this.#unit.add(Tag.ReferenceType);
        // gdb prints a reference's type ahead of its value, and that of an array is hard to read.
        const isArray = target.kind === "collection";
        remember(isArray ? this.#named(Tag.Typedef, "array").set(Attribute.Type, entry) : entry);
        entry.set(Attribute.Type, this.of(target));
        return this.#entries.get(layout)!;
      }
      case "missing": {
        const struct = this.#struct(`missing ${layout.name}`, UNREADABLE_OFFSET + 4, true);
        for (const name of layout.fieldNames) {
          const field = struct
            .add(Tag.Member)
            .set(Attribute.Name, name)
            .set(Attribute.Type, this.#cells.constant);
          field.set(Attribute.DataMemberLocation, UNREADABLE_OFFSET);
        }
        return remember(this.#unit.add(Tag.PointerType)).set(Attribute.Type, struct);
      }
      case "collection": {
        const array = remember(this.#unit.add(Tag.ArrayType)).set(
          Attribute.Type,
          this.of(layout.item),
        );
        array
          .add(Tag.SubrangeType)
          .set(Attribute.Type, this.word)
          .set(Attribute.Count, { expression: atObject(4).u8(Op.Deref) });
        return array.set(Attribute.DataLocation, { expression: atObject(0).u8(Op.Deref) });
      }
      case "struct": {
        const isFixed = layout.members.every((each) => each.layout.kind !== "choice");
        const struct = remember(this.#struct(layout.name, layout.size, isFixed));
        this.#addMembers(struct, layout.members, 0);
        return struct;
      }
      case "choice":
        throw new Error("A choice is only ever part of a struct");
      default:
        return this.#cells[layout.kind];
    }
  }
}

import { ByteCursor, MalformedData } from "../byte-cursor.js";

/** Gives a section of an ELF file by its name, or no bytes if there is none. */
export type SectionSource = (name: string) => Buffer;

/** How often the sections may be read through, beyond `FREE_WORK`. Sound ones need about once. */
const MOST_PASSES = 16;
const FREE_WORK = 1 << 18;
const DWARF_64 = 0xffffffff;

/** The debug sections of one file, and whether they have turned out to be damaged. */
export class DebugSections {
  isDamaged = false;
  #workLeft = FREE_WORK;
  readonly #read: SectionSource;
  readonly #sections = new Map<string, Buffer>();

  constructor(read: SectionSource) {
    this.#read = read;
  }

  /** `name` is what follows `.debug_`. */
  cursor(name: string, offset = 0): ByteCursor {
    let bytes = this.#sections.get(name);
    if (!bytes) {
      bytes = this.attempt(() => this.#read(`.debug_${name}`)) ?? Buffer.alloc(0);
      this.#sections.set(name, bytes);
      this.#workLeft += MOST_PASSES * bytes.length;
    }
    return new ByteCursor(bytes, offset);
  }

  string(name: string, offset: number): string {
    const text = this.cursor(name, offset).string();
    this.spend(text.length >> 4);
    return text;
  }

  /** Tables can share bytes, so a small file could otherwise ask for hours of reading. */
  spend(bytes: number): void {
    this.#workLeft -= bytes;
    if (this.#workLeft < 0) throw new MalformedData("the same bytes are used too often");
  }

  /** Gives `undefined` if `read` meets damage, so that what is sound elsewhere stays of use. */
  attempt<Result>(read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof MalformedData)) throw error;
      this.isDamaged = true;
      return undefined;
    }
  }
}

/** Reads the length that starts a unit or a table, which also tells how wide its offsets are. */
export function splitContribution(cursor: ByteCursor): { body: ByteCursor; offsetSize: number } {
  const length = cursor.unsigned(4);
  if (length !== DWARF_64) return { body: cursor.split(length), offsetSize: 4 };
  return { body: cursor.split(cursor.unsigned(8)), offsetSize: 8 };
}

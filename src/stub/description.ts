import { ByteView } from "../bytes/byte-view.js";
import { textBytes, xmlText } from "../bytes/text.js";
import { MALFORMED } from "./failure.js";
import type { Session } from "./session.js";
import { serveQXfer, type DocumentSource } from "./qxfer.js";

function describe({ architecture, layout }: Session): string {
  const { name, osabi = "none", features } = architecture;
  let xml = `<?xml version="1.0"?><target>`;
  if (name) xml += `<architecture>${xmlText(name)}</architecture>`;
  xml += `<osabi>${xmlText(osabi)}</osabi>`;
  let index = 0;
  for (const feature of features) {
    xml += `<feature name="${xmlText(feature.name)}">${feature.types ?? ""}`;
    for (const { name, bits, type, group, role, dwarf } of feature.registers) {
      const regnum = layout.numbers[index++];
      // `generic` and `dwarf_regnum` are LLDB's, and gdb skips them.
      const attributes: Record<string, string | number | undefined> = {
        name,
        bitsize: bits,
        regnum,
        type,
        group,
        generic: role,
        dwarf_regnum: dwarf,
      };
      xml += "<reg";
      for (const key in attributes) {
        const value = attributes[key];
        if (value !== undefined) xml += ` ${key}="${xmlText(value)}"`;
      }
      xml += "/>";
    }
    xml += "</feature>";
  }
  return `${xml}</target>`;
}

/** The files of the target description, from which a debugger learns the architecture. */
export class TargetDescription {
  #source: DocumentSource;

  constructor(session: Session) {
    const xml = new ByteView(textBytes(describe(session)));
    this.#source = (annex) => (annex.equals("target.xml") ? xml : MALFORMED);
    serveQXfer(session, "features", (annex, fresh) => this.#source(annex, fresh));
  }

  replace(source: DocumentSource): void {
    this.#source = source;
  }
}

/** `qXfer:features:read`. */
export function installDescription(session: Session): void {
  session.addPart(new TargetDescription(session));
}

import type { Register } from "../arch/architecture.js";
import { extension, type Extension } from "../stub/extension.js";
import { Failure, MALFORMED, NOT_MINE, REFUSED } from "../stub/failure.js";
import { Runner } from "../stub/run/runner.js";
import { registerLabels } from "../stub/run/stop-reply.js";
import { LldbClient } from "./lldb-client.js";

/** Keys of LLDB's `qRegisterInfo` reply, such as `alt-name`, `set`, `encoding` and `format`. */
export type LldbRegisterFields = Readonly<Record<string, string | number>>;

/** `E45` is how LLDB's own server ends the list. */
const END_OF_LIST = /* @__PURE__ */ new Failure(0x45);

function describe(register: Register, offset: number, override?: LldbRegisterFields): string {
  const fields: Record<string, string | number | undefined> = {
    name: register.name,
    bitsize: register.bits,
    offset,
    encoding: register.bits > 64 ? "vector" : "uint",
    format: register.bits > 64 ? "vector-uint8" : "hex",
    set: register.group ?? "General Purpose Registers",
    dwarf: register.dwarf,
    generic: register.role,
    ...override,
  };
  let text = "";
  for (const [key, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    if ([..."#$}*:;"].some((char) => `${key}${value}`.includes(char))) {
      throw new RangeError(`LLDB cannot be sent "${value}" as the ${key} of ${register.name}`);
    }
    text += `${key}:${value};`;
  }
  return text;
}

/**
 * Describes the registers to LLDB in its own terms, in place of the XML that gdb still gets.
 * `overrides` adds or replaces fields, by register name.
 */
export function lldbRegisterInfo(
  overrides: Readonly<Record<string, LldbRegisterFields>> = {},
): Extension {
  return extension((session) => {
    const { registers, numbers, sizes } = session.layout;
    const lldb = session.sharedPart(LldbClient);
    const runner = session.findPart(Runner);
    let offset = 0;
    const descriptions = registers.map((register, index) => {
      const description = describe(register, offset, overrides[register.name]);
      offset += sizes[index];
      return description;
    });

    // In this form, LLDB numbers the registers by their position.
    const forGdb = { numbers, labels: registerLabels(numbers) };
    const positions = numbers.map((_number, index) => index);
    const forLldb = { numbers: positions, labels: registerLabels(positions) };
    function renumber(numbering: typeof forGdb): void {
      session.layout.renumber(numbering.numbers);
      runner?.stopWriter.setRegisterLabels(numbering.labels);
    }
    session.onDisconnect(() => renumber(forGdb));

    session.on("qXfer:features:read:", () => (lldb.connected ? REFUSED : NOT_MINE));
    session.on(
      "qRegisterInfo",
      (request, reply) => {
        const index = request.number();
        if (request.failed()) return MALFORMED;
        if (index >= descriptions.length) return END_OF_LIST;
        if (lldb.connected) renumber(forLldb);
        reply.text(descriptions[index]);
      },
      true,
    );
  });
}

import { InputError } from "../../hal/node/input-error.js";
import { decodeTextFile } from "../../hal/node/text-decoder.js";
import { isElf } from "./elf.js";
import { RECORDING_MAGIC } from "./recording-header.js";

export type ProgramFormat = "elf" | "hex" | "srec" | "raw";

const SNIFFED_BYTES = 4096;
const SHORTEST_TEXT = 12;
const USE_A_PROGRAM = "pass the linker's ELF file, or an Intel HEX, S-record or raw image of it";
const UNPACK = "unpack it first";

/** How each file starts, in hex, then what it is and what to do. */
const OTHER_FORMATS: readonly (readonly [RegExp, string, string])[] = [
  [
    /^5546320a57515d9e/,
    "a UF2 image",
    "give it to `xs-gdbstub board --image`, or pass the ELF file",
  ],
  [
    new RegExp(`^${RECORDING_MAGIC.toString("hex")}`),
    "a recording",
    "open it with `xs-gdbstub debug` or `xs-gdbstub serve`",
  ],
  [/^27051956/, "a U-Boot image", USE_A_PROGRAM],
  [/^44667553650[01]/, "a DfuSe image", USE_A_PROGRAM],
  [/^213c(617263|746869)/, "a library archive", "link it into a program first"],
  [/^4243c0de/, "LLVM bitcode", "link it into a program first"],
  [/^0061736d01/, "a WebAssembly module", USE_A_PROGRAM],
  [/^(c[ef]faedfe|cafebabe)/, "a macOS program", "compile it with arm-none-eabi-gcc"],
  [
    /^4d5a(..){58}..0[0-3]0000(..)*?50450000/,
    "a Windows program",
    "compile it with arm-none-eabi-gcc",
  ],
  [/^1f8b08[01]/, "a gzip file", UNPACK],
  [/^425a683.3141/, "a bzip2 file", UNPACK],
  [/^fd377a585a00/, "an xz file", UNPACK],
  [/^28b52ffd/, "a Zstandard file", UNPACK],
  [/^504b0304/, "a zip file", UNPACK],
  [/^377abcaf271c/, "a 7z file", UNPACK],
  [/^(..){257}7573746172/, "a tar file", UNPACK],
];

/** Machine code is never lines of printable text, nearly all of it ASCII. */
function isText(text: string): boolean {
  const asciiLength = text.replace(/[^\t\n\x20-\x7e]/g, "").length;
  return text.length >= SHORTEST_TEXT && text.includes("\n") && asciiLength >= 0.95 * text.length;
}

/** Tells a program's format by its content, and refuses a file that is known to be no program. */
export function identifyFormat(bytes: Buffer, path: string): ProgramFormat {
  if (isElf(bytes)) return "elf";
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const digits = head.toString("hex");
  const other = OTHER_FORMATS.find(([start]) => start.test(digits));
  if (other) throw new InputError(`${path} is ${other[1]}; ${other[2]}`);

  // If a later line is a record, the reader can say what is wrong with those before it.
  const text = decodeTextFile(head);
  const lines = isText(text) ? text : text.trimStart().split("\n")[0];
  if (/^\s*:[0-9a-f]{8}/im.test(lines)) return "hex";
  if (/^\s*S\d[0-9a-f]{8}/im.test(lines)) return "srec";
  if (/\.i?hex$/i.test(path)) return "hex";
  if (/\.(srec|s19|s28|s37|mot)$/i.test(path)) return "srec";
  if (isText(text))
    throw new InputError(`${path} is text, and no Intel HEX or S-record file; ${USE_A_PROGRAM}`);
  return "raw";
}

import type { Program } from "../../../tools/formats/program.js";

/** Whether pico-sdk has linked it, which gives these symbols to every program. */
export function isSdkProgram(program: Program | undefined): boolean {
  return ["_entry_point", "__StackOneTop"].every((name) => program?.symbols.find(name));
}

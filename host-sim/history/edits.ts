import type { RegisterValues } from "../machine/core.js";
import type { LogEntry } from "./log.js";
import type { Input, Recordable } from "./recordable.js";

/** A change that is made from outside, between two instructions. It is plain data. */
export type Edit =
  | { readonly kind: "memory"; readonly address: number; readonly bytes: Uint8Array }
  | { readonly kind: "registers"; readonly core: number; readonly values: RegisterValues }
  | { readonly kind: "input"; readonly name: string; readonly value: number };

export type TimedEdit = Edit & LogEntry;

export function sizeOfEdit(edit: Edit): number {
  return edit.kind === "memory" ? edit.bytes.length : 0;
}

export function applyEdit({ machine, inputs }: Recordable, edit: Edit): void {
  switch (edit.kind) {
    case "memory":
      machine.memory.write(edit.address, edit.bytes);
      break;
    case "registers":
      for (const [name, value] of Object.entries(edit.values)) {
        machine.cores[edit.core].writeRegister(name, value);
      }
      break;
    case "input":
      (inputs.get(edit.name) as Input).accept(edit.value);
  }
}

import type { AddressRange } from "../address-ranges.js";
import { Attribute, Tag } from "./constants.js";
import type { Entry } from "./entries.js";
import type { UnitEntry } from "./names.js";
import type { Unit } from "./unit.js";

/** The code of a function, or of a call that was inlined. */
export interface Scope extends UnitEntry {
  readonly ranges: readonly AddressRange[];
  readonly inlinedCalls: Scope[];
}

export interface CallSite extends UnitEntry {
  /** The address after the call or the jump. */
  readonly returnAddress: number;
  readonly isTailCall: boolean;
}

export interface FunctionScope extends Scope {
  /** With those of its inlined calls. */
  readonly callSites: CallSite[];
}

function readCallSite(unit: Unit, entry: Entry): CallSite | undefined {
  const address =
    unit.address(entry, Attribute.CallReturnPc) ?? unit.address(entry, Attribute.LowPc);
  if (address === undefined) return undefined;
  const flags = [Attribute.CallTailCall, Attribute.GnuTailCall];
  const isTailCall = flags.some((flag) => unit.number(entry, flag));
  return { unit, entry, returnAddress: address - (address % 2), isTailCall };
}

/** A unit's functions. `isLinked` tells those that are in the program from the discarded ones. */
export function readFunctions(
  unit: Unit,
  isLinked: (range: AddressRange) => boolean,
): FunctionScope[] {
  const functions: FunctionScope[] = [];
  const places = new Map<Entry | undefined, { scope: Scope; owner: FunctionScope }>();
  unit.sections.attempt(() => {
    for (const entry of unit.entries.values()) {
      const around = places.get(entry.parent);
      if (entry.tag === Tag.Subprogram) {
        const ranges = unit.ranges(entry);
        if (ranges.length === 0 || !ranges.every(isLinked)) continue;
        const scope = { unit, entry, ranges, inlinedCalls: [], callSites: [] };
        functions.push(scope);
        places.set(entry, { scope, owner: scope });
      } else if (around && entry.tag === Tag.InlinedSubroutine) {
        const scope = { unit, entry, ranges: unit.ranges(entry), inlinedCalls: [] };
        around.scope.inlinedCalls.push(scope);
        places.set(entry, { scope, owner: around.owner });
      } else if (around && (entry.tag === Tag.CallSite || entry.tag === Tag.GnuCallSite)) {
        const site = readCallSite(unit, entry);
        if (site) around.owner.callSites.push(site);
      }
    }
  });
  return functions;
}

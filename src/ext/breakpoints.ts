import { Char } from "../bytes/char.js";
import { Address, isStoredAddress, loadAddress, storeAddress } from "../stub/address.js";
import { extension, type Extension } from "../stub/extension.js";
import { BAD_ADDRESS, failureIn, MALFORMED, TABLE_FULL, type Outcome } from "../stub/failure.js";
import { clearModeBit, lengthInSpace, takeRange } from "../stub/memory.js";
import type { WatchKind } from "../stub/run/run-control.js";
import { runnerOf } from "../stub/run/runner.js";
import { ALL } from "../stub/run/thread-ids.js";
import type { Session } from "../stub/session.js";

/**
 * Sets and clears breakpoints. The stub never adds one twice, and removes those that a client
 * leaves behind. `kind` is the architecture's; on ARM it is 2 or 3 for Thumb and 4 for ARM code.
 */
export interface BreakpointTarget {
  /** If this patches code, `readMemory` must still show the original bytes. */
  add(address: Address, kind: number, process: number): Outcome;
  /** Undoes `add`. */
  remove(address: Address, kind: number, process: number): Outcome;
}

/** Sets and clears watchpoints, with the same guarantees as for breakpoints. */
export interface WatchpointTarget {
  /** Watches `length` bytes for any access of this kind that overlaps them. */
  add(address: Address, length: number, kind: WatchKind, process: number): Outcome;
  /** Undoes `add`. */
  remove(address: Address, length: number, kind: WatchKind, process: number): Outcome;
}

/** The size of a breakpoint or watchpoint table. */
export interface BreakpointOptions {
  /** How many can be set at once. The default is 64. */
  capacity?: number;
}

/** Keeps the conditions and commands that follow a `Z0` or `Z1`, if an extension takes them. */
export interface BreakpointExpressions {
  /** Checks the rest of the request, and that there is room for it. */
  check(address: Address, type: number, process: number): Outcome;
  /** Replaces the breakpoint's expressions with the rest of the request. */
  store(address: Address, type: number, process: number): void;
  drop(address: Address, type: number, process: number): void;
}

/** Where that extension leaves its table, since it may be installed before or after this one. */
export class BreakpointExpressionsSlot {
  table?: BreakpointExpressions;
}

const DEFAULT_CAPACITY = 64;
/** The `Z` of a request to insert, where one to remove has `z`. */
const INSERT_LETTER = 0x5a;

const enum PointType {
  Software,
  Hardware,
  Write,
  Read,
  Access,
}

/** The words of an entry, after the four of its address. */
const enum Field {
  Size = 4,
  Type,
  Process,
  Count,
}

type Change = (
  add: boolean,
  address: Address,
  size: number,
  type: PointType,
  process: number,
) => Outcome;

/** Serves `Ztype,address,size` and `ztype,address,size` from a table of what is set. */
function installTable(
  session: Session,
  types: readonly PointType[],
  change: Change,
  options: BreakpointOptions,
): void {
  const { request, address } = session;
  const runner = runnerOf(session);
  const expressions = session.sharedPart(BreakpointExpressionsSlot);
  const table = new Uint32Array((options.capacity ?? DEFAULT_CAPACITY) * Field.Count);
  const stored = new Address();
  let end = 0;

  function find(size: number, type: PointType, process: number): number {
    for (let at = 0; at < end; at += Field.Count) {
      if (
        isStoredAddress(address, table, at) &&
        table[at + Field.Type] === type &&
        table[at + Field.Process] === process &&
        (type <= PointType.Hardware || table[at + Field.Size] === size)
      ) {
        return at;
      }
    }
    return -1;
  }

  /** If the target refuses, the entry stays so that the client can try again, unless it has left. */
  function remove(at: number, clientLeft: boolean): Outcome {
    const type = table[at + Field.Type];
    const process = table[at + Field.Process];
    const failure = failureIn(
      change(false, loadAddress(table, at, stored), table[at + Field.Size], type, process),
    );
    if (failure && !clientLeft) return failure;
    expressions.table?.drop(loadAddress(table, at, stored), type, process);
    end -= Field.Count;
    table.copyWithin(at, end, end + Field.Count);
  }

  function add(size: number, type: PointType, process: number): Outcome {
    if (end === table.length) return TABLE_FULL;
    storeAddress(address, table, end);
    table[end + Field.Size] = size;
    table[end + Field.Type] = type;
    table[end + Field.Process] = process;
    const failure = failureIn(change(true, loadAddress(table, end, stored), size, type, process));
    if (!failure) end += Field.Count;
    return failure;
  }

  function serve(): Outcome {
    const adding = request.bytes[0] === INSERT_LETTER;
    const type: PointType = request.bytes[1] - Char.Zero;
    const size = takeRange(session);
    const watches = type > PointType.Hardware;
    const takesExpressions = adding && !watches && expressions.table !== undefined;
    if (request.malformed || (watches && size === 0)) return MALFORMED;
    if (request.length > 0 && !(takesExpressions && request.take(Char.Semicolon))) return MALFORMED;
    if (!watches) clearModeBit(session, address);
    const span = watches ? size : 1;
    if (lengthInSpace(session, address, span) < span) return BAD_ADDRESS;

    const process = runner.inferior.memoryOwnerOf(session.thread);
    const at = find(size, type, process);
    if (!adding) return at < 0 ? undefined : remove(at, false);
    const refused = takesExpressions && expressions.table?.check(address, type, process);
    if (refused) return refused;
    const failure = at < 0 ? add(size, type, process) : undefined;
    if (takesExpressions && !failure) expressions.table?.store(address, type, process);
    return failure;
  }

  for (const type of types) {
    session.on(`Z${type},`, serve);
    session.on(`z${type},`, serve);
  }

  runner.onCleanUp((process) => {
    for (let at = end - Field.Count; at >= 0; at -= Field.Count) {
      if (process === ALL || table[at + Field.Process] === process) remove(at, true);
    }
  });
}

function breakpoints(
  type: PointType,
  target: BreakpointTarget,
  options: BreakpointOptions,
): Extension {
  const software = type === PointType.Software;
  const feature = software ? "swbreak+" : "hwbreak+";
  const change: Change = (add, address, kind, _type, process) =>
    add ? target.add(address, kind, process) : target.remove(address, kind, process);

  return extension((session) => {
    const runner = runnerOf(session);
    installTable(session, [type], change, options);
    session.onQSupported((request, reply) => {
      runner.useBreakpointReason(software, request.offers(feature));
      reply.text(";").text(feature);
    });
  });
}

/** `break`. Without it, gdb writes trap instructions into memory itself. */
export function softwareBreakpoints(
  target: BreakpointTarget,
  options: BreakpointOptions = {},
): Extension {
  return breakpoints(PointType.Software, target, options);
}

/** `hbreak`, and `break` in memory that is mapped as read-only. */
export function hardwareBreakpoints(
  target: BreakpointTarget,
  options: BreakpointOptions = {},
): Extension {
  return breakpoints(PointType.Hardware, target, options);
}

/** `watch`, `rwatch` and `awatch`. */
export function watchpoints(target: WatchpointTarget, options: BreakpointOptions = {}): Extension {
  const change: Change = (add, address, length, type, process) => {
    const kind = type === PointType.Write ? "write" : type === PointType.Read ? "read" : "access";
    return add
      ? target.add(address, length, kind, process)
      : target.remove(address, length, kind, process);
  };
  return extension((session) => {
    installTable(session, [PointType.Write, PointType.Read, PointType.Access], change, options);
    // LLDB steps past a watchpoint only if it is given this count.
    const count = `num:${options.capacity ?? DEFAULT_CAPACITY};`;
    session.on("qWatchpointSupportInfo:", (_request, reply) => void reply.text(count));
  });
}

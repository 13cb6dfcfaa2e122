// A function that ends in a jump leaves no frame. Like gdb, this works out from the compiler's list
// of call sites which such functions must lie between a caller and the callee that is on the stack.

import { Attribute } from "./constants.js";
import type { CallSite, FunctionScope } from "./scopes.js";

/** Gives the entry address of the function that a site calls, if that is fixed. */
type TargetFinder = (site: CallSite) => { address: number; scope?: FunctionScope } | undefined;

const MAX_VISITS = 1000;
const LISTS_ALL_TAIL_CALLS = [
  ...[Attribute.CallAllCalls, Attribute.CallAllTailCalls],
  ...[Attribute.GnuAllCallSites, Attribute.GnuAllTailCallSites],
];

function tailCallsOf({ unit, entry, callSites }: FunctionScope): CallSite[] {
  const isComplete = LISTS_ALL_TAIL_CALLS.some((flag) => unit.number(entry, flag));
  return isComplete ? callSites.filter(({ isTailCall }) => isTailCall) : [];
}

function sharedStart(chains: readonly CallSite[][]): CallSite[] {
  const [first] = chains;
  const length = first.findIndex((site, at) => chains.some((chain) => chain[at] !== site));
  return length < 0 ? first : first.slice(0, length);
}

/** The jumps that every way from `call` to the function at `callee` takes, outermost first. */
export function tailCallsBetween(
  call: CallSite,
  callee: number,
  targetOf: TargetFinder,
): CallSite[] {
  const chains: CallSite[][] = [];
  let visits = 0;

  /** False if some way leads where nothing is known, for then no chain is certain. */
  function explore(site: CallSite, chain: CallSite[]): boolean {
    const target = targetOf(site);
    if (!target || ++visits > MAX_VISITS) return false;
    if (target.address === callee) {
      chains.push(chain);
      return true;
    }
    if (!target.scope) return false;
    return tailCallsOf(target.scope).every(
      (next) => chain.includes(next) || explore(next, [...chain, next]),
    );
  }

  if (!explore(call, []) || chains.length === 0) return [];
  const outer = sharedStart(chains);
  const inner = sharedStart(chains.map((chain) => chain.toReversed())).toReversed();
  return [...outer, ...inner.filter((site) => !outer.includes(site))];
}

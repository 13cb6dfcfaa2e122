// The shared operations in the interpreter, which is the reference for how a core behaves.

import { arithmetic, logical, multiply, multiplyHalves } from "./execute-arithmetic.js";
import { multiplyLong, saturatingAdd } from "./execute-arithmetic.js";
import { dual, load, multiple, store } from "./execute-transfers.js";
import type * as op from "./operations.js";
import { LR, PC } from "./operations.js";
import type { ArmProcessor } from "./processor.js";

function link(core: ArmProcessor): void {
  core.r[LR] = core.thumb ? core.following | 1 : core.following;
}

function branch(core: ArmProcessor, { offset, links, exchanges }: op.Branch): void {
  if (links) link(core);
  if (exchanges) core.exchange(((core.r[PC] & ~3) + offset) | (core.thumb ? 0 : 1));
  else core.target = (core.r[PC] + offset) | 0;
}

function branchExchange(core: ArmProcessor, { rm, links }: op.BranchExchange): void {
  const target = core.r[rm];
  if (links) link(core);
  core.exchange(target);
}

export const SHARED_EXECUTORS: op.Handlers<ArmProcessor, op.SharedOperation> = {
  logical,
  arithmetic,
  address: (core, { rd, offset }) => core.writeResult(rd, ((core.r[PC] & ~3) + offset) | 0),
  countLeadingZeros: (core, { rd, rm }) => core.writeResult(rd, Math.clz32(core.r[rm])),
  saturatingAdd,
  multiply,
  multiplyHalves,
  multiplyLong,
  load,
  store,
  dual,
  multiple,
  branch,
  branchExchange,
  hint() {},
};

import { Char } from "../../bytes/char.js";
import { skipHex } from "../../bytes/kernels.js";
import { copyAddress } from "../../stub/address.js";
import {
  BAD_ADDRESS,
  Errno,
  Failure,
  MALFORMED,
  TABLE_FULL,
  type Outcome,
} from "../../stub/failure.js";
import { clearModeBit, lengthInSpace } from "../../stub/memory.js";
import type { Session } from "../../stub/session.js";
import { AgentOp } from "../agent/evaluator.js";
import { EXPRESSION_MARK, ExpressionKind } from "../agent/expression-pool.js";
import type { Experiment, Tracepoint } from "./experiment.js";

const NO_STEPPING = /* @__PURE__ */ new Failure(Errno.ENOSYS, "while-stepping is not supported");
const NO_REGISTER = 0xffffffff;

/** Reads `number:address`, and finds that tracepoint. */
export function takeTracepoint(session: Session, experiment: Experiment): Tracepoint | undefined {
  const number = session.request.number();
  return experiment.point(number, session.request.expect(Char.Colon).address(session.address));
}

/** `QTDP` and `QTDV`, which define tracepoints, their actions and state variables. */
export function installDefinitions(session: Session, experiment: Experiment): void {
  const { request, address } = session;
  const expressions = experiment.expressions;
  const code = new Uint8Array(20);
  const operands = new DataView(code.buffer);

  /** `number:address:E|D:steps:passes[:Xcondition]` */
  function define(): Outcome {
    if (experiment.pointCount === experiment.points.length) return TABLE_FULL;
    const point = experiment.points[experiment.pointCount];
    point.number = request.number();
    request.expect(Char.Colon).address(address);
    clearModeBit(session, address);
    copyAddress(address, point.address);
    point.enabled = request.takeText(":E");
    if (!point.enabled && !request.takeText(":D")) return MALFORMED;
    const steps = request.expect(Char.Colon).number();
    point.passCount = request.expect(Char.Colon).number();
    point.collectsRegisters = false;
    point.hits = 0;
    point.bytesCollected = 0;
    point.expressionsStart = expressions.end;
    if (request.takeText(":X") && !expressions.take(ExpressionKind.Condition, request))
      return TABLE_FULL;
    const moreFollows = request.take(Char.Minus);
    if (request.failed()) return MALFORMED;
    if (lengthInSpace(session, address, 1) === 0) return BAD_ADDRESS;
    if (steps > 0) return NO_STEPPING;
    point.expressionsEnd = expressions.end;
    const failure = experiment.addTracepoint();
    if (!failure && moreFollows) experiment.expectMoreActions();
    return failure;
  }

  /** Stores `register,offset,length` as the expression that does the same. */
  function takeMemoryAction(): boolean {
    const base = request.takeText("-1") ? NO_REGISTER : request.number();
    request.expect(Char.Comma).address(address);
    if (base !== NO_REGISTER && base > 0xffff) request.malformed = true;
    code[0] = base === NO_REGISTER ? AgentOp.Const16 : AgentOp.Register;
    operands.setUint16(1, base === NO_REGISTER ? 0 : base);
    code[3] = AgentOp.Const64;
    operands.setUint32(4, address.high);
    operands.setUint32(8, address.low);
    code[12] = AgentOp.Add;
    code[13] = AgentOp.Const32;
    operands.setUint32(14, request.expect(Char.Comma).number());
    code[18] = AgentOp.Trace;
    code[19] = AgentOp.End;
    return expressions.append(ExpressionKind.Action, code, 0, code.length);
  }

  /** `number:address:actions`, for the tracepoint last defined. */
  function addActions(): Outcome {
    const point = takeTracepoint(session, experiment);
    if (!point || point !== experiment.points[experiment.pointCount - 1]) return MALFORMED;
    if (request.expect(Char.Colon).takeText("S")) return NO_STEPPING;
    let registers = false;
    let moreFollows = false;
    while (request.length > 0 && !request.malformed && !moreFollows) {
      let fitted = true;
      if (request.take(Char.Minus)) moreFollows = true;
      else if (request.takeText("R")) {
        // The mask can be of any width. Keeping every register also lets gdb unwind.
        request.start = skipHex(request.bytes, request.start, request.end);
        registers = true;
      } else if (request.takeText("M")) fitted = takeMemoryAction();
      else fitted = expressions.take(ExpressionKind.Action, request.expect(EXPRESSION_MARK));
      if (!fitted) return TABLE_FULL;
    }
    if (request.failed()) return MALFORMED;
    point.collectsRegisters ||= registers;
    point.expressionsEnd = expressions.end;
    if (moreFollows) experiment.expectMoreActions();
  }

  session.on("QTDP:", () => {
    const before = expressions.end;
    const failure = request.take(Char.Minus) ? addActions() : define();
    if (failure) expressions.end = before;
    return failure;
  });

  // `number:value:builtin:name`, of which gdb keeps the name itself.
  session.on("QTDV:", () => {
    const number = request.number();
    request.expect(Char.Colon).address(address);
    if (request.malformed) return MALFORMED;
    let variable = experiment.variable(number);
    if (!variable) {
      if (experiment.variableCount === experiment.variables.length) return TABLE_FULL;
      variable = experiment.variables[experiment.variableCount++];
    }
    variable.number = number;
    variable.initial.set(address.low, address.high);
    variable.value.set(address.low, address.high);
  });
}

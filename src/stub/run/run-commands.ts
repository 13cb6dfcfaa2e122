import { Char } from "../../bytes/char.js";
import { putAddressValue } from "../address.js";
import { failureIn, MALFORMED, NO_REPLY, NO_THREAD, REFUSED, type Outcome } from "../failure.js";
import { Execution } from "./inferior.js";
import { ResumeAction } from "./resume-actions.js";
import type { Runner } from "./runner.js";
import { ALL, ANY } from "./thread-ids.js";

/** `?`, `vCont`, and the older `c [address]`, `C signal[;address]`, `s` and `S`. */
export function installResumeCommands(runner: Runner): void {
  const { session, inferior, ids, actions } = runner;
  const { request, layout } = session;
  const pc = layout.registers.findIndex((register) => register.role === "pc");

  function jump(): Outcome {
    const address = request.address(session.address);
    if (request.failed()) return MALFORMED;
    if (pc < 0 || inferior.execution !== Execution.Stopped) return REFUSED;
    const value = session.viewOf(request.bytes, 0, layout.sizes[pc]);
    putAddressValue(address, value);
    const thread = ids.continueThread > ANY ? ids.continueThread : session.thread;
    return session.target.writeRegister(pc, value, thread);
  }

  function resumeSelected(): Outcome {
    // These packets have the letters of `vCont`'s actions.
    const action: ResumeAction = request.bytes[0];
    const steps = action === ResumeAction.Step || action === ResumeAction.StepWithSignal;
    const withSignal =
      action === ResumeAction.ContinueWithSignal || action === ResumeAction.StepWithSignal;
    const signal = withSignal ? request.number() : 0;
    if (withSignal && request.length > 0) request.expect(Char.Semicolon);
    if (request.malformed || signal > 0xff) return MALFORMED;
    const failure = request.length > 0 ? failureIn(jump()) : undefined;
    if (failure) return failure;
    actions.fromSelection(steps, signal);
    return runner.mode.resume(actions);
  }

  for (const name of "cCsS") session.on(name, resumeSelected);
  session.advertise("vContSupported+");
  session.on("vCont?", () => actions.putSupported());
  session.on("vCont;", () => (actions.fromList() ? runner.mode.resume(actions) : MALFORMED));
  session.on("?", () => (request.failed() ? MALFORMED : runner.mode.status()));
}

/** A client's ways to leave: `D[;process]`, `vKill;process` and `k`. `qAttached` tells it which. */
export function installLeavingCommands(runner: Runner): void {
  const { session, inferior, ids } = runner;
  const { request, reply } = session;

  /** The live process with this id, or 0. A client that knows of no processes makes an id up. */
  function findProcess(id: number): number {
    if (!inferior.processes) return 1;
    const thread = ids.findThreadOf(ALL, id);
    return thread === 0 ? 0 : inferior.processOf(thread);
  }

  function leave(id: number, kills: boolean): Outcome {
    if (request.failed()) return MALFORMED;
    const process = findProcess(id);
    if (process === 0) return NO_THREAD;
    return kills ? runner.kill(process) : runner.detach(process);
  }

  session.on("D", () => leave(request.take(Char.Semicolon) ? request.number() : ALL, false));
  session.on("vKill;", () => leave(request.number(), true));
  session.on("k", () => (leave(ALL, true) === MALFORMED ? MALFORMED : NO_REPLY));

  const putAttached = (): void => void reply.text(runner.isLaunched ? "0" : "1");
  session.on("qAttached", putAttached);
  session.on("qAttached:", putAttached);
}

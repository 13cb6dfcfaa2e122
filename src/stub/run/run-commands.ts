import { Char } from "../../bytes/char.js";
import { putAddressValue } from "../address.js";
import { sharedPart } from "../extension.js";
import { failureIn, MALFORMED, NO_REPLY, NO_THREAD, REFUSED, type Outcome } from "../failure.js";
import type { Session } from "../session.js";
import { ResumeActions } from "./resume-actions.js";
import { runnerOf, type Runner } from "./runner.js";
import { ALL } from "./thread-ids.js";

function createResumeActions(session: Session): ResumeActions {
  return new ResumeActions(runnerOf(session));
}

export function resumeActionsOf(session: Session): ResumeActions {
  return sharedPart(session, createResumeActions);
}

/** `vCont`, and the older `c [address]`, `C signal[;address]`, `s` and `S`. */
export function installResumeCommands(runner: Runner): void {
  const session = runner.session;
  const { request, reply, layout } = session;
  const actions = resumeActionsOf(session);
  const pc = layout.registers.findIndex((register) => register.role === "pc");

  function jump(): Outcome {
    const address = request.address(session.address);
    if (request.failed()) return MALFORMED;
    if (pc < 0 || runner.allStop.running) return REFUSED;
    const value = session.viewOf(request.bytes, 0, layout.sizes[pc]);
    putAddressValue(address, value);
    const thread = runner.continueThread > 0 ? runner.continueThread : session.thread;
    return session.target.writeRegister(pc, value, thread);
  }

  for (const name of "cCsS") {
    const withSignal = name === "C" || name === "S";
    const steps = name === "s" || name === "S";
    session.on(name, () => {
      const signal = withSignal ? request.number() : 0;
      if (withSignal && request.length > 0) request.expect(Char.Semicolon);
      if (request.malformed || signal > 0xff) return MALFORMED;
      const failure = request.length > 0 ? failureIn(jump()) : undefined;
      if (failure) return failure;
      actions.fromSelection(steps, signal);
      return runner.mode.resume(actions);
    });
  }

  session.on("vCont?", () => {
    reply
      .text("vCont;c;C;s;S")
      .text(actions.setRange ? ";r" : "")
      .text(actions.offersHalt ? ";t" : "");
  });
  session.on("vCont;", () => (actions.fromList() ? runner.mode.resume(actions) : MALFORMED));
  session.on("?", () => (request.failed() ? MALFORMED : runner.mode.status()));
}

/** A client's arrival and its ways to leave. */
export function installLifecycleCommands(runner: Runner): void {
  const { session, target, allStop } = runner;
  const { request, reply } = session;
  let connected = false;

  /** The process that the request names, or 0. A client that knows of none makes a number up. */
  function takeProcess(named: boolean): number {
    runner.ids.process = named ? request.number() : ALL;
    runner.ids.thread = ALL;
    if (!runner.processes) return 1;
    const thread = runner.findThread();
    return thread === 0 ? 0 : runner.processOf(thread);
  }

  function end(named: boolean, kill: boolean): Outcome {
    const process = takeProcess(named);
    if (request.failed()) return MALFORMED;
    if (process === 0) return NO_THREAD;
    if (kill) return runner.kill(process);
    runner.cleanUp(process);
    target.onDetach?.();
    if (runner.processes) return runner.afterProcessLeft(runner.processes.detach(process));
    runner.mode.resumeDetached();
    runner.ended ||= runner.extended;
  }

  session.on("D", () => end(request.take(Char.Semicolon), false));
  session.on("vKill;", () => end(true, true));
  session.on("k", () => (end(false, true) === MALFORMED ? MALFORMED : NO_REPLY));

  const putAttached = (): void => void reply.text(runner.launched || target.launched ? "0" : "1");
  session.on("qAttached", putAttached);
  session.on("qAttached:", putAttached);

  session.interrupt = (genuine) => {
    if (genuine) runner.mode.interrupt();
    else allStop.interruptWaits = false;
  };

  session.qSupportedHandlers.push(() => {
    reply.text(";vContSupported+");
    if (connected) return;
    connected = true;
    target.onConnect?.();
    session.thread = runner.currentThread() || 1;
  });

  session.disconnectHandlers.push(() => {
    runner.cleanUp(ALL);
    allStop.abandon();
    // The reason was for the last client, and this one may not know the word.
    allStop.last.reason = "";
    // Told that the program has ended, a plain `target remote` would give up.
    runner.ended = runner.launched = runner.extended = false;
    runner.continueThread = ALL;
    if (connected) target.onDisconnect?.();
    connected = false;
  });
}

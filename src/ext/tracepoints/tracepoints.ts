import type { Address } from "../../stub/address.js";
import { type Extension } from "../../stub/extension.js";
import { E2BIG, Failure, MALFORMED, REFUSED, type Outcome } from "../../stub/failure.js";
import type { Session } from "../../stub/session.js";
import type { Reply } from "../../wire/reply.js";
import { installDefinitions, takeTracepoint } from "./definitions.js";
import {
  Experiment,
  TraceState,
  type TracepointOptions,
  type TracepointTarget,
} from "./experiment.js";
import { installFrameCommands } from "./frame-commands.js";
import { TraceFrame } from "./trace-frame.js";
import { TraceNotes } from "./notes.js";

/** Where a target reports that it has reached a tracepoint. */
export interface Tracepoints extends Extension {
  /** Collects a frame. The thread's registers must be readable, with the pc here. Then run on. */
  hit(address: Address, thread?: number): void;
}

const BUFFER_TOO_LARGE = /* @__PURE__ */ new Failure(
  E2BIG,
  "The trace buffer cannot be that large",
);

function putStopReason(reply: Reply, state: TraceState, notes: TraceNotes): Reply {
  if (state === TraceState.Stopped) return reply.text("tstop:").hexBytes(notes.stopNotes);
  if (state === TraceState.BufferFull) return reply.text("tfull");
  if (state === TraceState.PassCountReached) return reply.text("tpasscount");
  // The text is "bad condition", in hex.
  if (state === TraceState.ConditionFailed) return reply.text("terror:62616420636f6e646974696f6e");
  return reply.text("tnotrun");
}

/** `T1;field:value…`, or `T0;reason:tracepoint;field:value…`. */
function putStatus(reply: Reply, experiment: Experiment, notes: TraceNotes): void {
  const { state, buffer } = experiment;
  if (state === TraceState.Running) reply.text("T1");
  else
    putStopReason(reply.text("T0;"), state, notes).text(":").number(experiment.stoppingTracepoint);
  reply.text(";tframes:").number(buffer.frames).text(";tcreated:").number(buffer.frames);
  reply.text(";tsize:").number(buffer.size);
  reply.text(";tfree:").number(Math.max(0, buffer.size - buffer.end));
  reply.text(";circular:0;disconn:0");
  if (notes.user.length > 0) reply.text(";username:").hexBytes(notes.user);
  if (notes.notes.length > 0) reply.text(";notes:").hexBytes(notes.notes);
}

function installControl(session: Session, experiment: Experiment, frame: TraceFrame): void {
  const { request, reply } = session;
  const buffer = experiment.buffer;
  const notes = new TraceNotes(request.bytes.length);

  function clear(): void {
    frame.select(-1, -1);
    frame.constantBoundCount = 0;
    experiment.clear();
  }

  function enable(on: boolean): Outcome {
    const point = takeTracepoint(session, experiment);
    if (request.failed() || !point) return MALFORMED;
    point.enabled = on;
  }

  session.onDisconnect(() => {
    clear();
    notes.clear();
    buffer.size = buffer.bytes.length;
  });
  session.on("QTinit", clear);
  session.on("QTStart", () => {
    frame.select(-1, -1);
    return experiment.start();
  });
  session.on("QTStop", () => experiment.stop(TraceState.Stopped, 0));
  session.on("QTEnable:", () => enable(true));
  session.on("QTDisable:", () => enable(false));
  session.on("QTBuffer:circular:", () => (request.equals("0") ? undefined : REFUSED));

  // `QTBuffer:size:bytes`, with -1 for as much as there is.
  session.on("QTBuffer:size:", () => {
    const capacity = buffer.bytes.length;
    const size = request.takeText("-1") ? capacity : request.number();
    if (request.failed()) return MALFORMED;
    if (size > capacity) return BUFFER_TOO_LARGE;
    buffer.size = size;
  });

  session.on("QTNotes:", () => notes.take(request));
  session.on("qTStatus", () => putStatus(reply, experiment, notes));

  session.on("qTP:", () => {
    const point = takeTracepoint(session, experiment);
    if (request.failed()) return MALFORMED;
    reply
      .text("V")
      .number(point?.hits ?? 0)
      .text(":")
      .number(point?.bytesCollected ?? 0);
  });

  // These upload the definitions to a new client. There are none: a trace ends with its client.
  for (const name of ["qTfP", "qTsP", "qTfV", "qTsV"]) session.on(name, () => void reply.text("l"));
}

/** `trace`, `collect`, `teval`, `tvariable`, `passcount`, `tstart`, `tfind` and `tdump`. */
export function tracepoints(
  target: TracepointTarget,
  options: TracepointOptions = {},
): Tracepoints {
  let experiment: Experiment | undefined;
  return {
    hit: (address, thread = 1) => experiment?.hit(address, thread),
    role: "extension",
    install(session) {
      experiment = new Experiment(session, target, options);
      const frame = new TraceFrame(session, experiment);
      session.advertise(
        "ConditionalTracepoints+;TraceStateVariables+;EnableDisableTracepoints+;tracenz+",
      );
      session.advertise("InstallInTrace+;QTBuffer:size+");
      installControl(session, experiment, frame);
      installDefinitions(session, experiment);
      installFrameCommands(session, experiment, frame);
    },
  };
}

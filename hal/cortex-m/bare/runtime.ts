// The first script that a board runs. It serves gdb whatever becomes of the app, which runs next.

import type { ByteView } from "../../../src/bytes/byte-view.js";
import { TextBuffer, type TextWriter } from "../../../src/bytes/text-buffer.js";
import { createChipDebugger } from "../../../src/targets/native/debugger.js";
import type { Uart, UartListener } from "../../../src/wire/uart.js";
import { Event, type Runtime } from "../app/shared.js";
import { chip } from "../chip.js";
import type { Board } from "../board.js";
import { createAppSupport } from "./app-support.js";

declare function native(name: string): never;
declare const BOARD: Pick<Board, "memory">;

const enum Heap {
  Slots,
  ChunkBytes,
  FreeBytes,
  TotalBytes,
  UnassignedBytes,
}

const heap: (figure: Heap) => number = native("xs_runtime_heap");
const isReliable: () => boolean = native("xs_serial_is_reliable");
const reportRestart: () => string | undefined = native("xs_restart_report");
const useWatchdog: (on: boolean) => void = native("xs_restart_use_watchdog");
const listen: (onEvents: (events: number) => boolean, onUncaught: Runtime["report"]) => void =
  native("xs_runtime_listen");

// The classes are all there, and the objects that follow can use the slots that this frees.
(native("xs_runtime_share_homes") as () => void)();

let listener: UartListener;
const uart = {
  read: native("xs_serial_read") as Uart["read"],
  overruns: 0,
  write: native("xs_serial_write") as Uart["write"],
  reliable: false,
  listen(stub: UartListener): void {
    listener = stub;
  },
};

const app = createAppSupport({ report, onRestart: forgetApp });
const { runSlice, console, commands, addCommand, space } = createChipDebugger({
  uart,
  chip,
  regions: BOARD.memory,
  app,
  debuggee: app.debuggee,
});

function describeHeap(text: TextWriter): void {
  text.text("XS heap: ").decimal(heap(Heap.Slots)).text(" slots and ");
  text.decimal(heap(Heap.ChunkBytes)).text(" chunk bytes in use, ").decimal(heap(Heap.FreeBytes));
  text.text(" of ").decimal(heap(Heap.TotalBytes)).line(" bytes free");
}

// Kept apart from the console, which may be full. Reporting must work with no memory to spare.
const lastError = new TextBuffer(app.longestReport);

function report(error: unknown): void {
  if (app.isReported(error)) return;
  app.describe(error, lastError.clear().text("Uncaught "));
  if (lastError.room === 0) lastError.end--;
  lastError.line();
  if (error === "out of memory") {
    describeHeap(lastError);
    lastError.text("One buffer or string can have ").decimal(heap(Heap.UnassignedBytes));
    lastError.line(" of those bytes");
  }
  if (!app.isFollowed()) console.write(lastError);
}

function setWatchdog(args: ByteView, output: TextWriter): void {
  if (args.equals("on") || args.equals("off")) useWatchdog(args.equals("on"));
  else output.line('Say "monitor watchdog on" or "monitor watchdog off".');
}

commands.push(
  { name: "heap", help: "Show the XS heap's use", run: (_args, output) => describeHeap(output) },
  // Any command brings the console's waiting text with it.
  { name: "log", help: "Show the app's waiting output", run() {} },
  {
    name: "error",
    help: "Show the app's last uncaught exception",
    run: (_args, output) => void output.text(lastError.length > 0 ? lastError : "None\n"),
  },
  { name: "watchdog", help: "on|off: restart if the program shuts gdb out", run: setWatchdog },
  ...app.commands,
);

const ownCommandCount = commands.length;

function doNothing(): void {}

const runtime: Runtime = {
  console,
  addCommand: (command) => addCommand(app.guard(command)),
  space,
  report,
  onAlarm: doNothing,
  onDevice: doNothing,
};
Object.assign(globalThis, { xsGdbstubRuntime: runtime });

function forgetApp(): void {
  runtime.onAlarm = doNothing;
  runtime.onDevice = doNothing;
  commands.length = ownCommandCount;
  lastError.clear();
}

function onRareEvents(events: number): void {
  if (events & Event.AppStop) app.onStop();
  if (events & Event.Overrun) uart.overruns++;
  if (events & Event.Hangup) {
    uart.reliable = isReliable();
    listener.onHangup();
  }
  if (events & Event.Quiet) listener.onQuiet();
  if (events & Event.Device) runtime.onDevice();
  if (events & Event.Alarm) runtime.onAlarm();
}

const restartCause = reportRestart();
if (restartCause) console.write(restartCause);
app.onStart();

listen((events) => {
  if (events > Event.Ready) onRareEvents(events);
  if (events & Event.Ready) listener.onReadable();
  return runSlice();
}, report);

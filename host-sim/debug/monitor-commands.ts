import { decodeText } from "../../src/bytes/text.js";
import type { MonitorCommand } from "../../src/ext/monitor.js";
import { hex } from "../../tools/formats/hex.js";
import type { Debuggee } from "./debuggee.js";

/** What IDEs send to the servers that they know. They are not listed in `monitor help`. */
const ALIASES = { system_reset: "reset", stop: "halt" } as const;
/** These prepare a probe, and there is none. */
const IGNORED = ["swdp_scan", "arm semihosting enable", "semihosting enable"];

function mebibytes(bytes: number): string {
  return (bytes / 2 ** 20).toFixed(1);
}

export function monitorCommands(debuggee: Debuggee): MonitorCommand[] {
  const { computer, history } = debuggee;
  const reset: MonitorCommand["run"] = (_args, output) => {
    debuggee.reset();
    output.line(`Reset, and halted at ${hex(computer.machine.cores[0].pc)}.`);
  };
  const actions = { reset, halt: () => debuggee.haltAll() };
  return [
    {
      name: "reset",
      help: "Start afresh, halted; `maint flush register-cache` makes gdb show it",
      run: reset,
    },
    { name: "reset halt", help: "The same", run: reset },
    { name: "halt", help: "Halt every core", run: actions.halt },
    {
      name: "history",
      help: "Show the time in instructions, and how far back you can go",
      run(_args, output) {
        output.line(`Now at instruction ${history.now}.`);
        if (history.budget === 0) return void output.line("History is off.");
        const memory = `${mebibytes(history.bytes)} of ${mebibytes(history.budget)} MiB`;
        output.line(`History runs from ${history.start} to ${history.end} and takes ${memory}.`);
      },
    },
    {
      name: "input",
      help: "Queue the rest of the line, and a newline, for stdin or UART0",
      run: (args) => computer.console.stdin.feed(Buffer.from(`${decodeText(args)}\n`)),
    },
    {
      name: "uart",
      help: "The same for any UART, as in `uart 1 TEXT`",
      run(args, output) {
        const [, number, text = ""] = /^(\d+)(?: ([^]*))?$/.exec(decodeText(args)) ?? [];
        const last = computer.platform.uartCount - 1;
        if (Number(number) <= last)
          computer.console.uartInput(Number(number)).feed(Buffer.from(`${text}\n`));
        else output.line(`Give a UART's number, 0 to ${last}, and then the text.`);
      },
    },
    ...Object.entries(ALIASES).map(([name, action]) => ({ name, run: actions[action] })),
    ...IGNORED.map((name) => ({ name, run: () => {} })),
  ];
}

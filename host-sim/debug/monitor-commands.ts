import { decodeText } from "../../src/bytes/text.js";
import type { MonitorCommand } from "../../src/ext/monitor.js";
import { probeCommands } from "../../src/targets/probe-commands.js";
import { hex } from "../../tools/formats/hex.js";
import type { Debuggee } from "./debuggee.js";

function mebibytes(bytes: number): string {
  return (bytes / 2 ** 20).toFixed(1);
}

export function monitorCommands(debuggee: Debuggee): MonitorCommand[] {
  const { computer, history } = debuggee;
  const reset: MonitorCommand["run"] = (_args, output) => {
    debuggee.reset();
    output.line(`Reset, and halted at ${hex(computer.machine.cores[0].pc)}.`);
  };
  const halt = (): void => debuggee.haltAll();
  return [
    {
      name: "reset",
      help: "Start afresh, halted; `maint flush register-cache` makes gdb show it",
      run: reset,
    },
    { name: "reset halt", help: "The same", run: reset },
    { name: "halt", help: "Halt every core", run: halt },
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
    ...probeCommands(reset, halt),
  ];
}

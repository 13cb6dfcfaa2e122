import type { MonitorCommand } from "../../src/ext/monitor.js";

function describe(error: unknown): string {
  try {
    return `Uncaught ${String(error)}`;
  } catch {
    return "Uncaught exception";
  }
}

/**
 * The same command, which prints what it throws. The SDK restarts the board at an uncaught
 * exception, and at an unhandled rejection too.
 */
export function guardCommand(command: MonitorCommand): MonitorCommand {
  // gdb has had its answer by the time that a promise is rejected.
  let rejection: string | undefined;
  const onRejected = (error: unknown): void => {
    rejection = `${describe(error)}, after the last "monitor ${command.name}"`;
  };
  return {
    name: command.name,
    help: command.help,
    run(args, output) {
      if (rejection !== undefined) output.line(rejection);
      rejection = undefined;
      try {
        const outcome = command.run(args, output);
        const promise = outcome as Partial<Promise<unknown>> | undefined;
        if (typeof promise?.then === "function") promise.then(undefined, onRejected);
        return outcome;
      } catch (error) {
        output.line(describe(error));
      }
    },
  };
}

import type { MonitorCommand } from "../ext/monitor.js";

function doNothing(): void {}

/**
 * The `monitor` commands that IDEs and scripts send to OpenOCD, QEMU and the Black Magic Probe,
 * besides `reset` and `halt`. An error would abort such a script. `monitor help` leaves them out.
 */
export function probeCommands(
  reset: MonitorCommand["run"],
  halt: MonitorCommand["run"],
): MonitorCommand[] {
  return [
    { name: "system_reset", run: reset },
    { name: "stop", run: halt },
    // These prepare a probe, and there is none.
    { name: "swdp_scan", run: doNothing },
    { name: "arm semihosting enable", run: doNothing },
    { name: "semihosting enable", run: doNothing },
  ];
}

import { decodeText } from "../../src/bytes/text.js";
import * as ext from "../../src/ext/index.js";
import { LldbClient } from "../../src/ext/lldb-client.js";
import { extension, type Extension } from "../../src/stub/extension.js";
import { Failure } from "../../src/stub/failure.js";
import { ERASED } from "../memory/boot-image.js";
import type { Debuggee } from "./debuggee.js";
import { HostFiles } from "./host-files.js";
import { DEFAULT_LAUNCH } from "./launcher.js";
import { monitorCommands } from "./monitor-commands.js";
import { RecordedFiles } from "./recorded-files.js";
import { bytesOf } from "./target.js";

const MAX_BREAKPOINTS = 4096;
const MAX_WATCHPOINTS = 64;
/** So that `find` can go through all of the default RAM. */
const SCANS = { maxLength: 256 << 20 };

function breakpoints({ executor: { traps }, computer }: Debuggee): Extension[] {
  const { memory } = computer.machine;
  const watched: ext.WatchpointTarget = {
    add: ({ low: start }, length, kind) => memory.addWatchpoint({ kind, start, length }),
    remove: ({ low: start }, length, kind) => void memory.removeWatchpoint({ kind, start, length }),
  };
  return [
    ext.softwareBreakpoints(traps.target("software"), { capacity: MAX_BREAKPOINTS }),
    ext.hardwareBreakpoints(traps.target("hardware"), { capacity: MAX_BREAKPOINTS }),
    ext.watchpoints(watched, { capacity: MAX_WATCHPOINTS }),
  ];
}

function threads(debuggee: Debuggee): Extension[] {
  return [
    ext.threadInfo({
      name: (thread, output) => void output.text(`core ${debuggee.coreOf(thread).index}`),
      describe: (thread, output) => void output.text(debuggee.coreOf(thread).describeMode()),
    }),
    ext.rangeStepping(debuggee),
    ext.nonStop(debuggee),
  ];
}

function launching(debuggee: Debuggee): Extension[] {
  let last = DEFAULT_LAUNCH;
  let folder = "";
  return [
    ext.workingDirectory((path) => void (folder = decodeText(path))),
    ext.extendedMode({
      run(program, list) {
        const name = decodeText(program);
        const args = [];
        for (let arg; (arg = list.next());) args.push(decodeText(arg));
        return debuggee.launch((last = { program: name, args, folder }));
      },
      restart: () => void debuggee.launch(last),
      attach: (process) => debuggee.attach(process),
    }),
  ];
}

function files({ computer }: Debuggee): Extension[] {
  const { history, program } = computer;
  const hostFiles =
    history.isReplay && program ? new RecordedFiles(program) : new HostFiles(computer);
  return [
    ext.hostIo(hostFiles),
    ext.execFile((_process, output) => {
      const path = hostFiles.programPath();
      return path instanceof Failure ? path : void output.text(path);
    }),
  ];
}

/** As in NOR flash, erasing sets every bit and programming can only clear bits. */
function memoryMap({ computer, history, loads }: Debuggee): Extension {
  const { regions, machine } = computer;
  const devices = machine.memory.devices.map(({ start, size }) => ({
    kind: "ram" as const,
    start,
    size,
  }));
  return ext.flashMemoryMap([...regions, ...devices], {
    erase: (address, length) => history.write(address.low, new Uint8Array(length).fill(ERASED)),
    write(address, data) {
      const cells = new Uint8Array(data.length);
      machine.memory.read(address.low, cells);
      bytesOf(data).forEach((byte, index) => (cells[index] &= byte));
      history.write(address.low, cells);
      loads.noteWrite(address.low, cells.length);
    },
    done() {},
  });
}

/** All that the simulator offers beyond registers, memory and run control. */
export function extensionsOf(debuggee: Debuggee): Extension[] {
  return [
    ...breakpoints(debuggee),
    ...threads(debuggee),
    ...launching(debuggee),
    ...files(debuggee),
    ...debuggee.breakpointActions.extensions,
    ...(debuggee.history.budget > 0 ? [debuggee.reverse] : []),
    debuggee.signals,
    debuggee.input.extension,
    memoryMap(debuggee),
    ext.monitor(monitorCommands(debuggee)),
    ext.memoryCrc(SCANS),
    ext.memorySearch(SCANS),
    ext.binaryReads(),
    ext.errorText(),
    ext.lldbInfo({ watchpointsStopBefore: false }),
    extension((session) => {
      debuggee.lldb = session.sharedPart(LldbClient);
    }),
  ];
}

export {
  hardwareBreakpoints,
  softwareBreakpoints,
  watchpoints,
  type BreakpointOptions,
  type BreakpointTarget,
  type WatchpointTarget,
} from "./breakpoints.js";
export { consoleOutput, type ConsoleOptions, type ConsoleOutput } from "./console-output.js";
export { monitor, type MonitorCommand, type MonitorOptions } from "./monitor.js";
export {
  agentExpressions,
  type AgentExpressions,
  type AgentOptions,
} from "./agent/agent-expressions.js";
export { binaryReads } from "./binary-reads.js";
export { customPacket, type CustomPacket } from "./custom-packet.js";
export { descriptionOverride, type DescriptionFiles } from "./description-override.js";
export type { DocumentOptions } from "./document.js";
export { errorText } from "./error-text.js";
export { extendedMode, type ExtendedModeTarget, type RunArguments } from "./extended-mode.js";
export {
  fileIo,
  type FileIo,
  type FileIoCall,
  type FileIoRequest,
  type FileIoTarget,
} from "./file-io.js";
export { flashMemoryMap, type FlashTarget } from "./flash.js";
export { hostIo, OpenFlag, type FileStatus, type HostIoTarget } from "./host-io.js";
export {
  addressRandomization,
  environment,
  shellStartup,
  workingDirectory,
  type EnvironmentTarget,
} from "./launch-settings.js";
export {
  libraries,
  svr4Libraries,
  type Libraries,
  type LibraryList,
  type Svr4LibraryList,
} from "./libraries.js";
export { lldbInfo, type LldbInfoOptions } from "./lldb-info.js";
export { lldbRegisterInfo, type LldbRegisterFields } from "./lldb-register-info.js";
export { memoryMap, type FlashRegion, type MemoryRegion } from "./memory-map.js";
export { memoryCrc, memorySearch, type ScanOptions } from "./memory-scans.js";
export { multiprocess, type MultiprocessTarget } from "./multiprocess.js";
export { nonStop, type NonStopOptions, type NonStopTarget } from "./non-stop.js";
export { passSignals, type PassSignals } from "./pass-signals.js";
export {
  execEvents,
  forkEvents,
  vforkEvents,
  type ExecEvents,
  type ForkEvents,
  type VforkEvents,
} from "./process-events.js";
export {
  auxiliaryVector,
  execFile,
  sectionOffsets,
  segmentAddresses,
  type Relocation,
} from "./program-info.js";
export { rangeStepping, type RangeSteppingTarget } from "./range-stepping.js";
export {
  reverseExecution,
  type ReverseExecution,
  type ReverseTarget,
} from "./reverse-execution.js";
export { syscallCatchpoints, type SyscallCatchpoints } from "./syscall-catchpoints.js";
export { threadEvents, type ThreadEvents } from "./thread-events.js";
export { threadInfo, type ThreadInfoTarget } from "./thread-info.js";
export type { TracepointOptions, TracepointTarget } from "./tracepoints/experiment.js";
export { tracepoints, type Tracepoints } from "./tracepoints/tracepoints.js";

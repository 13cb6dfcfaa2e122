/** Addresses of hal/cortex-m/debug/tables.h, in the range that gdb sees the app at. */
export const enum AppAddress {
  Start = 0x6000_0000,
  BuildId = 0x6010_0000,
  Variables = 0x6040_0000,
  End = 0xa000_0000,
}

/** Why the app stops. As `Stop` in control.h. */
export const enum AppStop {
  /** For the native program's stop, which gdb has been told of. */
  Silent = 1,
  Step,
  Breakpoint,
  Watchpoint,
  Interrupt,
  Exception,
  /** It has nothing left to wait for. */
  End,
}

/** As `Mode` in control.h. */
export const enum AppMode {
  Continue,
  Step,
  StepRange,
}

/** What TypeScript cannot do to an app that runs on the same engine. No method allocates. */
export interface AppEngine {
  register(index: number): number;
  /** Copies up to the first byte that is not there, and returns the count. */
  read(address: number, into: Uint8Array, start: number, end: number): number;
  /** Changes one number or boolean, or returns false. */
  write(address: number, from: Uint8Array, start: number, end: number): boolean;
  /** These two return false to refuse. */
  setBreakpoint(address: number, isSet: boolean): boolean;
  setWatchpoint(address: number, length: number, isSet: boolean): boolean;
  /** Forgets the debugger, with its breakpoints and watchpoints. */
  release(): void;
  /**
   * The app goes on once the stub has returned. `isAwaited` says whether a debugger waits, and
   * `isAlone` that there is no native program.
   */
  resume(
    mode: AppMode,
    rangeStart: number,
    rangeEnd: number,
    isAwaited: boolean,
    isAlone: boolean,
  ): void;
  requestStop(reason: AppStop): void;
  /** Starts the app again. It stops at its first statement if `stops`, or if it was built to wait. */
  restart(stops: boolean): void;
  stopReason(): AppStop;
  watchAddress(): number;
  buildId(): number;
  /** Where gdb can find the app's symbols by itself, or an empty string. */
  symbolsPath(): string;
}

/** Whether an unsigned address is one of the app's. */
export function isAppAddress(address: number): boolean {
  return address >= AppAddress.Start && address < AppAddress.End;
}

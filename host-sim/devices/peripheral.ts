import type { Journal } from "../history/journal.js";
import type { GuestConsole } from "../host/console.js";
import type { Clock } from "../machine/clock.js";
import type { BusDevice } from "../memory/memory.js";

/**
 * A device that history can set back. All that changes is plain data in `state`, of which history
 * makes a shallow copy. So an array or an object in it is replaced, never changed.
 */
export interface PlatformDevice extends BusDevice {
  readonly state: object;
}

export type InterruptLine = (raised: boolean) => void;

/** A device's ways to time and to the world outside. */
export interface DeviceContext {
  readonly clock: Clock;
  readonly console: GuestConsole;
  readonly journal: Journal;
}

import type { Journal } from "../history/journal.js";
import type { GuestConsole } from "../host/console.js";
import { narrow } from "../memory/register-device.js";
import type { DeviceContext, PlatformDevice } from "./peripheral.js";

const enum Register {
  PortsEnd = 0x080,
  EnabledPorts = 0xe00,
  Privilege = 0xe40,
  Control = 0xe80,
}

const ENABLED = 1;
const READY = 1;

/** The instrumentation trace macrocell, as a debugger leaves it: on, with port 0 going to stdout. */
export class Itm implements PlatformDevice {
  state = { control: ENABLED, enabledPorts: 1, privilege: 0 };
  readonly #console: GuestConsole;
  readonly #journal: Journal;

  constructor({ console, journal }: DeviceContext) {
    this.#console = console;
    this.#journal = journal;
  }

  read(offset: number, size: number): number {
    return narrow(this.#peekRegister(offset & ~3), offset, size);
  }

  peek(offset: number, size: number): number {
    return this.read(offset, size);
  }

  /** A wide write to a port sends all its bytes. */
  write(offset: number, value: number, size: number): void {
    const { state } = this;
    if (offset === Register.EnabledPorts) state.enabledPorts = value;
    else if (offset === Register.Privilege) state.privilege = value & 15;
    else if (offset === Register.Control) state.control = value & 0x7f0f1f;
    if (offset !== 0 || !(state.control & state.enabledPorts & 1) || this.#journal.replaying)
      return;
    for (let at = 0; at < size; at++) this.#console.put("stdout", (value >>> (8 * at)) & 0xff);
  }

  #peekRegister(offset: number): number {
    const { control, enabledPorts, privilege } = this.state;
    if (offset < Register.PortsEnd) return READY;
    if (offset === Register.EnabledPorts) return enabledPorts;
    if (offset === Register.Privilege) return privilege;
    return offset === Register.Control ? control : 0;
  }
}

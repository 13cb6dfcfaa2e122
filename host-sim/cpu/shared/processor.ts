import type { Clock } from "../../machine/clock.js";
import type { Semihost } from "../../machine/core.js";
import { Halt } from "../../machine/fault.js";
import type { Bus } from "../../memory/bus.js";
import type { AccessSize } from "../../memory/memory.js";
import { loadFlags, storeFlags, canStoreFlags } from "../../translator/flags.js";
import { HostRequest } from "../../translator/lifted-instruction.js";
import { CORE_STATE, DEVICE_DATA } from "../../translator/variables.js";
import { LR, PC, SP } from "./operations.js";

/** Where translated code keeps the Q flag. */
export const SATURATED_HOME = CORE_STATE;

/** The state that the shared operations work on. Addresses and values are signed 32-bit integers. */
export abstract class ArmProcessor {
  /** The current mode's registers. While an instruction runs, r15 is what it reads as the pc. */
  readonly r = new Int32Array(16);
  /** The address of the instruction that is running, or is about to. */
  address = 0;
  /** The address after the running instruction. */
  following = 0;
  /** Where the running instruction jumps to, if it does. */
  target = 0;
  thumb = false;
  /** N, Z, C and V, as a nibble. */
  flags = 0;
  /** The Q flag, as 0 or 1. */
  saturated = 0;
  // Only declared, for the reason given in `Bus`.
  declare readonly bus: Bus;
  declare readonly clock: Clock;

  /** With `loadsInterwork`, a load to the pc chooses the instruction set as BX does. */
  constructor(
    bus: Bus,
    clock: Clock,
    readonly loadsInterwork: boolean,
  ) {
    this.bus = bus;
    this.clock = clock;
  }

  // Each core has its own rules for an access that is not aligned to its size.
  abstract loadMisaligned(address: number, size: AccessSize, signed: boolean): number;
  abstract storeMisaligned(address: number, value: number, size: AccessSize): void;
  /** The address at which a transfer of several words starts. */
  abstract alignBlock(address: number, write: boolean): number;

  get pc(): number {
    return this.address >>> 0;
  }

  get stackPointer(): number {
    return this.r[SP];
  }

  get returnAddress(): number {
    return this.r[LR] & ~1;
  }

  /** The pc, with bit 0 set for Thumb. */
  get key(): number {
    return this.thumb ? this.address | 1 : this.address;
  }

  /** Writes an instruction's result. To write the pc is to jump, in the same instruction set. */
  writeResult(index: number, value: number): void {
    if (index === PC) this.target = value & (this.thumb ? ~1 : ~3);
    else this.r[index] = value;
  }

  writeLoaded(index: number, value: number): void {
    if (index === PC && this.loadsInterwork) this.exchange(value);
    else this.writeResult(index, value);
  }

  /** Jumps to Thumb code if bit 0 of the target is set, and else to ARM code. */
  exchange(target: number): void {
    this.thumb = (target & 1) === 1;
    this.writeResult(PC, target);
  }

  /** Makes the semihosting call that r0 and r1 describe. */
  semihost(serve: Semihost): void {
    const { r } = this;
    this.clock.endBurst();
    const result = serve(r[0] >>> 0, r[1] >>> 0);
    if (typeof result === "string") throw new Halt({ reason: result });
    r[0] = result;
  }

  /** Reaches a device for translated code, which then loads or stores at the place returned. */
  assist(
    homes: Int32Array,
    key: number,
    request: number,
    address: number,
    value: number,
  ): number | undefined {
    const { bus } = this;
    const size = (request & HostRequest.Size) as AccessSize;
    if (address & (size - 1)) return undefined;
    this.address = key & ~1;
    const answer = bus.tryDevice(address, size, (request & HostRequest.Write) !== 0, value);
    if (answer === undefined) return undefined;
    homes[DEVICE_DATA / 4] = answer;
    return DEVICE_DATA;
  }

  enterTranslated(homes: Int32Array): boolean {
    if (!canStoreFlags(this.flags)) return false;
    const { r } = this;
    for (let i = 0; i < PC; i++) homes[i] = r[i];
    storeFlags(homes, this.flags);
    homes[SATURATED_HOME / 4] = this.saturated;
    return true;
  }

  leaveTranslated(homes: Int32Array, key: number): void {
    const { r } = this;
    for (let i = 0; i < PC; i++) r[i] = homes[i];
    this.flags = loadFlags(homes);
    this.saturated = homes[SATURATED_HOME / 4];
    this.exchange(key);
    this.address = this.target;
  }
}

import { BusError, type Protection } from "../../../memory/bus.js";
import { Access, PERMISSION_GRANULE, type Permissions } from "../../../memory/permissions.js";
import { isOnPrivateBus, type Mpu, type MpuState, UNPRIVILEGED_SHIFT } from "./mpu.js";

const ITM_PORTS = 0xe0000000;
const ITM_PORTS_SIZE = 0x400;
const STIR = 0xe000ef00;

/** What the running code may reach, by its privilege and the MPU. */
export class MemoryProtection implements Protection {
  isUnprivileged = false;
  mpuApplies = false;
  /** CCR's USERSETMPEND. */
  anyCodeMayPend = false;
  readonly #mpu: Mpu;
  #published: MpuState | undefined;

  constructor(mpu: Mpu) {
    this.#mpu = mpu;
  }

  get isNeeded(): boolean {
    return this.isUnprivileged || this.mpuApplies;
  }

  refusalOf(address: number, length: number, write: boolean): BusError | undefined {
    const access = write ? "write" : "read";
    if (isOnPrivateBus(address)) {
      const mayReach = !this.isUnprivileged || this.#isOpenToAll(address >>> 0);
      return mayReach ? undefined : new BusError(access, address >>> 0, "privileged");
    }
    const denied = this.#firstDenied(address, length, write ? Access.Write : Access.Read);
    return denied === undefined ? undefined : new BusError(access, denied, "protected");
  }

  checkFetch(address: number, length: number): void {
    const denied = this.#firstDenied(address, length, Access.Execute);
    if (denied !== undefined) throw new BusError("fetch", denied, "protected");
  }

  /** Brings the table that translated code consults up to date. */
  publish(permissions: Permissions): void {
    permissions.select(this.mpuApplies ? Access.All << this.#shift() : 0);
    const mpu = this.#mpu;
    if (!this.mpuApplies || mpu.state === this.#published) return;
    this.#published = mpu.state;
    permissions.update(mpu.boundaries(), (address) => mpu.permissionsAt(address));
  }

  #shift(): number {
    return this.isUnprivileged ? UNPRIVILEGED_SHIFT : 0;
  }

  #isOpenToAll(address: number): boolean {
    return address < ITM_PORTS + ITM_PORTS_SIZE || (address === STIR && this.anyCodeMayPend);
  }

  #firstDenied(address: number, length: number, access: Access): number | undefined {
    if (!this.mpuApplies) return undefined;
    const start = address >>> 0;
    for (
      let at = start;
      at < start + length;
      at += PERMISSION_GRANULE - (at % PERMISSION_GRANULE)
    ) {
      if (!((this.#mpu.permissionsAt(at | 0) >> this.#shift()) & access)) return at >>> 0;
    }
    return undefined;
  }
}

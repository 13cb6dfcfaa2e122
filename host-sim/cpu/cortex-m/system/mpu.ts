import { Access, PERMISSION_GRANULE } from "../../../memory/permissions.js";

const enum Register {
  Type = 0x00,
  Control = 0x04,
  Number = 0x08,
  /** Base and attributes then come three more times, so that one STM can set four regions. */
  Base = 0x0c,
}

const enum Control {
  Enabled = 1,
  InFaultHandlers = 2,
  DefaultMap = 4,
}

const REGION_COUNT = 8;
const SELECTS_REGION = 0x10;
const ATTRIBUTE_BITS = 0x173fff3f;
const REGION_ENABLED = 1;
const EXECUTE_NEVER = 1 << 28;
const SMALLEST_WITH_SUBREGIONS = 256;
const PRIVATE_BUS_END = 0xe0100000;
const SYSTEM_SPACE = 0xe0000000;
/** Where the default memory map changes. */
const DEFAULT_BOUNDARIES = [0, 0x40000000, 0x60000000, 0xa0000000, SYSTEM_SPACE, PRIVATE_BUS_END];

/** Permissions have `Access` bits for privileged code, and this far up those for the rest. */
export const UNPRIVILEGED_SHIFT = 3;

const READ = Access.Read | Access.Execute;
const both = (privileged: number, unprivileged: number): number =>
  privileged | (unprivileged << UNPRIVILEGED_SHIFT);
/** By a region's AP field. */
const PERMISSIONS = [
  ...[both(0, 0), both(Access.All, 0), both(Access.All, READ), both(Access.All, Access.All)],
  ...[both(0, 0), both(READ, 0), both(READ, READ), both(READ, READ)],
];

/** In the default memory map, peripherals, devices and the system's space are not executable. */
export function isExecutableByDefault(address: number): boolean {
  const eighth = address >>> 29;
  return eighth !== 2 && eighth < 5;
}

export const isOnPrivateBus = (address: number): boolean => address >>> 20 === SYSTEM_SPACE >>> 20;

const sizeOf = (attributes: number): number => 2 ** (((attributes >> 1) & 31) + 1);

export interface MpuState {
  readonly control: number;
  readonly number: number;
  readonly bases: readonly number[];
  readonly attributes: readonly number[];
}

const NO_REGIONS: readonly number[] = Array(REGION_COUNT).fill(0);
export const MPU_AT_RESET: MpuState = {
  control: 0,
  number: 0,
  bases: NO_REGIONS,
  attributes: NO_REGIONS,
};

/** The memory protection unit of PMSAv7, which ARMv6-M has too. */
export class Mpu {
  /** It is replaced, never changed. */
  state = MPU_AT_RESET;
  readonly #baseBits: number;

  /** `smallestRegion` is in bytes. */
  constructor(smallestRegion: number) {
    this.#baseBits = -smallestRegion;
  }

  /** Whether it checks code that runs at a priority. */
  appliesAt(priority: number): boolean {
    const { control } = this.state;
    return (
      (control & Control.Enabled) !== 0 && (priority >= 0 || !!(control & Control.InFaultHandlers))
    );
  }

  /** What is allowed at an address while it applies. The highest region that has the address wins. */
  permissionsAt(address: number): number {
    const { control, bases, attributes } = this.state;
    const noExecution = ~both(Access.Execute, Access.Execute);
    if (isOnPrivateBus(address)) return both(Access.All, Access.All) & noExecution;
    for (let number = REGION_COUNT - 1; number >= 0; number--) {
      const region = attributes[number];
      if (!(region & REGION_ENABLED)) continue;
      const sizeBits = ((region >> 1) & 31) + 1;
      const isInside = sizeBits === 32 || (address ^ bases[number]) >>> sizeBits === 0;
      if (!isInside || sizeOf(region) < PERMISSION_GRANULE) continue;
      const isDisabled = region & (0x100 << ((address >>> (sizeBits - 3)) & 7));
      if (isDisabled && sizeOf(region) >= SMALLEST_WITH_SUBREGIONS) continue;
      const executes = !(region & EXECUTE_NEVER) && address >>> 0 < SYSTEM_SPACE;
      return PERMISSIONS[(region >> 24) & 7] & (executes ? ~0 : noExecution);
    }
    if (!(control & Control.DefaultMap)) return 0;
    return Access.All & (isExecutableByDefault(address) ? ~0 : noExecution);
  }

  /** Every address at which `permissionsAt` may change. */
  boundaries(): number[] {
    const { bases, attributes } = this.state;
    const edges = attributes.flatMap((region, number) => {
      const size = sizeOf(region);
      if (!(region & REGION_ENABLED) || size < PERMISSION_GRANULE) return [];
      const start = (bases[number] & -size) >>> 0;
      const parts = region & 0xff00 && size >= SMALLEST_WITH_SUBREGIONS ? 8 : 1;
      return Array.from({ length: parts + 1 }, (_, part) => start + (part * size) / parts);
    });
    return [...DEFAULT_BOUNDARIES, ...edges];
  }

  read(offset: number): number {
    const { control, number, bases, attributes } = this.state;
    if (offset === Register.Type) return REGION_COUNT << 8;
    if (offset === Register.Control) return control;
    if (offset === Register.Number) return number;
    return (offset - Register.Base) % 8 === 0 ? bases[number] | number : attributes[number];
  }

  write(offset: number, value: number): void {
    this.state = { ...this.state, ...this.#changeFor(offset, value) };
  }

  #changeFor(offset: number, value: number): Partial<MpuState> {
    const { bases, attributes, number } = this.state;
    if (offset === Register.Type) return {};
    if (offset === Register.Control) return { control: value & 7 };
    if (offset === Register.Number) return value < REGION_COUNT ? { number: value } : {};
    if ((offset - Register.Base) % 8 !== 0) {
      return { attributes: attributes.with(number, value & ATTRIBUTE_BITS) };
    }
    const chosen = value & SELECTS_REGION ? value & 15 : number;
    if (chosen >= REGION_COUNT) return {};
    return { number: chosen, bases: bases.with(chosen, (value & this.#baseBits) >>> 0) };
  }
}

/** What sets one Cortex-M core apart from another. */
export interface CortexVariant {
  /** As `--cpu` takes it. */
  readonly name: string;
  /** As Arm writes it. */
  readonly title: string;
  readonly cpuId: number;
  readonly isArmv7: boolean;
  readonly hasDsp: boolean;
  readonly hasFpu: boolean;
  /** Unprivileged mode, the MPU and VTOR, which only the Cortex-M0 lacks. */
  readonly hasProtection: boolean;
}

/** What the maker of a chip chooses when it puts a core in. */
export interface Integration {
  /** How many external interrupts there are. ARMv6-M has room for 32, and ARMv7-M for 240. */
  readonly interruptCount: number;
  /** How much time, in instructions, a tick of each of SysTick's two clocks takes. */
  readonly processorTick: number;
  readonly referenceTick: number;
  /** Without this, `bkpt 0xab` is a breakpoint like any other, as it is with no debugger. */
  readonly semihosting: boolean;
}

export const CORTEX_M0: CortexVariant = {
  name: "cortex-m0",
  title: "Cortex-M0",
  cpuId: 0x410cc200,
  isArmv7: false,
  hasDsp: false,
  hasFpu: false,
  hasProtection: false,
};

export const CORTEX_M0_PLUS: CortexVariant = {
  ...CORTEX_M0,
  name: "cortex-m0plus",
  title: "Cortex-M0+",
  cpuId: 0x410cc601,
  hasProtection: true,
};

export const CORTEX_M3: CortexVariant = {
  ...CORTEX_M0_PLUS,
  name: "cortex-m3",
  title: "Cortex-M3",
  cpuId: 0x410fc231,
  isArmv7: true,
};

export const CORTEX_M4: CortexVariant = {
  ...CORTEX_M3,
  name: "cortex-m4",
  title: "Cortex-M4",
  cpuId: 0x410fc240,
  hasDsp: true,
  hasFpu: true,
};

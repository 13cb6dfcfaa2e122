/** The numbers of the exceptions. */
export const enum Exception {
  None = 0,
  Nmi = 2,
  HardFault = 3,
  MemManage = 4,
  BusFault = 5,
  UsageFault = 6,
  SvCall = 11,
  DebugMonitor = 12,
  PendSv = 14,
  SysTick = 15,
  FirstInterrupt = 16,
}

const NAMES: Partial<Record<number, string>> = {
  ...{ 2: "NMI", 3: "HardFault", 4: "MemManage", 5: "BusFault", 6: "UsageFault" },
  ...{ 11: "SVCall", 12: "DebugMonitor", 14: "PendSV", 15: "SysTick" },
};

export function nameOfException(exception: number): string {
  const interrupt = exception - Exception.FirstInterrupt;
  return NAMES[exception] ?? (interrupt < 0 ? `exception ${exception}` : `IRQ ${interrupt}`);
}

/** That of code which nothing boosts. A lower priority is more urgent. */
export const BASE_PRIORITY = 256;
export const HARD_FAULT_PRIORITY = -1;
const NMI_PRIORITY = -2;

const EXCEPTION_COUNT = 256;
const ALWAYS_ENABLED = [2, 3, 11, 12, 14, 15];

/** A set of exception numbers. */
export class ExceptionSet {
  readonly words = new Int32Array(EXCEPTION_COUNT / 32);

  has(exception: number): boolean {
    return (this.words[exception >> 5] & (1 << exception)) !== 0;
  }

  put(exception: number, isMember: boolean): void {
    if (isMember) this.words[exception >> 5] |= 1 << exception;
    else this.words[exception >> 5] &= ~(1 << exception);
  }

  /** In rising order. */
  list(): number[] {
    const members: number[] = [];
    this.words.forEach((word, index) => {
      for (let rest = word; rest; rest &= rest - 1) members.push(lowestMember(index, rest));
    });
    return members;
  }

  replace(members: readonly number[]): void {
    this.words.fill(0);
    for (const exception of members) this.put(exception, true);
  }
}

function lowestMember(index: number, word: number): number {
  return 32 * index + 31 - Math.clz32(word & -word);
}

/** Each list is of exception numbers. */
export interface NvicState {
  readonly enabled: readonly number[];
  readonly pending: readonly number[];
  readonly active: readonly number[];
  readonly raisedLines: readonly number[];
  /** Those that are not 0, by exception number. */
  readonly priorities: Readonly<Record<number, number>>;
  readonly priorityGroup: number;
}

export const NVIC_AT_RESET: NvicState = {
  ...{ enabled: ALWAYS_ENABLED, pending: [], active: [], raisedLines: [] },
  ...{ priorities: {}, priorityGroup: 0 },
};

/** Which exceptions are enabled, pending and active. Call `update` after changing any of that. */
export class Nvic {
  readonly enabled = new ExceptionSet();
  readonly pending = new ExceptionSet();
  readonly active = new ExceptionSet();
  readonly raisedLines = new ExceptionSet();
  /** AIRCR's PRIGROUP: the bits of a priority up to this one do not decide pre-emption. */
  priorityGroup = 0;
  /** The most urgent exception that is pending and enabled. */
  next: number = Exception.None;
  /** The group priority of the most urgent active exception. */
  activePriority = BASE_PRIORITY;
  activeCount = 0;
  /** Whether an external interrupt is pending, enabled or not. */
  hasPendingInterrupt = false;
  readonly #priorities = new Int16Array(EXCEPTION_COUNT);
  /** The same as plain data. It is replaced, never changed. */
  #givenPriorities: NvicState["priorities"] = {};
  readonly #onUpdate: () => void;

  constructor(onUpdate: () => void) {
    this.#onUpdate = onUpdate;
  }

  priorityOf(exception: number): number {
    return this.#priorities[exception];
  }

  setPriority(exception: number, priority: number): void {
    this.#priorities[exception] = priority;
    this.#givenPriorities = { ...this.#givenPriorities, [exception]: priority };
  }

  groupOf(priority: number): number {
    return priority < 0 ? priority : priority & (-2 << this.priorityGroup);
  }

  groupPriorityOf(exception: number): number {
    return this.groupOf(this.#priorities[exception]);
  }

  activate(exception: number): void {
    this.pending.put(exception, false);
    this.active.put(exception, true);
    this.update();
  }

  /** An interrupt whose line is still raised is pending again. */
  deactivate(exception: number): void {
    this.active.put(exception, false);
    if (this.raisedLines.has(exception)) this.pending.put(exception, true);
    this.update();
  }

  update(): void {
    const { pending, enabled, active } = this;
    let next: number = Exception.None;
    let nextPriority = BASE_PRIORITY;
    let activePriority = BASE_PRIORITY;
    let activeCount = 0;
    let interrupts = 0;
    for (let index = 0; index < EXCEPTION_COUNT / 32; index++) {
      if ((pending.words[index] | active.words[index]) === 0) continue;
      interrupts |= pending.words[index] >>> (index === 0 ? Exception.FirstInterrupt : 0);
      for (let rest = pending.words[index] & enabled.words[index]; rest; rest &= rest - 1) {
        const exception = lowestMember(index, rest);
        if (this.#priorities[exception] >= nextPriority) continue;
        next = exception;
        nextPriority = this.#priorities[exception];
      }
      for (let rest = active.words[index]; rest; rest &= rest - 1) {
        activePriority = Math.min(activePriority, this.groupPriorityOf(lowestMember(index, rest)));
        activeCount++;
      }
    }
    this.next = next;
    this.activePriority = activePriority;
    this.activeCount = activeCount;
    this.hasPendingInterrupt = interrupts !== 0;
    this.#onUpdate();
  }

  save(): NvicState {
    return {
      enabled: this.enabled.list(),
      pending: this.pending.list(),
      active: this.active.list(),
      raisedLines: this.raisedLines.list(),
      priorities: this.#givenPriorities,
      priorityGroup: this.priorityGroup,
    };
  }

  restore(state: NvicState): void {
    this.enabled.replace(state.enabled);
    this.pending.replace(state.pending);
    this.active.replace(state.active);
    this.raisedLines.replace(state.raisedLines);
    this.#givenPriorities = state.priorities;
    const fixed = { [Exception.Nmi]: NMI_PRIORITY, [Exception.HardFault]: HARD_FAULT_PRIORITY };
    Object.assign(this.#priorities.fill(0), state.priorities, fixed);
    this.priorityGroup = state.priorityGroup;
    this.update();
  }
}

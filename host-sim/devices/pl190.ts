import type { InterruptLine } from "./peripheral.js";
import { PrimeCell } from "./prime-cell.js";

const enum Register {
  IrqStatus = 0x00,
  FiqStatus = 0x04,
  RawStatus = 0x08,
  Select = 0x0c,
  Enable = 0x10,
  EnableClear = 0x14,
  Soft = 0x18,
  SoftClear = 0x1c,
  Protection = 0x20,
  Vector = 0x30,
  DefaultVector = 0x34,
  FirstVector = 0x100,
  FirstControl = 0x200,
}

const SLOTS = 16;
const SLOT_ENABLED = 0x20;
const SLOT_SOURCE = 0x1f;
/** Slots are priorities, 0 the best. Sources with no slot come after them all. */
const UNVECTORED = SLOTS;
const NONE = SLOTS + 1;

/** The PL190 vectored interrupt controller. */
export class Pl190 extends PrimeCell {
  state = {
    lines: 0,
    /** Those that a user's devices drive. A source is raised if either kind of line is. */
    externalLines: 0,
    soft: 0,
    select: 0,
    enabled: 0,
    protection: 0,
    /** A bit for each priority whose handler has not finished. */
    serving: 0,
    /** The last is the default vector. */
    vectors: new Array<number>(SLOTS + 1).fill(0) as readonly number[],
    controls: new Array<number>(SLOTS).fill(0) as readonly number[],
  };
  readonly #setIrq: InterruptLine;
  readonly #setFiq: InterruptLine;

  constructor(setIrq: InterruptLine, setFiq: InterruptLine) {
    super(0x00041190);
    this.#setIrq = setIrq;
    this.#setFiq = setFiq;
  }

  setLine(source: number, raised: boolean): void {
    const { state } = this;
    state.lines = raised ? state.lines | (1 << source) : state.lines & ~(1 << source);
    this.#update();
  }

  setExternalLines(lines: number): void {
    this.state.externalLines = lines;
    this.#update();
  }

  protected peekRegister(offset: number): number {
    const { state } = this;
    switch (offset as Register) {
      case Register.IrqStatus:
        return this.#active() & ~state.select;
      case Register.FiqStatus:
        return this.#active() & state.select;
      case Register.RawStatus:
        return this.#raised();
      case Register.Select:
        return state.select;
      case Register.Enable:
        return state.enabled;
      case Register.Soft:
        return state.soft;
      case Register.Protection:
        return state.protection;
      case Register.Vector:
        return state.vectors[Math.min(this.#bestWaiting(), this.#bestServed(), UNVECTORED)];
      case Register.DefaultVector:
        return state.vectors[UNVECTORED];
    }
    const slot = slotOf(offset);
    if (offset === Register.FirstVector + slot * 4) return state.vectors[slot];
    return offset === Register.FirstControl + slot * 4 ? state.controls[slot] : 0;
  }

  /** Reading the vector starts a handler, which holds back its own priority and worse ones. */
  protected override readRegister(offset: number): number {
    const value = this.peekRegister(offset);
    if (offset !== Register.Vector) return value;
    const waiting = this.#bestWaiting();
    if (waiting < this.#bestServed()) {
      this.state.serving |= 1 << waiting;
      this.#update();
    }
    return value;
  }

  protected writeRegister(offset: number, value: number): void {
    const { state } = this;
    const slot = slotOf(offset);
    if (offset === Register.Select) state.select = value;
    else if (offset === Register.Enable) state.enabled |= value;
    else if (offset === Register.EnableClear) state.enabled &= ~value;
    else if (offset === Register.Soft) state.soft |= value;
    else if (offset === Register.SoftClear) state.soft &= ~value;
    else if (offset === Register.Protection) state.protection = value & 1;
    else if (offset === Register.Vector) state.serving &= state.serving - 1;
    else if (offset === Register.DefaultVector) {
      state.vectors = state.vectors.with(UNVECTORED, value);
    } else if (offset === Register.FirstVector + slot * 4) {
      state.vectors = state.vectors.with(slot, value);
    } else if (offset === Register.FirstControl + slot * 4) {
      state.controls = state.controls.with(slot, value & (SLOT_ENABLED | SLOT_SOURCE));
    }
    this.#update();
  }

  #raised(): number {
    return this.state.lines | this.state.externalLines | this.state.soft;
  }

  #active(): number {
    return this.#raised() & this.state.enabled;
  }

  #bestWaiting(): number {
    const waiting = this.#active() & ~this.state.select;
    if (waiting === 0) return NONE;
    const slot = this.state.controls.findIndex(
      (control) => control & SLOT_ENABLED && (waiting >>> (control & SLOT_SOURCE)) & 1,
    );
    return slot < 0 ? UNVECTORED : slot;
  }

  #bestServed(): number {
    const { serving } = this.state;
    return serving === 0 ? NONE : 31 - Math.clz32(serving & -serving);
  }

  #update(): void {
    this.#setIrq(this.#bestWaiting() < this.#bestServed());
    this.#setFiq((this.#active() & this.state.select) !== 0);
  }
}

function slotOf(offset: number): number {
  return (offset >> 2) % SLOTS;
}

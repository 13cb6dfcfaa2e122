import { GPIOPinState, type RP2040 } from "rp2040js";
import type { Waveform } from "./device-models.js";

export const PIN_COUNT = 30;
export const FIRST_ADC_PIN = 26;
export const SUPPLY_VOLTS = 3.3;

const ADC_STEPS = 4096;
const PWM_FUNCTION = 4;
const INPUT_FROM_PAD = 1 << 17;
const SLICE_SIZE = 0x14;

// prettier-ignore
const enum Slice { Control = 0x00, Divider = 0x04, Levels = 0x0c, Top = 0x10 }
// prettier-ignore
const enum Control { Enable = 1, PhaseCorrect = 2, InvertA = 4 }

/** What is outside a chip's pins: things that drive them, and instruments that watch them. */
export class PinWiring {
  readonly #chip: RP2040;
  readonly #driven = new Map<number, boolean>();

  constructor(chip: RP2040) {
    this.#chip = chip;
    chip.gpio.forEach((pin, number) => pin.addListener(() => this.#settle(number)));
    // rp2040js would stop the core at each edge, 30,000 times a second for a dimmed LED.
    for (const { alarmA, alarmB, alarmBottom } of chip.pwm.channels) {
      for (const alarm of [alarmA, alarmB, alarmBottom]) alarm.enable = false;
    }
  }

  /** The level that something outside holds a pin at, if any. */
  drivenLevel(pin: number): boolean | undefined {
    return this.#driven.get(pin);
  }

  /** Holds a pin high or low, or lets go of it. The chip's own output is stronger. */
  drive(pin: number, high: boolean | undefined): void {
    if (high === undefined) this.#driven.delete(pin);
    else this.#driven.set(pin, high);
    this.#settle(pin);
  }

  setVoltage(pin: number, volts: number): void {
    this.drive(pin, volts > SUPPLY_VOLTS / 2);
    if (pin < FIRST_ADC_PIN) return;
    const steps = Math.floor((volts / SUPPLY_VOLTS) * ADC_STEPS);
    this.#chip.adc.channelValues[pin - FIRST_ADC_PIN] = Math.min(steps, ADC_STEPS - 1);
  }

  /** Whether the firmware can read the pin, and does not drive it. */
  isInput(pin: number): boolean {
    const { inputEnable, outputEnable, functionSelect } = this.#chip.gpio[pin];
    return inputEnable && !outputEnable && functionSelect !== PWM_FUNCTION;
  }

  waveform(pin: number): Waveform {
    const { gpio, pwm, clkSys } = this.#chip;
    const read = (offset: Slice): number => pwm.readUint32(((pin >> 1) & 7) * SLICE_SIZE + offset);
    const control = read(Slice.Control);
    if (gpio[pin].functionSelect !== PWM_FUNCTION || !(control & Control.Enable)) {
      return { duty: gpio[pin].status & INPUT_FROM_PAD ? 1 : 0, hz: 0 };
    }
    const counts = read(Slice.Top) + 1;
    const duty = Math.min(1, ((read(Slice.Levels) >>> ((pin & 1) * 16)) & 0xffff) / counts);
    const sixteenths = read(Slice.Divider);
    const divider = (sixteenths < 16 ? 256 : 0) + sixteenths / 16;
    return {
      duty: control & (Control.InvertA << (pin & 1)) ? 1 - duty : duty,
      hz: clkSys / (divider * counts * (control & Control.PhaseCorrect ? 2 : 1)),
    };
  }

  /** Calls `listener` whenever the firmware changes what it does to a pin, until the result is called. */
  watch(pin: number, listener: () => void): () => void {
    return this.#chip.gpio[pin].addListener(listener);
  }

  #settle(number: number): void {
    const pin = this.#chip.gpio[number];
    const state = pin.value;
    const isPulled = state === GPIOPinState.InputPullUp || state === GPIOPinState.InputPullDown;
    const pull = isPulled ? state === GPIOPinState.InputPullUp : undefined;
    const high = pin.outputEnable ? pin.outputValue : (this.#driven.get(number) ?? pull);
    // rp2040js takes any call for an edge.
    if (high !== undefined && high !== Boolean(pin.status & INPUT_FROM_PAD))
      pin.setInputValue(high);
  }
}

import { RegisterDevice } from "../../memory/register-device.js";

const CONFIGURATION_0 = 0x000;
const LEDS = 0x004;
const CONFIGURATION_4 = 0x010;
const APPLICATION_ID = 0xff8;
const ID = 0xffc;

/** Of the serial configuration controller, the eight LEDs and the registers that name the image. */
export class ConfigurationController extends RegisterDevice {
  state = { configuration: 0, leds: 0 };
  readonly #constants: Partial<Record<number, number>>;

  /** `applicationNote` is written as in its name, such as 0x385. */
  constructor(applicationNote: number) {
    super();
    const id = 0x41040000 | (applicationNote << 4);
    this.#constants = { [CONFIGURATION_4]: 2, [APPLICATION_ID]: 0x00200008, [ID]: id };
  }

  protected peekRegister(offset: number): number {
    if (offset === CONFIGURATION_0) return this.state.configuration;
    return offset === LEDS ? this.state.leds : (this.#constants[offset] ?? 0);
  }

  protected writeRegister(offset: number, value: number): void {
    if (offset === CONFIGURATION_0) this.state.configuration = value;
    else if (offset === LEDS) this.state.leds = value & 0xff;
  }
}

import { InputError } from "../../hal/node/input-error.js";
import { synchronous } from "../devices/user-devices.js";
import type { I2cDevice, I2cPlace, SpiDevice, SpiPlace } from "../platforms/pico/device-models.js";
import { I2cBus } from "../platforms/pico/i2c-bus.js";
import { SpiBus } from "../platforms/pico/spi-bus.js";
import type { VirtualPico } from "../platforms/pico/virtual-pico.js";
import { PIN_COUNT } from "../platforms/pico/wiring.js";

export function checkPin(pin: number): number {
  if (Number.isInteger(pin) && pin >= 0 && pin < PIN_COUNT) return pin;
  throw new InputError(`there is no pin ${pin}; give 0 to ${PIN_COUNT - 1}`);
}

/** The devices that a test has plugged into a virtual Pico. */
export class AppDevices {
  /** What a device's method has thrown. It cannot pass through the emulator, so it waits here. */
  failure: { readonly error: unknown } | undefined;
  readonly #i2c: I2cBus[];
  readonly #spi: SpiBus[];

  constructor({ chip: { rp2040 } }: VirtualPico) {
    this.#i2c = [0, 1].map((port) => new I2cBus(rp2040, port));
    this.#spi = [0, 1].map((port) => new SpiBus(rp2040, port));
  }

  addI2c({ data, clock, address }: I2cPlace, device: I2cDevice): () => void {
    if (checkPin(data) % 2 !== 0 || checkPin(clock) % 4 !== (data % 4) + 1) {
      throw new InputError(`pins ${data} and ${clock} are not the data and clock of an I2C bus`);
    }
    if (address !== (address & 0x7f)) throw new InputError(`${address} is not a 7-bit I2C address`);
    const { devices } = this.#i2c[(data >> 1) & 1];
    if ([...devices.keys()].some((each) => each.address === address && each.data === data)) {
      throw new InputError(`there is already an I2C device at 0x${address.toString(16)}`);
    }
    const place = { data, clock, address };
    const read = (): ArrayLike<number> => {
      const bytes = synchronous("read", device.read ? device.read() : []);
      if (typeof bytes === "object" && typeof bytes?.length === "number") return bytes;
      throw new InputError(`an I2C device's read must return an array of bytes, not ${bytes}`);
    };
    devices.set(place, {
      write: (bytes) => this.#guarded(() => synchronous("write", device.write?.(bytes))),
      read: () => this.#guarded(read) ?? [],
    });
    return () => void devices.delete(place);
  }

  addSpi(place: SpiPlace, device: SpiDevice): () => void {
    const { clock, select } = place;
    if (checkPin(clock) % 4 !== 2) throw new InputError(`pin ${clock} is not an SPI clock`);
    if (select !== undefined) checkPin(select);
    return this.#spi[(clock >> 3) & 1].add(place, {
      transfer: (byte, index) =>
        this.#guarded(() => synchronous("transfer", device.transfer?.(byte, index))),
      deselect: (bytes) => this.#guarded(() => synchronous("deselect", device.deselect?.(bytes))),
    });
  }

  #guarded<Result>(call: () => Result): Result | undefined {
    try {
      return call();
    } catch (error) {
      this.failure ??= { error };
      return undefined;
    }
  }
}

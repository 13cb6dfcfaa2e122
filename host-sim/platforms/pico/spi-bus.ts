import type { RP2040 } from "rp2040js";
import type { SpiDevice, SpiPlace } from "./device-models.js";

const SPI_FUNCTION = 1;
const BITS_PER_BYTE = 8;

interface Connection {
  readonly place: SpiPlace;
  readonly device: SpiDevice;
  received: number[];
}

/** The devices on the pins of one of a chip's SPI controllers. Bytes take the time that they would. */
export class SpiBus {
  readonly #chip: RP2040;
  readonly #connections = new Set<Connection>();

  constructor(chip: RP2040, port: number) {
    this.#chip = chip;
    const controller = chip.spi[port];
    let answer = 0;
    const alarm = chip.clock.createAlarm(() => controller.completeTransmit(answer));
    controller.onTransmit = (byte) => {
      answer = 0;
      for (const { place, device, received } of this.#connections) {
        if (!this.#isSelected(place)) continue;
        answer |= (device.transfer?.(byte, received.length) ?? 0) & 0xff;
        received.push(byte);
      }
      alarm.schedule((BITS_PER_BYTE * 1e9) / (controller.clockFrequency || chip.clkPeri));
    };
  }

  /** Returns a function that takes the device away again. */
  add(place: SpiPlace, device: SpiDevice): () => void {
    const connection: Connection = { place, device, received: [] };
    this.#connections.add(connection);
    const onSelectChange = (): void => {
      const { received } = connection;
      if (received.length === 0 || this.#isSelected(place)) return;
      connection.received = [];
      device.deselect?.(Uint8Array.from(received));
    };
    const { select } = place;
    const stopListening =
      select === undefined ? undefined : this.#chip.gpio[select].addListener(onSelectChange);
    return () => {
      this.#connections.delete(connection);
      stopListening?.();
    };
  }

  #isSelected({ clock, select, active = 0 }: SpiPlace): boolean {
    const { gpio } = this.#chip;
    if (gpio[clock].functionSelect !== SPI_FUNCTION) return false;
    if (select === undefined) return true;
    return gpio[select].outputEnable && Number(gpio[select].outputValue) === active;
  }
}

import { I2CMode, type RP2040 } from "rp2040js";
import type { I2cDevice, I2cPlace } from "./device-models.js";

const I2C_FUNCTION = 3;
const IC_FS_SPKLEN = 0xa0;
const ABORT = 1 << 1;
const BITS_PER_BYTE = 9;
/** What the controller adds to its two counts, apart from its spike filter's length. */
const EXTRA_CYCLES = 8;

/** The devices on the pins of one of a chip's I2C controllers. Bytes take the time that they would. */
export class I2cBus {
  readonly devices = new Map<I2cPlace, I2cDevice>();

  constructor(chip: RP2040, port: number) {
    const controller = chip.i2c[port];
    let device: I2cDevice | undefined;
    let written: number[] = [];
    let toRead: number[] = [];
    let onByteEnd = (): void => {};
    const alarm = chip.clock.createAlarm(() => onByteEnd());

    function afterByte(action: () => void): void {
      const { sclLowPeriod, sclHighPeriod } = controller;
      const cycles =
        sclLowPeriod + sclHighPeriod + controller.readUint32(IC_FS_SPKLEN) + EXTRA_CYCLES;
      onByteEnd = action;
      alarm.schedule((BITS_PER_BYTE * cycles * 1e9) / chip.clkSys);
    }

    function endMessage(): void {
      if (written.length > 0) device?.write?.(Uint8Array.from(written));
      written = [];
    }

    const isConnected = (pin: number): boolean => chip.gpio[pin].functionSelect === I2C_FUNCTION;
    controller.onConnect = (address, mode) => {
      endMessage();
      [, device] =
        [...this.devices].find(
          ([place]) => place.address === address && [place.data, place.clock].every(isConnected),
        ) ?? [];
      if (mode === I2CMode.Read) toRead = Array.from(device?.read?.() ?? []);
      afterByte(() => controller.completeConnect(device !== undefined));
    };
    controller.onWriteByte = (byte) => {
      written.push(byte);
      afterByte(() => controller.completeWrite(true));
    };
    controller.onReadByte = () => {
      afterByte(() => controller.completeRead((toRead.shift() ?? 0xff) & 0xff));
    };
    controller.onStop = () => {
      endMessage();
      controller.completeStop();
    };

    // rp2040js ends an aborted transfer only at its next byte. The chip sends a stop at once.
    const write = controller.writeUint32.bind(controller);
    controller.writeUint32 = (offset, value) => {
      write(offset, value);
      if (!(controller.enable & ABORT)) return;
      alarm.cancel();
      controller.onStop();
    };
  }
}

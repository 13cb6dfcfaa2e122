// Where rp2040js departs from the datasheet in a way that stalls or misleads pico-sdk's drivers.

import { BasePeripheral, type RP2040 } from "rp2040js";

const DMA_TIMERS = { firstRequest: 0x3b, firstRegister: 0x420, count: 4 };
const I2C = { rawInterrupts: 0x34, transmitEmpty: 1 << 4, transmitAborted: 1 << 6 };
const XIP = { block: 0x14000, status: 0x08, flushedAndFifoEmpty: 3 };
/** The sensor gives 0.706 V at 27 °C. */
const TEMPERATURE = { channel: 4, steps: Math.round((0.706 / 3.3) * 4096) };

/** With transfers that take no time, one channel would starve the rest, and a loop would stop time. */
function paceDma(chip: RP2040): void {
  const { dma } = chip;
  for (const channel of dma.channels) {
    const alarm = channel["transferAlarm"];
    const { schedule } = alarm;
    alarm.schedule = (nanos: number) => schedule(Math.max(nanos, 1e9 / chip.clkSys));
  }
  // In microseconds. A timer makes X requests in Y cycles, which rp2040js has the wrong way up.
  dma.getTimer = (request) => {
    const timer = request - DMA_TIMERS.firstRequest;
    if (timer < 0 || timer >= DMA_TIMERS.count) return 0;
    const fraction = dma.readUint32(DMA_TIMERS.firstRegister + 4 * timer);
    const [x, y] = [fraction >>> 16, fraction & 0xffff];
    return x && (1e6 * y) / x / chip.clkSys;
  };
}

/** An abort flushes the transmit FIFO. A write to a device that is not there waits to see it empty. */
function emptyOnAbort(controller: RP2040["i2c"][number]): void {
  const read = controller.readUint32.bind(controller);
  controller.readUint32 = (offset) => {
    const value = read(offset);
    const isAborted = offset === I2C.rawInterrupts && value & I2C.transmitAborted;
    return isAborted ? value | I2C.transmitEmpty : value;
  };
}

/** There is no cache, so a flush is over at once. */
class XipControl extends BasePeripheral {
  override readUint32(offset: number): number {
    return offset === XIP.status ? XIP.flushedAndFifoEmpty : 0;
  }

  override writeUint32(): void {}
}

export function correctPeripherals(chip: RP2040): void {
  paceDma(chip);
  chip.i2c.forEach(emptyOnAbort);
  chip.peripherals[XIP.block] = new XipControl(chip, "XIP_CTRL");
  chip.adc.channelValues[TEMPERATURE.channel] = TEMPERATURE.steps;
}

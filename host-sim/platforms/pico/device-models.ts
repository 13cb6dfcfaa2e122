// What a test can connect to a virtual Pico's pins.

/** What an instrument on a pin would show. */
export interface Waveform {
  /** The part of the time for which it is high, from 0 to 1. */
  readonly duty: number;
  /** 0 for a pin that is not a PWM output. */
  readonly hz: number;
}

/** Where an I2C device is: the options of the same names that the app gives. */
export interface I2cPlace {
  readonly data: number;
  readonly clock: number;
  readonly address: number;
}

/** A model of a device on an I2C bus. It acknowledges its address and every byte. */
export interface I2cDevice {
  /** Takes the bytes of one write, when that has ended. */
  write?(bytes: Uint8Array): void;
  /** Gives the bytes for one read, as that begins. Any further ones read as 0xff. */
  read?(): ArrayLike<number>;
}

/** Where an SPI device is: the options of the same names that the app gives. */
export interface SpiPlace {
  readonly clock: number;
  /** Without one, the device takes part in every transfer. */
  readonly select?: number;
  /** The level that selects it. The default is 0. */
  readonly active?: 0 | 1;
}

/** A model of a device on an SPI bus. */
export interface SpiDevice {
  /** Takes a byte, and gives the one that goes back meanwhile. `index` is 0 after each select. */
  transfer?(byte: number, index: number): number | void;
  /** Takes all the bytes since the select, when that ends. */
  deselect?(bytes: Uint8Array): void;
}

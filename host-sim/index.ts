export type { Device } from "./devices/user-devices.js";
export { type RunOptions, SimulationError } from "./api/driver.js";
export { AppBoard, type AppBoardOptions, type WaitOptions } from "./api/app-board.js";
export type {
  I2cDevice,
  I2cPlace,
  SpiDevice,
  SpiPlace,
  Waveform,
} from "./platforms/pico/device-models.js";
export type { Location } from "./api/memory-access.js";
export type { MemoryRegion } from "./platforms/memory-map.js";
export { type RegisterName, Simulator, type SimulatorOptions } from "./api/simulator.js";

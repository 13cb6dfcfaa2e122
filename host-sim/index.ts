export type { Device } from "./devices/user-devices.js";
export { type RunOptions, SimulationError } from "./api/driver.js";
export type { MemoryRegion } from "./platforms/memory-map.js";
export {
  type Location,
  type RegisterName,
  Simulator,
  type SimulatorOptions,
} from "./api/simulator.js";

export type { Device } from "./devices/user-devices.js";
export { type RunOptions, SimulationError } from "./api/driver.js";
export type { Location } from "./api/memory-access.js";
export type { MemoryRegion } from "./platforms/memory-map.js";
export { type RegisterName, Simulator, type SimulatorOptions } from "./api/simulator.js";

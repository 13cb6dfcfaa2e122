export { ByteView } from "./bytes/byte-view.js";
export { PacketIterator, type Sliceable } from "./bytes/packet-iterator.js";
export { RingBuffer } from "./bytes/ring-buffer.js";
export type { TextWriter } from "./bytes/text-buffer.js";
export { decodeText } from "./bytes/text.js";
export type { PacketTrace } from "./wire/link.js";
export {
  CheckedPacket,
  UncheckedPacket,
  type PacketKind,
  type ReadablePacket,
} from "./wire/packet.js";

export { Address, addressByte } from "./stub/address.js";
export { BufferedUart, type BufferedUartOptions } from "./wire/buffered-uart.js";
export type { Extension } from "./stub/extension.js";
export { BAD_ADDRESS, Errno, Failure, UNAVAILABLE, type Outcome } from "./stub/failure.js";
export { GdbStub, type GdbStubOptions } from "./stub/gdb-stub.js";
export {
  multiThread,
  singleThread,
  type RunControl,
  type WatchKind,
} from "./stub/run/run-control.js";
export type {
  MultiThreadTarget,
  RunTarget,
  SingleThreadTarget,
  ThreadAction,
} from "./stub/run/targets.js";
export { Signal } from "./stub/signal.js";
export type { Target } from "./stub/target.js";
export type { Uart, UartListener } from "./wire/uart.js";

export * from "./ext/index.js";

export type { Architecture, Register, RegisterFeature } from "./arch/architecture.js";
export { armv4t, cortexM } from "./arch/arm.js";
export { aarch64 } from "./arch/aarch64.js";
export { avr } from "./arch/avr.js";
export { mips32, mips64, type MipsOptions } from "./arch/mips.js";
export { msp430 } from "./arch/msp430.js";
export { powerpc } from "./arch/powerpc.js";
export { riscv32, riscv64, type RiscvOptions } from "./arch/riscv.js";
export { x64, x86 } from "./arch/x86.js";

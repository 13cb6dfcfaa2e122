// A Pico as one of the simulator's machines, for a program that is debugged from outside.

import { BOOT2_SIZE } from "../../../tools/formats/pico-image.js";
import type { Segment } from "../../../tools/formats/segment.js";
import type { DeviceContext } from "../../devices/peripheral.js";
import type { Input } from "../../history/recordable.js";
import type { InputQueue } from "../../host/input-queue.js";
import type { Machine } from "../../machine/machine.js";
import { contains, covers } from "../../memory/span.js";
import type { Platform, Wiring } from "../platform.js";
import { INTERRUPT_COUNT, PicoBoard, picoCpu } from "./board.js";
import { FLASH, REGIONS, ROM } from "./memory.js";
import { SdkExit } from "./sdk-exit.js";

const VECTOR_TABLE = FLASH.start + BOOT2_SIZE;
const USB_PACKET_SIZE = 64;

const MISSING_PARTS = [
  { start: 0x15000000, size: 0x4000, name: "flash cache as RAM" },
  { start: 0x21000000, size: 0x40000, name: "unstriped view of RAM" },
  { start: 0x50400000, size: 4, name: "stream from flash" },
];

/** A program in flash starts where its second-stage boot would lead. One in RAM has its entry. */
function findVectorTable(segments: readonly Segment[]): number | undefined {
  const loaded = segments.map(({ address, bytes }) => ({ start: address, size: bytes.length }));
  return covers(loaded, { start: FLASH.start, size: BOOT2_SIZE + 8 }) ? VECTOR_TABLE : undefined;
}

/** Input goes to USB once the program has a serial port there, and until then to a UART that listens. */
function consoleInput(board: PicoBoard, queue: InputQueue): Input {
  return {
    poll() {
      const { usb, uart } = board.chip;
      if (!usb.configured && (usb.busy || !uart.listens)) return undefined;
      const [port, cable] = usb.configured ? [board.usbPort, usb] : [board.uartPort, uart];
      if (port.toBoard.length > 0 || !queue.poll() || queue.length === 0) return undefined;
      // A UART has no flow control, so it gets a byte only when there is room for one.
      port.toBoard.push(...queue.take(usb.configured ? USB_PACKET_SIZE : 1));
      cable.poll();
      return undefined;
    },
    // With no history, there is nothing to replay.
    accept() {},
  };
}

function wire(machine: Machine, { console }: DeviceContext, bootrom: Uint8Array): Wiring {
  const warned = new Set<string>();
  const board = new PicoBoard(machine, {
    onUnmodelled(part, isEssential) {
      if (isEssential) return machine.refuse(`${part} is not simulated`);
      if (warned.has(part)) return;
      warned.add(part);
      console.warn(`${part} is not simulated.`);
    },
    afterAlarm() {
      const { usbPort, chip } = board;
      // Input then comes as fast as its cable allows.
      input.poll();
      if (usbPort.fromBoard.length === 0) return;
      console.write("stdout", Uint8Array.from(usbPort.fromBoard.splice(0)));
      chip.usb.poll();
    },
  });
  const input = consoleInput(board, console.stdin);
  board.usbPort.open = true;
  const exit = new SdkExit(machine);

  /** Text shows as it enters the FIFO, so that none is held back at a breakpoint or a crash. */
  function connectUarts(): void {
    const { uart, rp2040 } = board.chip;
    uart.onQueued = (byte) => console.put("uart0", byte);
    uart.onRoom = () => input.poll();
    rp2040.uart[1].onByte = (byte) => console.put("uart1", byte);
  }

  return {
    ...board.wiring,
    inputs: { console: input },
    afterPowerOn(program) {
      machine.memory.write(ROM.start, bootrom);
      exit.watch(program);
      board.powerOn();
      connectUarts();
    },
    afterReset() {
      board.resetPeripherals();
      connectUarts();
    },
  };
}

/** Its computer must keep no history. Without `bootrom`, the ROM reads as zeros. */
export function picoPlatform(bootrom: Uint8Array = new Uint8Array()): Platform {
  return {
    name: "pico",
    cpus: [picoCpu(true)],
    maxCores: 1,
    uartCount: 1,
    interruptCount: INTERRUPT_COUNT,
    hasBootRom: true,
    defaultMemory: () => [...REGIONS],
    findVectorTable,
    wire: (machine, context) => wire(machine, context, bootrom),
    missingPartAt: (address) => MISSING_PARTS.find((part) => contains(part, address))?.name,
  };
}

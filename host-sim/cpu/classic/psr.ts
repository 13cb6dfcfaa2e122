// The program status register.

export const Mode = {
  user: 0x10,
  fiq: 0x11,
  irq: 0x12,
  supervisor: 0x13,
  abort: 0x17,
  undefined: 0x1b,
  system: 0x1f,
} as const;

export const MODE_MASK = 0x1f;
export const THUMB_BIT = 0x20;
export const FIQ_MASKED = 0x40;
export const IRQ_MASKED = 0x80;
export const FLAGS_FIELD = 0xf0000000 | 0;
/** Sticky: an instruction has saturated or overflowed. ARMv4T does not have it. */
export const Q_BIT = 0x08000000;
export const CONTROL_FIELD = 0xff;

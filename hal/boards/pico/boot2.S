// The second-stage boot. The ROM checks these 256 bytes, copies them to RAM and runs them. They
// make flash executable in place and start the image. The image's builder fills in the checksum.
//
// A Pico's W25Q16JV comes with quad mode enabled, and is then read four bits at a time at 62.5 MHz.
// Any other answer to the status query selects the plain read command, which every flash has.
//
// This is also the one time that the flash takes plain commands, so its unique ID is read here.

#define SSI 0x18000000
#define CTRLR0 0x00
#define CTRLR1 0x04
#define SSIENR 0x08
#define BAUDR 0x14
#define SR 0x28
#define DR0 0x60
// These two lie beyond the reach of a store's offset, so they count from SSI + 0xf0.
#define RX_SAMPLE_DLY 0x00
#define SPI_CTRLR0 0x04

#define SR_BUSY 1
#define SR_TX_EMPTY 4
#define BYTE_EXCHANGE (7 << 16)
#define WORD_READ ((31 << 16) | (3 << 8))
#define FOUR_LINES (2 << 21)
#define ADDRESS_BITS(count) ((count) / 4 << 2)
#define COMMAND_BYTE (2 << 8)
#define WAIT_CLOCKS(count) ((count) << 11)
#define WIDE_ADDRESS 1
#define WIDE_THROUGHOUT 2

#define FLASH_READ 0x03
#define FLASH_STATUS_2 0x35
// As in pico-sdk's flash_get_unique_id: the command, four dummy bytes, and eight of the ID. All
// fit in the SSI's FIFOs of 16, so the chip select stays low throughout.
#define FLASH_UNIQUE_ID 0x4b
#define UNIQUE_ID_EXCHANGE 13
#define FLASH_QUAD_READ 0xeb
#define FLASH_QUAD_ENABLED 0x02
// Sent after an address, this lets the next read leave out its command.
#define FLASH_CONTINUE 0xa0

#define PADS_QSPI 0x40020000
#define PADS_QSPI_CLEAR (PADS_QSPI + 0x3000)
#define PAD_8MA_FAST 0x21
#define PAD_SCHMITT 0x02

#define VECTORS 0x10000100
#define VTOR 0xe000ed08

  .section .uninitialized_data, "aw", %nobits
  .global flash_unique_id
unique_id_reply:
  .space UNIQUE_ID_EXCHANGE - 8
flash_unique_id:
  .space 8

  .syntax unified
  .thumb
  .section .boot, "ax"

  .macro put base, offset, value
  .if (\value) >> 8
  ldr r0, =(\value)
  .else
  movs r0, #(\value)
  .endif
  str r0, [\base, #\offset]
  .endm

  .global boot2
  .thumb_func
boot2:
  ldr r1, =PADS_QSPI
  put r1, 0x04, PAD_8MA_FAST
  ldr r1, =PADS_QSPI_CLEAR
  movs r0, #PAD_SCHMITT
  .irp data_pad, 0x08, 0x0c, 0x10, 0x14
  str r0, [r1, #\data_pad]
  .endr

  // The SSI takes settings only while it is disabled.
  ldr r2, =SSI
  ldr r3, =SSI + 0xf0
  put r2, SSIENR, 0
  put r2, CTRLR1, 0
  put r2, BAUDR, 2
  put r3, RX_SAMPLE_DLY, 1
  put r2, CTRLR0, BYTE_EXCHANGE
  put r2, SSIENR, 1

  movs r1, #UNIQUE_ID_EXCHANGE
  movs r0, #FLASH_UNIQUE_ID
1:
  str r0, [r2, #DR0]
  subs r1, #1
  bne 1b
  bl await_idle
  ldr r4, =unique_id_reply
  movs r1, #0
2:
  ldr r0, [r2, #DR0]
  strb r0, [r4, r1]
  adds r1, #1
  cmp r1, #UNIQUE_ID_EXCHANGE
  bne 2b

  put r2, DR0, FLASH_STATUS_2
  str r0, [r2, #DR0]
  bl await_idle
  ldr r1, [r2, #DR0]
  ldr r1, [r2, #DR0]
  put r2, SSIENR, 0
  cmp r1, #FLASH_QUAD_ENABLED
  beq quad

  put r2, BAUDR, 4
  put r2, CTRLR0, WORD_READ
  put r3, SPI_CTRLR0, (FLASH_READ << 24 | COMMAND_BYTE | ADDRESS_BITS(24))
  b start_image

quad:
  // One read with its command puts the flash in continuous mode. Mode bits extend the address.
  put r2, CTRLR0, (WORD_READ | FOUR_LINES)
  put r3, SPI_CTRLR0, (COMMAND_BYTE | ADDRESS_BITS(32) | WAIT_CLOCKS(4) | WIDE_ADDRESS)
  put r2, SSIENR, 1
  put r2, DR0, FLASH_QUAD_READ
  put r2, DR0, FLASH_CONTINUE
  bl await_idle
  put r2, SSIENR, 0
  put r3, SPI_CTRLR0, (FLASH_CONTINUE << 24 | ADDRESS_BITS(32) | WAIT_CLOCKS(4) | WIDE_THROUGHOUT)

start_image:
  put r2, SSIENR, 1
  ldr r1, =VTOR
  put r1, 0, VECTORS
  ldr r1, [r0]
  msr msp, r1
  ldr r1, [r0, #4]
  bx r1

await_idle:
  ldr r0, [r2, #SR]
  movs r1, #(SR_BUSY | SR_TX_EMPTY)
  ands r0, r1
  cmp r0, #SR_TX_EMPTY
  bne await_idle
  bx lr

  .ltorg
  // This fails to assemble if the code reaches the checksum's place.
  .org 252
  .word 0

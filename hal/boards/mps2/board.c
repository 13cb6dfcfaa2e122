// Arm's MPS2 with the AN385 image: CMSDK UART 0 and timer 1, and the FPGA's counter and LEDs.
#include "board.h"

#define CLOCK_HZ 25000000

typedef struct {
  uint32_t data, state, control, interrupts, baud_divisor;
} Uart;
#define UART ((volatile Uart *)0x40004000)
enum { UART_TX_FULL = 1, UART_RX_FULL = 2, UART_RX_OVERRUN = 8 };
enum { UART_ENABLE_WITH_INTERRUPTS = 0xf, UART_RX_IRQ = 0, UART_TX_IRQ = 1 };

typedef struct {
  uint32_t control, value, reload, interrupt;
} Timer;
#define TIMER ((volatile Timer *)0x40001000)
enum { TIMER_ENABLE_WITH_INTERRUPT = 9, TIMER_IRQ = 9 };

#define FPGA_LEDS (*(volatile uint32_t *)0x40028000)
#define FPGA_COUNTER (*(volatile uint32_t *)0x40028018)
#define FPGA_PRESCALE (*(volatile uint32_t *)0x4002801c)

#define SCB_CCR (*(volatile uint32_t *)0xe000ed14)
enum { CCR_TRAP_UNALIGNED = 1 << 3, CCR_ALIGN_STACK = 1 << 9 };

static void serve_uart(void);

static uint8_t received[LINE_PACKET_SIZE], to_send[1024];
static Line line = {RING_OVER(received), RING_OVER(to_send), .pump = serve_uart};
Line *const board_lines[] = {&line, 0};

static void serve_uart(void) {
  uint8_t byte;
  UART->interrupts = UART->interrupts;
  if (UART->state & UART_RX_OVERRUN) {
    UART->state = UART_RX_OVERRUN;
    line.overruns++;
  }
  while (UART->state & UART_RX_FULL && ring_room(&line.received) > 0) {
    byte = UART->data;
    ring_write(&line.received, &byte, 1);
  }
  while (!(UART->state & UART_TX_FULL) && ring_read(&line.to_send, &byte, 1)) UART->data = byte;
}

static void stop_timer(void) {
  TIMER->control = 0;
  TIMER->interrupt = 1;
}

void board_start(void) {
  // This is a Cortex-M3. An ARMv6-M core always behaves like this.
  SCB_CCR |= CCR_TRAP_UNALIGNED | CCR_ALIGN_STACK;
  FPGA_PRESCALE = CLOCK_HZ / 1000 - 1;
  UART->baud_divisor = CLOCK_HZ / LINE_BAUD;
  UART->control = UART_ENABLE_WITH_INTERRUPTS;
  // QEMU holds back input that came before the UART was on until this register is read.
  (void)UART->data;
  irq_attach(UART_RX_IRQ, serve_uart);
  irq_attach(UART_TX_IRQ, serve_uart);
  irq_attach(TIMER_IRQ, stop_timer);
}

uint32_t board_milliseconds(void) { return FPGA_COUNTER; }

void board_wake_after(uint32_t milliseconds) {
  uint32_t ticks = milliseconds * (CLOCK_HZ / 1000);
  TIMER->reload = ticks;
  TIMER->value = ticks;
  TIMER->control = TIMER_ENABLE_WITH_INTERRUPT;
}

// The pins are the two LEDs, which have no other mode.
void board_pin_mode(uint32_t pin, PinMode mode) {}

void board_pin_write(uint32_t pin, bool high) {
  FPGA_LEDS = (FPGA_LEDS & ~(1u << pin)) | high << pin;
}

bool board_pin_read(uint32_t pin) { return FPGA_LEDS >> pin & 1; }

// The `UartDriver` of polled-uart.ts. The SDK's own (modules/io/serial/pico/serial.c) serves both
// UARTs from one handler with one flag between them. With both open it miscounts its references to
// UART1's port and frees that, so the stub stays out of it.
#include <stdlib.h>

#include "hardware/gpio.h"
#include "hardware/irq.h"
#include "hardware/sync.h"
#include "hardware/uart.h"
#include "line.h"
#include "natives.h"
#include "pico-interrupts.h"

#define CTRL_C 0x03
// A receiver samples in the middle of each of ten bits, so the two ends may differ by about 4%.
#define BAUD_TOLERANCE_PERCENT 3

// The SDK's record of the pins in use. Its header cannot be included beside natives.h.
uint8_t builtinUsePins(uint32_t bank, uint32_t pins);
void builtinFreePins(uint32_t bank, uint32_t pins);
void __real_xs_serial_constructor(txMachine *the);

typedef struct {
  Ring received, to_send;
  uint32_t overruns;
  // A whole packet can come while the app is busy.
  uint8_t received_bytes[2 * LINE_PACKET_SIZE], bytes_to_send[512];
} Port;

static Port *ports[NUM_UARTS];

// The pins change UART every eight, from pin 4 on (RP2040 datasheet, 2.19.2).
static uint32_t uart_of_pin(uint32_t pin) { return (pin + 4) / 8 % 2; }

// Moves bytes between the FIFOs and the rings. Interrupts must be masked, or this is the handler.
static void transfer(uint32_t number) {
  Port *port = ports[number];
  uart_inst_t *uart = uart_get_instance(number);
  uart_hw_t *registers = uart_get_hw(uart);
  uint8_t byte;
  while (uart_is_readable(uart)) {
    uint32_t data = registers->dr;
    // gdb can be set to interrupt with a break.
    byte = data & UART_UARTDR_BE_BITS ? CTRL_C : data;
    bool was_kept = ring_write(&port->received, &byte, 1);
    if (!was_kept || data & UART_UARTDR_OE_BITS) port->overruns++;
  }
  while (uart_is_writable(uart) && ring_read(&port->to_send, &byte, 1)) registers->dr = byte;
  // If bytes are left, the FIFO is full, and it interrupts as it drains.
  registers->imsc = UART_UARTIMSC_RXIM_BITS | UART_UARTIMSC_RTIM_BITS |
                    (ring_count(&port->to_send) ? UART_UARTIMSC_TXIM_BITS : 0);
}

static void on_uart0_interrupt(void) { transfer(0); }
static void on_uart1_interrupt(void) { transfer(1); }

static void transfer_now(uint32_t number) {
  uint32_t mask = save_and_disable_interrupts();
  transfer(number);
  restore_interrupts(mask);
}

static bool start_uart(uart_inst_t *uart, int32_t baud) {
  if (baud <= 0) return false;
  int64_t error = (int64_t)uart_init(uart, baud) - baud;
  return llabs(error) * 100 <= (int64_t)baud * BAUD_TOLERANCE_PERCENT;
}

void xs_gdb_pico_uart_claim(txMachine *the) {
  uint32_t transmit = integer_argument(the, 0), receive = integer_argument(the, 1);
  int32_t baud = integer_argument(the, 2);
  uint32_t number = uart_of_pin(transmit), irq = UART0_IRQ + number;
  uint32_t pins = 1u << transmit | 1u << receive;
  if (irq_get_exclusive_handler(irq)) mxUnknownError("UART%d is in use", (int)number);
  if (!builtinUsePins(0, pins)) mxUnknownError("one of its pins is in use");
  if (!start_uart(uart_get_instance(number), baud)) {
    builtinFreePins(0, pins);
    mxRangeError("the UART cannot make that baud rate");
  }
  Port *port = c_calloc(1, sizeof(Port));
  if (!port) fxAbort(the, XS_NOT_ENOUGH_MEMORY_EXIT);
  port->received = (Ring)RING_OVER(port->received_bytes);
  port->to_send = (Ring)RING_OVER(port->bytes_to_send);
  ports[number] = port;

  // The pull-up keeps a loose pin from looking like a stream of breaks.
  gpio_pull_up(receive);
  gpio_set_function(receive, GPIO_FUNC_UART);
  gpio_set_function(transmit, GPIO_FUNC_UART);
  irq_set_exclusive_handler(irq, number == 0 ? on_uart0_interrupt : on_uart1_interrupt);
#if PICO_RP2040
  give_highest_priority(irq);
#endif
  irq_set_enabled(irq, true);
  transfer_now(number);
  return_integer(the, number);
}

static uint32_t uart_argument(txMachine *the) {
  uint32_t number = integer_argument(the, 0);
  if (number >= NUM_UARTS || !ports[number]) mxRangeError("the UART is not open");
  return number;
}

void xs_gdb_pico_uart_readable(txMachine *the) {
  uint32_t number = uart_argument(the);
  // The interrupt cannot come while the program is stopped in a handler at priority 0.
  transfer_now(number);
  return_integer(the, ring_count(&ports[number]->received));
}

void xs_gdb_pico_uart_overruns(txMachine *the) {
  return_integer(the, ports[uart_argument(the)]->overruns);
}

void xs_gdb_pico_uart_read(txMachine *the) {
  uint32_t number = uart_argument(the);
  Range to = range_argument(the, 1);
  transfer_now(number);
  return_integer(the, ring_read(&ports[number]->received, to.start, to.end - to.start));
}

void xs_gdb_pico_uart_write(txMachine *the) {
  uint32_t number = uart_argument(the);
  Range from = range_argument(the, 1);
  return_integer(the, ring_write(&ports[number]->to_send, from.start, from.end - from.start));
  transfer_now(number);
}

static void refuse_our_uart(txMachine *the, char *option) {
  mxPushSlot(argument(the, 0));
  fxGetID(the, fxID(the, option));
  bool is_given = the->stack->kind != XS_UNDEFINED_KIND;
  uint32_t number = uart_of_pin(fxToInteger(the, the->stack));
  mxPop();
  if (is_given && ports[number]) mxRangeError("port in use: xs-gdbstub has UART%d", (int)number);
}

// The linker sends `new Serial(…)` here. The SDK would reset the UART under us, and then panic.
void __wrap_xs_serial_constructor(txMachine *the) {
  refuse_our_uart(the, "transmit");
  refuse_our_uart(the, "receive");
  __real_xs_serial_constructor(the);
}

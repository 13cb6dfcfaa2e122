// UART0 on GP0 (TX) and GP1 (RX): 8N1 at LINE_BAUD, with no flow control.
#include "rp2040.h"

#define UARTDR REGISTER(0x40034000)
#define UARTFR REGISTER(0x40034018)
#define UARTIBRD REGISTER(0x40034024)
#define UARTFBRD REGISTER(0x40034028)
#define UARTLCR_H REGISTER(0x4003402c)
#define UARTCR REGISTER(0x40034030)
#define UARTIFLS REGISTER(0x40034034)
#define UARTIMSC REGISTER(0x40034038)
#define UARTICR REGISTER(0x40034044)
#define UART0_IRQ 20

enum { TX_PIN, RX_PIN };
enum { DR_BREAK = 1 << 10, DR_OVERRUN = 1 << 11 };
enum { FR_RX_EMPTY = 1 << 4, FR_TX_FULL = 1 << 5 };
enum { LCR_FIFOS = 1 << 4, LCR_8_BITS = 3 << 5 };
enum { CR_ENABLE = 1 << 0, CR_TX = 1 << 8, CR_RX = 1 << 9 };
enum { IFLS_TX_QUARTER = 1, IFLS_RX_HALF = 2 << 3 };
enum { INT_RX = 1 << 4, INT_TX = 1 << 5, INT_RX_TIMEOUT = 1 << 6 };
enum { INT_RECEIVING = INT_RX | INT_RX_TIMEOUT };

#define CTRL_C 0x03

// The divisor of the 16-times clock, in 64ths, rounded.
#define DIVISOR ((4 * SYSTEM_HZ + LINE_BAUD / 2) / LINE_BAUD)
_Static_assert(DIVISOR >= 64 && DIVISOR <= 0xffff * 64, "The baud rate must be 120 to 7812500.");

static uint8_t received[LINE_PACKET_SIZE], to_send[LINE_PACKET_SIZE];

// The transmit interrupt comes only when the FIFO drains through its level. So sending starts
// here, and whenever bytes are left over the FIFO is full and the interrupt will follow. It is
// unmasked only then, because rp2040js holds it up for as long as the FIFO has room.
static void fill_fifo(void) {
  Ring *ring = &uart_line.to_send;
  uint32_t taken = ring->taken, written = ring->written;
  while (taken != written && !(UARTFR & FR_TX_FULL)) UARTDR = to_send[taken++ % sizeof to_send];
  ring->taken = taken;
  UARTIMSC = taken == written ? INT_RECEIVING : INT_RECEIVING | INT_TX;
}

static void drain_fifo(void) {
  uint8_t bytes[32];
  uint32_t count;
  do {
    for (count = 0; count < sizeof bytes && !(UARTFR & FR_RX_EMPTY); count++) {
      uint32_t data = UARTDR;
      if (data & DR_OVERRUN) uart_line.overruns++;
      // gdb can be set to interrupt with a break.
      bytes[count] = data & DR_BREAK ? CTRL_C : data;
    }
    if (count && ring_write(&uart_line.received, bytes, count) < count) uart_line.overruns++;
  } while (count == sizeof bytes);
}

static void on_interrupt(void) {
  // Emptying the receive FIFO clears the other two causes.
  UARTICR = INT_TX;
  drain_fifo();
  fill_fifo();
}

Line uart_line = {
    .received = RING_OVER(received),
    .to_send = RING_OVER(to_send),
    .pump = fill_fifo,
};

void uart_start(void) {
  // The pull-up keeps a loose RX pin from looking like a stream of breaks.
  pin_connect(RX_PIN, FUNCTION_UART, PIN_INPUT_PULL_UP);
  pin_connect(TX_PIN, FUNCTION_UART, PIN_OUTPUT);
  UARTIBRD = DIVISOR / 64;
  UARTFBRD = DIVISOR % 64;
  // This write also latches the divisor.
  UARTLCR_H = LCR_8_BITS | LCR_FIFOS;
  UARTIFLS = IFLS_RX_HALF | IFLS_TX_QUARTER;
  UARTIMSC = INT_RECEIVING;
  UARTCR = CR_ENABLE | CR_TX | CR_RX;
  irq_attach(UART0_IRQ, on_interrupt);
}

// GPIO through SIO, and the edge interrupts of IO_BANK0.
#include "drivers.h"
#include "io.h"
#include "system.h"

// Each of these has four bits for each of eight pins.
#define INTR(pin) REGISTER(0x400140f0 + (pin) / 8 * 4)
#define PROC0_INTE(pin) REGISTER(0x40014100 + (pin) / 8 * 4)
#define PROC0_INTS(pin) REGISTER(0x40014120 + (pin) / 8 * 4)
#define BITS_OF(pin, bits) ((uint32_t)(bits) << (pin) % 8 * 4)
enum { EDGE_LOW = 4, EDGE_HIGH = 8, EDGES = EDGE_LOW | EDGE_HIGH };
#define IO_IRQ_BANK0 13

// As in digital.ts. An input's mode has a bit for each pull.
enum { PULLS_UP = 1, PULLS_DOWN = 2, MODE_OUTPUT = 8, MODE_OPEN_DRAIN };
enum { RISING = 1, FALLING = 2 };

// The pad's weakest pull, 80 kilohms, charges 100 pF of wire and switch in this time.
#define SETTLING_MICROSECONDS 25

static uint32_t watched_pins;
static volatile uint32_t pins_with_edges;

// A pin's interrupt stays off until the app has been told, so that a fast signal cannot keep the
// CPU in this handler. The edges until then make one call.
static void on_edge(void) {
  for (uint32_t pin = 0, rest = watched_pins; rest; pin++, rest >>= 1) {
    if (!(rest & 1) || !(PROC0_INTS(pin) & BITS_OF(pin, EDGES))) continue;
    CLEAR_BITS(PROC0_INTE(pin), BITS_OF(pin, EDGES));
    pins_with_edges |= 1u << pin;
    io_has_event = true;
  }
}

static uint8_t wanted_edges[PIN_COUNT];

static void watch(uint32_t pin) {
  INTR(pin) = BITS_OF(pin, EDGES);
  SET_BITS(PROC0_INTE(pin), BITS_OF(pin, wanted_edges[pin]));
}

void digital_stop_watching(uint32_t pin) {
  if (!(watched_pins >> pin & 1)) return;
  mask_interrupts();
  CLEAR_BITS(PROC0_INTE(pin), BITS_OF(pin, EDGES));
  watched_pins &= ~(1u << pin);
  pins_with_edges &= ~(1u << pin);
  io_is_listening = watched_pins != 0;
  unmask_interrupts();
}

static void drive(uint32_t pin, uint32_t mode, bool high) {
  if (mode == MODE_OUTPUT) board_pin_write(pin, high);
  else if (high) GPIO_OE_CLR = 1u << pin;
  else GPIO_OE_SET = 1u << pin;
}

void xs_io_digital_open(txMachine *the) {
  uint32_t pin = integer_argument(the, 0), mode = integer_argument(the, 1);
  uint32_t edges = integer_argument(the, 3), pad = PAD_DIGITAL;
  GPIO_OE_CLR = 1u << pin;
  GPIO_OUT_CLR = 1u << pin;
  // An output has its level before it has the pin.
  if (mode >= MODE_OUTPUT) drive(pin, mode, integer_argument(the, 2));
  else pad |= (mode & PULLS_UP ? PAD_PULL_UP : 0) | (mode & PULLS_DOWN ? PAD_PULL_DOWN : 0);
  if (mode == MODE_OUTPUT) GPIO_OE_SET = 1u << pin;
  io_connect_pin(pin, FUNCTION_SIO, pad);
  // Or the pull's own work would count as an edge.
  for (uint32_t start = MICROSECONDS; pad != PAD_DIGITAL && !has_elapsed(start, SETTLING_MICROSECONDS);) continue;
  if (!edges) return;
  wanted_edges[pin] = (edges & RISING ? EDGE_HIGH : 0) | (edges & FALLING ? EDGE_LOW : 0);
  watched_pins |= 1u << pin;
  io_is_listening = true;
  irq_attach(IO_IRQ_BANK0, on_edge);
  watch(pin);
}

void xs_io_digital_write(txMachine *the) {
  drive(integer_argument(the, 0), integer_argument(the, 1), integer_argument(the, 2));
}

// The pins take turns, so that a busy one does not shut out the others.
void xs_io_digital_take_edge(txMachine *the) {
  static uint32_t pin;
  if (!pins_with_edges) return return_integer(the, -1);
  do pin = (pin + 1) % 32;
  while (!(pins_with_edges >> pin & 1));
  mask_interrupts();
  pins_with_edges &= ~(1u << pin);
  if (pins_with_edges) io_has_event = true;
  watch(pin);
  unmask_interrupts();
  return_integer(the, pin);
}

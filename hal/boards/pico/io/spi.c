// The two PL022 controllers as masters, with 8-bit Motorola frames. A select is an ordinary pin,
// since the controller's own rises between bytes.
#include "drivers.h"

typedef volatile struct {
  uint32_t cr0, cr1, dr, sr, cpsr;
} Ssp;

#define SSP(port) ((Ssp *)(0x4003c000 + 0x4000 * (port)))
enum { CR0_8_BITS = 7, CR0_SPO = 1 << 6, CR0_SPH = 1 << 7, CR0_SCR_SHIFT = 8 };
enum { CR1_SSE = 1 << 1 };
enum { SR_TNF = 1 << 1, SR_RNE = 1 << 2, SR_BSY = 1 << 4 };
#define FIFO_DEPTH 8
#define LARGEST_SCR_DIVISOR 256
// A byte takes 4,000 at the slowest clock, and nothing outside the chip can hold it up.
#define LONGEST_WAIT_MICROSECONDS 50000

void xs_io_spi_connect(txMachine *the) {
  io_connect_pin(integer_argument(the, 0), FUNCTION_SPI, PAD_DIGITAL | PAD_PULL_DOWN);
}

// The clock is divided twice: by an even number up to 254, and by any up to 256.
void xs_io_spi_configure(txMachine *the) {
  Ssp *ssp = SSP(integer_argument(the, 0));
  uint32_t hz = integer_argument(the, 1), mode = integer_argument(the, 2);
  uint32_t divisor = (SYSTEM_HZ + hz - 1) / hz;
  uint32_t prescale = (divisor + 2 * LARGEST_SCR_DIVISOR - 1) / (2 * LARGEST_SCR_DIVISOR) * 2;
  uint32_t scr = (divisor + prescale - 1) / prescale - 1;
  ssp->cr1 = 0;
  ssp->cpsr = prescale;
  ssp->cr0 = scr << CR0_SCR_SHIFT | (mode & 2 ? CR0_SPO : 0) | (mode & 1 ? CR0_SPH : 0) | CR0_8_BITS;
  ssp->cr1 = CR1_SSE;
  for (int count = 0; count < FIFO_DEPTH && ssp->sr & SR_RNE; count++) (void)ssp->dr;
}

// No more bytes are under way than the receive FIFO holds, so an interrupt cannot make it overflow.
void xs_io_spi_exchange(txMachine *the) {
  Ssp *ssp = SSP(integer_argument(the, 0));
  bool keeps_input = integer_argument(the, 1);
  Range bytes = array_range(the, 2, 0, integer_argument(the, 3));
  uint8_t *to_send = bytes.start, *to_receive = bytes.start;
  for (uint32_t since = MICROSECONDS;;) {
    bool is_late = has_elapsed(since, LONGEST_WAIT_MICROSECONDS);
    uint32_t status = ssp->sr;
    if (to_receive == bytes.end && !(status & SR_BSY)) return;
    if (to_receive < to_send && status & SR_RNE) {
      uint8_t byte = ssp->dr;
      if (keeps_input) *to_receive = byte;
      to_receive++;
      since = MICROSECONDS;
    } else if (is_late) {
      mxUnknownError("The SPI controller does not answer: something has reset or stopped it");
    }
    if (to_send < bytes.end && to_send - to_receive < FIFO_DEPTH && status & SR_TNF) ssp->dr = *to_send++;
  }
}

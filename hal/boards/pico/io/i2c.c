// The two I2C controllers as masters, a byte at a time. Every wait has a limit.
#include "drivers.h"

#define IC(port, offset) REGISTER(0x40044000 + 0x4000 * (port) + (offset))
enum {
  IC_CON = 0x00,
  IC_TAR = 0x04,
  IC_DATA_CMD = 0x10,
  IC_SS_SCL_HCNT = 0x14,
  IC_SS_SCL_LCNT = 0x18,
  IC_FS_SCL_HCNT = 0x1c,
  IC_FS_SCL_LCNT = 0x20,
  IC_RAW_INTR_STAT = 0x34,
  IC_CLR_INTR = 0x40,
  IC_ENABLE = 0x6c,
  IC_SDA_HOLD = 0x7c,
  IC_TX_ABRT_SOURCE = 0x80,
  IC_FS_SPKLEN = 0xa0,
};
enum { CON_STANDARD = 1 << 1, CON_FAST = 2 << 1 };
// MASTER_MODE, IC_RESTART_EN, IC_SLAVE_DISABLE, and TX_EMPTY only once a byte has gone.
#define CON_MASTER (1 << 0 | 1 << 5 | 1 << 6 | 1 << 8)
enum { CMD_READ = 1 << 8, CMD_STOP = 1 << 9, CMD_RESTART = 1 << 10 };
enum { RX_FULL = 1 << 2, TX_EMPTY = 1 << 4, TX_ABRT = 1 << 6, STOP_DET = 1 << 9 };
enum { ENABLE = 1 << 0, ABORT = 1 << 1 };
enum { ABRT_7B_ADDR_NOACK = 1 << 0, ABRT_TXDATA_NOACK = 1 << 3, ABRT_GCALL_NOACK = 1 << 4 };
#define RESET_I2C(port) (1u << (3 + (port)))

#define STANDARD_MODE_HZ 100000
#define FAST_MODE_HZ 400000
#define CYCLES(nanoseconds) ((nanoseconds) * (SYSTEM_HZ / 1000000) / 1000 + 1)
// A start, an address, a byte and a stop, with some to spare.
#define LONGEST_STEP_BITS 24

// As in i2c.ts.
typedef enum { DONE, NO_DEVICE, REFUSED, DISTURBED, TIMED_OUT } Outcome;

static struct {
  uint32_t hz; // 0 while the controller is not set up.
  uint32_t address, step_microseconds, timeout_microseconds;
  bool holds_bus;
} ports[2];

// Returns the interrupt flags once one of `wanted` is among them, or 0 after the time.
static uint32_t await(uint32_t port, uint32_t wanted, uint32_t microseconds) {
  for (uint32_t start = MICROSECONDS;;) {
    bool is_late = has_elapsed(start, microseconds);
    uint32_t flags = IC(port, IC_RAW_INTR_STAT);
    if (flags & wanted) return flags;
    if (is_late) return 0;
  }
}

// An abort ends an open transfer with a stop. The reset also frees a controller on a stuck bus.
static void shut_down(uint32_t port) {
  if (ports[port].holds_bus) {
    IC(port, IC_ENABLE) = ENABLE | ABORT;
    await(port, STOP_DET, ports[port].step_microseconds);
  }
  IC(port, IC_ENABLE) = 0;
  restart_blocks(RESET_I2C(port));
  ports[port].hz = 0;
  ports[port].holds_bus = false;
}

// The clock is low for three fifths of its period, which meets the least times of all three modes.
// The controller adds 1 cycle to the low count, and 7 and the spike filter's to the high one.
static void set_up(uint32_t port, uint32_t address, uint32_t hz) {
  uint32_t period = (SYSTEM_HZ + hz - 1) / hz, low = period * 3 / 5, spike = CYCLES(50);
  bool is_standard = hz <= STANDARD_MODE_HZ;
  shut_down(port);
  IC(port, IC_CON) = CON_MASTER | (is_standard ? CON_STANDARD : CON_FAST);
  IC(port, is_standard ? IC_SS_SCL_LCNT : IC_FS_SCL_LCNT) = low - 1;
  IC(port, is_standard ? IC_SS_SCL_HCNT : IC_FS_SCL_HCNT) = period - low - spike - 7;
  IC(port, IC_FS_SPKLEN) = spike;
  // Data is held until the clock has had its longest time to fall.
  IC(port, IC_SDA_HOLD) = hz <= FAST_MODE_HZ ? CYCLES(300) : CYCLES(120);
  IC(port, IC_TAR) = address;
  IC(port, IC_ENABLE) = ENABLE;
  ports[port].hz = hz;
  ports[port].address = address;
  ports[port].step_microseconds = LONGEST_STEP_BITS * 1000000 / hz;
}

static Outcome await_step(uint32_t port, uint32_t wanted) {
  uint32_t limit = ports[port].step_microseconds + ports[port].timeout_microseconds;
  uint32_t flags = await(port, wanted | TX_ABRT, limit);
  if (!flags) return TIMED_OUT;
  if (!(flags & TX_ABRT)) return DONE;
  uint32_t source = IC(port, IC_TX_ABRT_SOURCE);
  if (!(source & (ABRT_7B_ADDR_NOACK | ABRT_GCALL_NOACK | ABRT_TXDATA_NOACK))) return DISTURBED;
  // After a byte that nobody acknowledged, the controller sends a stop by itself.
  if (await(port, STOP_DET, limit)) ports[port].holds_bus = false;
  return source & ABRT_TXDATA_NOACK ? REFUSED : NO_DEVICE;
}

static Outcome transfer(uint32_t port, bool reads, bool stops, Range bytes) {
  uint32_t first = ports[port].holds_bus ? CMD_RESTART : 0;
  // An open transfer may have been aborted since its last byte, which the next must notice.
  if (!ports[port].holds_bus) (void)IC(port, IC_CLR_INTR);
  ports[port].holds_bus = true;
  for (uint8_t *at = bytes.start; at < bytes.end; at++) {
    IC(port, IC_DATA_CMD) = (reads ? CMD_READ : *at) | (at == bytes.start ? first : 0) |
                            (stops && at + 1 == bytes.end ? CMD_STOP : 0);
    Outcome outcome = await_step(port, reads ? RX_FULL : TX_EMPTY);
    if (outcome != DONE) return outcome;
    if (reads) *at = IC(port, IC_DATA_CMD);
  }
  Outcome outcome = stops ? await_step(port, STOP_DET) : DONE;
  if (stops && outcome == DONE) ports[port].holds_bus = false;
  return outcome;
}

void xs_io_i2c_connect(txMachine *the) {
  uint32_t pull = integer_argument(the, 1) ? PAD_PULL_UP : 0;
  io_connect_pin(integer_argument(the, 0), FUNCTION_I2C, PAD_DIGITAL | pull);
}

void xs_io_i2c_select(txMachine *the) {
  uint32_t port = integer_argument(the, 0), address = integer_argument(the, 1);
  uint32_t hz = integer_argument(the, 2);
  if (ports[port].hz != hz || ports[port].address != address) set_up(port, address, hz);
  ports[port].timeout_microseconds = integer_argument(the, 3) * 1000;
}

void xs_io_i2c_transfer(txMachine *the) {
  uint32_t port = integer_argument(the, 0);
  Range bytes = array_range(the, 3, 0, integer_argument(the, 4));
  Outcome outcome = transfer(port, integer_argument(the, 1), integer_argument(the, 2), bytes);
  if (outcome != DONE) shut_down(port);
  return_integer(the, outcome);
}

void xs_io_i2c_shut_down(txMachine *the) { shut_down(integer_argument(the, 0)); }

void i2c_reset(void) {
  for (uint32_t port = 0; port < 2; port++) {
    if (ports[port].hz) shut_down(port);
  }
}

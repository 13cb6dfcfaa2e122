// The `UsbPort` of usb-or-serial.ts, on the serial port that the SDK's TinyUSB offers.
//
// manifest.json passes the linker's `--wrap` flags in LIB_FILES, because an app's own LDFLAGS would
// replace ours. It also turns on TinyUSB's workaround for erratum RP2040-E15, which the SDK's
// make.pico.mk does only for the RP2350 (see TinyUSB's rp2040_usb.c).
#include "hardware/irq.h"
#include "hardware/sync.h"
#include "natives.h"
#include "pico-interrupts.h"
#include "tusb.h"

// A debug build gives the port to xsbug.
#ifdef mxDebug
#define PORT_IS_OURS false
#else
#define PORT_IS_OURS true
#endif

enum { DTR = 1, RTS = 2 };
enum { TO_BOOT_LOADER = 1 };

void __real_pico_reboot(uint32_t kind);
bool __real_cdcd_control_xfer_cb(uint8_t port, uint8_t stage, const tusb_control_request_t *request);

// Odd while a client has the port open.
static volatile uint32_t dtr_changes;
static volatile bool is_in_control_request;

static void follow_control_lines(void) {
  static uint8_t former;
  uint8_t lines = tud_cdc_get_line_state();
  // This is how mcconfig asks for the boot loader.
  if (former == (DTR | RTS) && lines == DTR) __real_pico_reboot(TO_BOOT_LOADER);
  bool dtr_has_changed = (former ^ lines) & DTR;
  former = lines;
  if (!dtr_has_changed) return;
  dtr_changes++;
  tud_cdc_read_flush();
  tud_cdc_write_clear();
}

// The SDK's tud_cdc_line_state_cb restarts the board whenever RTS falls, as it does when gdb leaves.
// That callback cannot be wrapped itself: from TinyUSB 0.19 on, the file that calls it also holds
// a weak definition (cdc_device.c), and `--wrap` changes only undefined symbols.
bool __wrap_cdcd_control_xfer_cb(uint8_t port, uint8_t stage, const tusb_control_request_t *request) {
  is_in_control_request = PORT_IS_OURS;
  bool is_accepted = __real_cdcd_control_xfer_cb(port, stage, request);
  is_in_control_request = false;
  if (PORT_IS_OURS) follow_control_lines();
  return is_accepted;
}

void __wrap_pico_reboot(uint32_t kind) {
  if (!is_in_control_request) __real_pico_reboot(kind);
}

void xs_gdb_pico_usb_claim(txMachine *the) {
  static bool is_claimed;
  if (is_claimed) mxUnknownError("the USB port is already open");
  is_claimed = PORT_IS_OURS;
  return_boolean(the, PORT_IS_OURS);
}

void xs_gdb_pico_usb_dtr_changes(txMachine *the) {
#if PICO_RP2040
  // pico-sdk runs TinyUSB's task in one of the spare interrupts (stdio_usb.c).
  serve_blocked_interrupts(1u << USBCTRL_IRQ | ~0u << FIRST_USER_IRQ);
#endif
  // A bus reset drops DTR with no request.
  uint32_t mask = save_and_disable_interrupts();
  follow_control_lines();
  restore_interrupts(mask);
  return_integer(the, dtr_changes);
}

void xs_gdb_pico_usb_has_input(txMachine *the) { return_boolean(the, tud_cdc_available() > 0); }

// TinyUSB's task runs in an interrupt handler, which must not find one of its locks taken.
void xs_gdb_pico_usb_read(txMachine *the) {
  Range to = range_argument(the, 0);
  uint32_t mask = save_and_disable_interrupts();
  return_integer(the, tud_cdc_read(to.start, to.end - to.start));
  restore_interrupts(mask);
}

void xs_gdb_pico_usb_write(txMachine *the) {
  Range from = range_argument(the, 0);
  uint32_t mask = save_and_disable_interrupts();
  return_integer(the, tud_cdc_write(from.start, from.end - from.start));
  tud_cdc_write_flush();
  restore_interrupts(mask);
}

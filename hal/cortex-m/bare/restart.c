// A restart of the chip takes the stub's session with it, and a debugger that was waiting for the
// program would wait for ever. So a note in retained RAM lets the next start end that wait.
#include "restart.h"

#include "board.h"
#include "natives.h"
#include "program.h"
#include "serial.h"
#include "system.h"

#define QUOTED(text) #text
#define DECIMAL(number) QUOTED(number)

// The stop reply for a program that gdb's signal 32 has ended: "SIGPWR, Power fail/restart".
#define TERMINATED_BY_RESTART "X20"

// RAM is unlikely to hold the last two at power-on.
enum { NOT_AWAITED, AWAITED = 0x6d3a91c7, STACK_LOST_IN_HANDLER };

static RETAINED struct {
  uint32_t state;
  Line *line;
} note;

static bool uses_watchdog = true;

__attribute__((weak)) void board_watchdog_start(void) {}
__attribute__((weak)) void board_watchdog_stop(void) {}
__attribute__((weak)) bool board_watchdog_expired(void) { return false; }

void runtime_before_switch(bool is_awaited) {
  note.state = is_awaited ? AWAITED : NOT_AWAITED;
  note.line = serial_line();
  if (is_awaited && uses_watchdog) board_watchdog_start();
}

void runtime_after_switch(int outcome) {
  board_watchdog_stop();
  if (outcome == RUN_INTERRUPTED || note.state != AWAITED) return;
  note.state = outcome == RUN_STACK_LOST_IN_HANDLER ? STACK_LOST_IN_HANDLER : NOT_AWAITED;
}

void restart_forget_client(void) { note.state = NOT_AWAITED; }

static const char *explanation(void) {
  if (note.state == STACK_LOST_IN_HANDLER) {
    return "The board restarted, because the stack pointer left the program's RAM in a handler.\n";
  }
  if (note.state != AWAITED) return NULL;
  if (!board_watchdog_expired()) return "The board was reset while the program ran.\n";
  return "The watchdog restarted the board. The program moved VTOR, locked up, or kept interrupts "
         "masked for " DECIMAL(WATCHDOG_SECONDS) " s (see \"monitor watchdog\").\n";
}

// Each of these two returns the sum of what it sent.
static uint8_t send_text(Ring *ring, const char *text) {
  uint8_t sum = 0;
  for (; *text; text++) {
    ring_write(ring, (const uint8_t *)text, 1);
    sum += *text;
  }
  return sum;
}

static uint8_t send_hex(Ring *ring, uint8_t byte) {
  static const char DIGITS[] = "0123456789abcdef";
  return send_text(ring, (char[]){DIGITS[byte >> 4], DIGITS[byte & 15], 0});
}

static void send_packet(Ring *ring, const char *start, const char *rest_in_hex) {
  send_text(ring, "$");
  uint8_t sum = send_text(ring, start);
  for (; *rest_in_hex; rest_in_hex++) sum += send_hex(ring, *rest_in_hex);
  send_text(ring, "#");
  send_hex(ring, sum);
}

static bool tell_client(const char *text) {
  Line *const *line = board_lines;
  while (*line && *line != note.line) line++;
  // A real USB port vanishes in a restart, which its debugger notices.
  if (!*line || (*line)->is_closed) return false;
  mask_interrupts();
  send_packet(&(*line)->to_send, "O", text);
  send_packet(&(*line)->to_send, TERMINATED_BY_RESTART, "");
  (*line)->pump();
  unmask_interrupts();
  return true;
}

// Returns the explanation if its debugger has gone, for the next one to see.
void xs_restart_report(txMachine *the) {
  const char *text = explanation();
  note.state = NOT_AWAITED;
  if (text && !tell_client(text)) fxStringX(the, mxResult, (char *)text);
}

void xs_restart_use_watchdog(txMachine *the) { uses_watchdog = fxToBoolean(the, argument(the, 0)); }

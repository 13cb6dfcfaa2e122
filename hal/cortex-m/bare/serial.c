#include "serial.h"

#include "board.h"
#include "natives.h"
#include "system.h"

#define QUIET_MILLISECONDS 1000
// No client opens with a longer packet.
#define MAX_FIRST_PACKET 400

bool serial_is_paused;

static Line *line;
static uint32_t seen_overruns, seen_hangups, seen_traffic, quiet_since;
static bool waits_for_room;

Line *serial_line(void) { return line; }

static void pump(Line *which) {
  mask_interrupts();
  which->pump();
  unmask_interrupts();
}

static void drop_departed_input(Line *which) {
  uint32_t stale = which->received_at_hangup - which->received.taken;
  if (stale <= ring_count(&which->received)) which->received.taken += stale;
}

static uint8_t peek(const Ring *ring, uint32_t offset) {
  return ring->bytes[(ring->taken + offset) & (ring->size - 1)];
}

// Drops input up to the first whole packet with a good checksum, and says whether there is one.
// Noise on an unconnected pin must not take the stub away from its client.
static bool find_packet(Ring *ring) {
  for (uint32_t count; (count = ring_count(ring)) > 0; ring->taken++) {
    if (peek(ring, 0) != '$') continue;
    uint32_t end = 1;
    uint8_t sum = 0;
    for (; end < count && peek(ring, end) != '#' && peek(ring, end) != '$'; end++) {
      sum += peek(ring, end);
    }
    if (end > MAX_FIRST_PACKET || (end < count && peek(ring, end) == '$')) continue;
    if (end + 2 >= count) return false;
    char digits[] = {peek(ring, end + 1), peek(ring, end + 2), 0}, *rest;
    if (strtol(digits, &rest, 16) == sum && rest == digits + 2) return true;
  }
  return false;
}

static Line *line_with_new_client(void) {
  for (Line *const *other = board_lines; *other; other++) {
    if (*other == line || ring_count(&(*other)->received) == 0) continue;
    drop_departed_input(*other);
    bool found = find_packet(&(*other)->received);
    pump(*other);
    if (found) return *other;
  }
  return NULL;
}

static uint32_t connection_events(void) {
  Line *next = line ? line_with_new_client() : board_lines[0];
  if (!next && line->hangups == seen_hangups) return 0;
  if (next) line = next;
  waits_for_room = false;
  seen_hangups = line->hangups;
  seen_overruns = line->overruns;
  drop_departed_input(line);
  pump(line);
  return EVENT_HANGUP;
}

// While a reply is held up the stub reads nothing, and it is worth calling only for a good part.
static bool is_ready(void) {
  if (waits_for_room) return ring_room(&line->to_send) >= line->to_send.size / 2;
  return ring_count(&line->received) > 0;
}

bool serial_has_events(void) {
  for (Line *const *other = board_lines; *other; other++) {
    if (*other != line && ring_count(&(*other)->received) > 0) return true;
  }
  return is_ready() || line->hangups != seen_hangups;
}

void serial_drop_nacks(void) {
  Ring *received = &line->received;
  if (line->hangups != seen_hangups) return;
  while (ring_count(received) > 0 && peek(received, 0) == '-') received->taken++;
}

uint32_t serial_events(uint32_t now) {
  uint32_t events = connection_events();
  if (line->overruns != seen_overruns) events |= EVENT_OVERRUN;
  seen_overruns = line->overruns;

  if (is_ready()) {
    events |= EVENT_READY;
    waits_for_room = false;
  }

  uint32_t traffic = line->received.written + line->to_send.taken;
  bool is_quiet = traffic == seen_traffic && now - quiet_since >= QUIET_MILLISECONDS;
  if (is_quiet || traffic != seen_traffic) quiet_since = now;
  seen_traffic = traffic;
  return is_quiet ? events | EVENT_QUIET : events;
}

uint32_t serial_time_to_quiet(uint32_t now) { return QUIET_MILLISECONDS - (now - quiet_since); }

void xs_serial_is_reliable(txMachine *the) { return_boolean(the, line->reliable); }

// Until the stub has heard of a hang-up, it must not be given the next client's bytes. One can come
// at any instruction, so only what had arrived before the check is read.
void xs_serial_read(txMachine *the) {
  uint32_t count = ring_count(&line->received);
  if (line->hangups != seen_hangups || serial_is_paused) count = 0;
  if (count > 0) {
    Range to = range_argument(the, 0);
    if (count > (uint32_t)(to.end - to.start)) count = to.end - to.start;
    ring_read(&line->received, to.start, count);
    pump(line);
  }
  return_integer(the, count);
}

// Nor may the next client get the last one's reply. The driver sees the bytes only once they are
// all copied, and only if their client is still there.
void xs_serial_write(txMachine *the) {
  Range from = range_argument(the, 0);
  uint32_t wanted = from.end - from.start;
  Ring staged = line->to_send;
  uint32_t count = waits_for_room ? 0 : ring_write(&staged, from.start, wanted);
  mask_interrupts();
  if (line->hangups == seen_hangups) {
    line->to_send.written = staged.written;
    line->pump();
  } else {
    count = wanted;
  }
  unmask_interrupts();
  waits_for_room = count < wanted;
  return_integer(the, count);
}

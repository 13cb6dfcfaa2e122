// A serial line between a board's driver and the stub: two rings, each with one writer and one
// reader, so that an interrupt handler and the main loop need no lock.
#ifndef LINE_H
#define LINE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint8_t *bytes;
  uint32_t size; // A power of two.
  volatile uint32_t written, taken; // Totals, which wrap.
} Ring;

#define RING_OVER(array) {.bytes = (array), .size = sizeof(array)}

static inline uint32_t ring_count(const Ring *ring) { return ring->written - ring->taken; }
static inline uint32_t ring_room(const Ring *ring) { return ring->size - ring_count(ring); }

// Each moves as many of `count` bytes as it can, and returns how many that was.
uint32_t ring_write(Ring *ring, const uint8_t *from, uint32_t count);
uint32_t ring_read(Ring *ring, uint8_t *into, uint32_t count);

typedef struct {
  // The driver writes `received` and reads `to_send`. A line with no flow control needs room for a
  // whole packet, LINE_PACKET_SIZE bytes, in `received`.
  Ring received, to_send;
  // True if no byte is ever lost or changed.
  bool reliable;
  // Called with interrupts masked after the stub has added to `to_send` or taken from `received`:
  // start sending if idle, and accept input again if it was held back.
  void (*pump)(void);
  // The driver adds one whenever it loses received bytes.
  volatile uint32_t overruns;
  // Set through line_hang_up.
  volatile uint32_t hangups, received_at_hangup;
  // True while the driver knows that no client has the port open.
  volatile bool is_closed;
} Line;

#define LINE_PACKET_SIZE 2048

// For the driver's interrupt handler to call when the client has gone, on a line that can tell.
// Drops what was still to send. The runtime drops what was received up to this moment.
void line_hang_up(Line *line);

#endif

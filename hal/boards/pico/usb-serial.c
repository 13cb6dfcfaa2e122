// The line over the two bulk pipes. Nothing is lost: without room, the host is told to wait.
#include "usb.h"

static uint8_t received[LINE_PACKET_SIZE], to_send[LINE_PACKET_SIZE];
static bool sent_full_packet;

Line usb_line = {
    .received = RING_OVER(received),
    .to_send = RING_OVER(to_send),
    .reliable = true,
    .pump = serial_pump,
};

void serial_on_received(uint32_t length) {
  ring_write(&usb_line.received, pipe_buffer(DATA_OUT), length);
}

void serial_hang_up(void) {
  pipe_withdraw(DATA_IN);
  line_hang_up(&usb_line);
}

void serial_pump(void) {
  if (pipe_is_ready(DATA_OUT) && ring_room(&usb_line.received) >= USB_PACKET_SIZE) {
    pipe_start(DATA_OUT, USB_PACKET_SIZE);
  }
  // The host holds data back until a short packet ends the transfer, if need be an empty one.
  bool has_packet = ring_count(&usb_line.to_send) > 0 || sent_full_packet;
  if (has_packet && pipe_is_ready(DATA_IN) && usb_may_send_bulk()) {
    uint32_t length = ring_read(&usb_line.to_send, pipe_buffer(DATA_IN), USB_PACKET_SIZE);
    sent_full_packet = length == USB_PACKET_SIZE;
    pipe_start(DATA_IN, length);
  }
}

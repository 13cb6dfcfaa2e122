// The line over the two bulk pipes. Nothing is lost: without room, the host is told to wait.
#include "usb.h"

// The rings take the part of the controller's RAM that it does not use, which spares the app's heap.
typedef struct {
  uint8_t used_by_controller[1024], received[1024], to_send[2048];
} Dpram;
#define RINGS ((Dpram *)DPRAM)

static bool sent_full_packet;

Line usb_line = {
    .received = RING_OVER(RINGS->received),
    .to_send = RING_OVER(RINGS->to_send),
    .reliable = true,
    .is_closed = true,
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
  if (!has_packet || !pipe_is_ready(DATA_IN)) return;
  // The copy comes first, so that little time passes between the check and the packet's start.
  Ring staged = usb_line.to_send;
  uint32_t length = ring_read(&staged, pipe_buffer(DATA_IN), USB_PACKET_SIZE);
  if (!usb_may_send_bulk()) return;
  pipe_start(DATA_IN, length);
  usb_line.to_send.taken = staged.taken;
  sent_full_packet = length == USB_PACKET_SIZE;
}

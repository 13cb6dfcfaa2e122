// Endpoint 0: the standard requests (9.4), and those of a CDC abstract control model.
#include <string.h>

#include "usb.h"

// A request's type and code together.
enum {
  GET_DEVICE_STATUS = 0x8000,
  GET_INTERFACE_STATUS = 0x8100,
  GET_ENDPOINT_STATUS = 0x8200,
  CLEAR_ENDPOINT_FEATURE = 0x0201,
  SET_ENDPOINT_FEATURE = 0x0203,
  SET_ADDRESS = 0x0005,
  GET_DESCRIPTOR = 0x8006,
  GET_CONFIGURATION = 0x8008,
  SET_CONFIGURATION = 0x0009,
  GET_INTERFACE = 0x810a,
  SET_INTERFACE = 0x010b,
  SET_LINE_CODING = 0x2120,
  GET_LINE_CODING = 0xa121,
  SET_CONTROL_LINE_STATE = 0x2122,
};

enum { DEVICE_TO_HOST = 0x80, ENDPOINT_HALT = 0, DTR = 1 };
enum { CONTROL_INTERFACE, DATA_INTERFACE };

// Closing the port at this rate asks for the boot loader, as on Arduino and pico-sdk boards.
#define BOOT_LOADER_BAUD 1200

static Request request;
static const uint8_t *reply;
static uint32_t reply_left;
static bool reply_continues;
static uint8_t configuration;
// 115,200 baud, 8N1. The rate has no effect on the data.
static uint8_t line_coding[7] = {0x00, 0xc2, 0x01, 0x00, 0, 0, 8};

static uint32_t request_name(void) { return (uint32_t)request.type << 8 | request.code; }

static void send_next_packet(void) {
  uint32_t length = reply_left < USB_PACKET_SIZE ? reply_left : USB_PACKET_SIZE;
  memcpy(pipe_buffer(CONTROL_IN), reply, length);
  reply += length;
  reply_left -= length;
  request.length -= length;
  // The data ends with a short packet, or with the last byte that was asked for (5.5.3).
  reply_continues = length == USB_PACKET_SIZE && request.length > 0;
  pipe_start(CONTROL_IN, length);
}

static bool answer(const void *data, uint32_t length) {
  reply = data;
  reply_left = length < request.length ? length : request.length;
  // The host may move on to the status stage early, so that is ready from the start.
  if (request.length > 0) pipe_start(CONTROL_OUT, 0);
  send_next_packet();
  return true;
}

static bool answer_status(bool first_bit) {
  static const uint8_t statuses[2][2] = {{0, 0}, {1, 0}};
  return answer(statuses[first_bit], sizeof statuses[0]);
}

static bool acknowledge(void) {
  pipe_start(CONTROL_IN, 0);
  return true;
}

static uint32_t baud_rate(void) {
  uint32_t rate;
  memcpy(&rate, line_coding, sizeof rate);
  return rate;
}

static bool set_dtr(bool is_high) {
  if (!is_high && !usb_line.is_closed) serial_hang_up();
  usb_line.is_closed = !is_high;
  acknowledge();
  // The ROM waits 10 ms before it resets the chip, in which the host collects the acknowledgement.
  if (!is_high && baud_rate() == BOOT_LOADER_BAUD) restart_into_boot_loader();
  return true;
}

static void configure(uint8_t value) {
  // A client that never raised DTR is gone too.
  if (configuration) serial_hang_up();
  usb_line.is_closed = true;
  configuration = value;
  usb_enable_pipes(value != 0);
}

static bool handle_device_request(void) {
  uint32_t length;
  const uint8_t *descriptor;
  switch (request_name()) {
  case GET_DEVICE_STATUS:
    return answer_status(false);
  case GET_DESCRIPTOR:
    descriptor = usb_descriptor(request.value, &length);
    return descriptor && answer(descriptor, length);
  case GET_CONFIGURATION:
    return answer(&configuration, 1);
  case SET_CONFIGURATION:
    if (request.value > 1) return false;
    configure(request.value);
    return acknowledge();
  case SET_ADDRESS:
    return request.value <= 127 && acknowledge();
  default:
    return false;
  }
}

static bool handle_interface_request(void) {
  static const uint8_t only_setting = 0;
  if (!configuration || request.index > DATA_INTERFACE) return false;
  switch (request_name()) {
  case GET_INTERFACE_STATUS:
    return answer_status(false);
  case GET_INTERFACE:
    return answer(&only_setting, 1);
  case SET_INTERFACE:
    if (request.value != only_setting) return false;
    pipe_restart(request.index == DATA_INTERFACE ? DATA_IN : NOTIFY_IN);
    if (request.index == DATA_INTERFACE) pipe_restart(DATA_OUT);
    return acknowledge();
  case GET_LINE_CODING:
    return answer(line_coding, sizeof line_coding);
  case SET_LINE_CODING:
    if (request.length != sizeof line_coding) return false;
    pipe_start(CONTROL_OUT, USB_PACKET_SIZE);
    return true;
  case SET_CONTROL_LINE_STATE:
    return set_dtr(request.value & DTR);
  default:
    return false;
  }
}

static bool handle_endpoint_request(void) {
  Pipe pipe = (request.index & 15) * 2 + !(request.index & DEVICE_TO_HOST);
  bool is_control = pipe <= CONTROL_OUT;
  bool is_open = configuration && (pipe == NOTIFY_IN || pipe == DATA_IN || pipe == DATA_OUT);
  if (!is_control && !is_open) return false;
  switch (request_name()) {
  case GET_ENDPOINT_STATUS:
    return answer_status(pipe_is_halted(pipe));
  case SET_ENDPOINT_FEATURE:
    if (is_control || request.value != ENDPOINT_HALT) return false;
    pipe_halt(pipe);
    return acknowledge();
  case CLEAR_ENDPOINT_FEATURE:
    if (request.value != ENDPOINT_HALT) return false;
    // The toggle restarts even if the endpoint was not halted (9.4.5).
    if (!is_control) pipe_restart(pipe);
    return acknowledge();
  default:
    return false;
  }
}

static bool handle_request(void) {
  bool brings_data = !(request.type & DEVICE_TO_HOST) && request.length > 0;
  if (brings_data && request_name() != SET_LINE_CODING) return false;
  return handle_device_request() || handle_interface_request() || handle_endpoint_request();
}

void control_on_setup(const Request *received) {
  request = *received;
  reply_continues = false;
  if (handle_request()) return;
  pipe_halt(CONTROL_IN);
  pipe_halt(CONTROL_OUT);
}

void control_on_sent(void) {
  if (reply_continues) send_next_packet();
  // The status stage still goes to the old address (9.4.6).
  else if (request_name() == SET_ADDRESS) usb_set_address(request.value);
}

void control_on_received(uint32_t length) {
  if (request_name() != SET_LINE_CODING) return;
  if (length == sizeof line_coding) memcpy(line_coding, pipe_buffer(CONTROL_OUT), length);
  acknowledge();
}

void control_on_reset(void) { configure(0); }

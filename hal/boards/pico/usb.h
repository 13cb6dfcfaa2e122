// A USB CDC-ACM device in three parts: usb.c drives the controller, usb-control.c answers requests
// on endpoint 0, and usb-serial.c moves the line's bytes. All of it runs with the USB interrupt held
// off. Sections named here are those of the USB 2.0 specification.
#ifndef USB_H
#define USB_H

#include "rp2040.h"

#define USB_PACKET_SIZE 64

// The controller's 4 KiB of RAM. Its registers and our pipes' buffers lie in the first.
#define DPRAM 0x50100000

// One direction of an endpoint, numbered as the controller does: twice the endpoint, plus 1 for OUT.
typedef enum {
  CONTROL_IN = 0,
  CONTROL_OUT = 1,
  NOTIFY_IN = 2,
  DATA_IN = 4,
  DATA_OUT = 5,
  PIPE_COUNT
} Pipe;

#define ENDPOINT_ADDRESS(pipe) ((pipe) / 2 | ((pipe) & 1 ? 0 : 0x80))

typedef enum { ENDPOINT_BULK = 2, ENDPOINT_INTERRUPT = 3 } EndpointType;

typedef struct {
  uint8_t type, code;
  uint16_t value, index, length;
} Request;

void usb_set_address(uint32_t address);
// Opens or closes every pipe but endpoint 0's.
void usb_enable_pipes(bool enable);
// Ends any transfer or halt, and makes the next packet DATA0.
void pipe_restart(Pipe pipe);
void pipe_halt(Pipe pipe);
bool pipe_is_halted(Pipe pipe);
// True if the pipe is open and its buffer is ours.
bool pipe_is_ready(Pipe pipe);
uint8_t *pipe_buffer(Pipe pipe);
// Hands the buffer to the controller, with `length` bytes to send or room for as many.
void pipe_start(Pipe pipe, uint32_t length);
// Takes the data out of a packet that the host has not yet collected.
void pipe_withdraw(Pipe pipe);
// False while a bulk IN packet must not be started. serial_pump is called when that has passed.
bool usb_may_send_bulk(void);

void control_on_reset(void);
void control_on_setup(const Request *request);
void control_on_sent(void);
void control_on_received(uint32_t length);

void serial_on_received(uint32_t length);
void serial_hang_up(void);
void serial_pump(void);

// The descriptor of a GET_DESCRIPTOR request's `value`, or null.
const uint8_t *usb_descriptor(uint32_t value, uint32_t *length);

#endif

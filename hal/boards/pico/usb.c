// The RP2040's USB controller as a device, with one buffer for each pipe. It never uses EP_ABORT,
// which chips before B2 cannot recover from (erratum RP2040-E2).
#include "usb.h"

#include <string.h>

#define DPRAM_REGISTERS_SIZE 0x100
#define ENDPOINT_CONTROL(pipe) REGISTER(DPRAM + 4 * (pipe))
#define BUFFER_CONTROL(pipe) REGISTER(DPRAM + 0x80 + 4 * (pipe))
// Both directions of endpoint 0 share a fixed buffer. The others may lie from 0x180 on.
#define BUFFER_OFFSET(pipe) ((pipe) <= CONTROL_OUT ? 0x100 : 0x100 + USB_PACKET_SIZE * (pipe))

#define ADDR_ENDP REGISTER(0x50110000)
#define MAIN_CTRL REGISTER(0x50110040)
#define SOF_RD REGISTER(0x50110048)
#define SIE_CTRL REGISTER(0x5011004c)
#define SIE_STATUS REGISTER(0x50110050)
#define BUFF_STATUS REGISTER(0x50110058)
#define EP_STALL_ARM REGISTER(0x50110068)
#define USB_MUXING REGISTER(0x50110074)
#define USB_PWR REGISTER(0x50110078)
#define INTE REGISTER(0x50110090)
#define INTS REGISTER(0x50110098)
#define USBCTRL_IRQ 5

#define ENDPOINT_ENABLE (1u << 31)
#define INTERRUPT_PER_BUFFER (1u << 29)
#define ENDPOINT_TYPE(type) ((uint32_t)(type) << 26)

enum {
  BUFFER_LENGTH = 0x3ff,
  BUFFER_AVAILABLE = 1 << 10,
  BUFFER_STALL = 1 << 11,
  BUFFER_DATA1 = 1 << 13,
  BUFFER_FULL = 1 << 15,
};
enum { CONTROLLER_EN = 1, PULLUP_EN = 1 << 16 };
enum { MUX_TO_PHY = 1 << 0, MUX_SOFTCON = 1 << 3 };
enum { VBUS_DETECT = 1 << 2, VBUS_DETECT_OVERRIDE_EN = 1 << 3 };
enum { STATUS_SETUP = 1 << 17, STATUS_BUS_RESET = 1 << 19 };
enum { INT_BUFFERS = 1 << 4, INT_BUS_RESET = 1 << 12, INT_SETUP = 1 << 16, INT_SOF = 1 << 17 };

// Erratum RP2040-E15: behind some hosts, a bulk IN packet that is started in the last 200 us of a
// frame can hang the controller. So frames are timed, but only while data flows, because their
// interrupts would disturb the program. TinyUSB stops at 800 us. We stop earlier, since misses in
// the flash cache delay both our timing of the frame and the packet.
#define SAFE_MICROSECONDS 750
#define FRAMES_TO_WATCH 100
#define FRAME_NUMBERS 2048
#define LONGEST_FRAME_MICROSECONDS 1001

// A restart resets only the core, so the pull-up stays on until board_start resets the controller.
// A host that missed the gap would go on using the address that we have forgotten.
#define DETACHED_MICROSECONDS 5000

// A bit for each pipe.
static uint32_t open_pipes, busy_pipes, halted_pipes, next_is_data1;
static uint32_t frames_to_watch, frame_started, frame_number;
static bool frame_is_timed;
// A real host starts frames well before its first request. The one in rp2040js never does.
static bool host_sends_frames;

void usb_set_address(uint32_t address) { ADDR_ENDP = address; }

void pipe_restart(Pipe pipe) {
  uint32_t others = ~(1u << pipe);
  BUFFER_CONTROL(pipe) = 0;
  CLEAR_BITS(BUFF_STATUS, 1u << pipe);
  busy_pipes &= others;
  halted_pipes &= others;
  next_is_data1 &= others;
}

static void enable_pipe(Pipe pipe, EndpointType type, bool enable) {
  uint32_t control = ENDPOINT_ENABLE | INTERRUPT_PER_BUFFER | ENDPOINT_TYPE(type);
  pipe_restart(pipe);
  ENDPOINT_CONTROL(pipe) = enable ? control | BUFFER_OFFSET(pipe) : 0;
  open_pipes = (open_pipes & ~(1u << pipe)) | (uint32_t)enable << pipe;
}

void usb_enable_pipes(bool enable) {
  enable_pipe(NOTIFY_IN, ENDPOINT_INTERRUPT, enable);
  enable_pipe(DATA_IN, ENDPOINT_BULK, enable);
  enable_pipe(DATA_OUT, ENDPOINT_BULK, enable);
}

void pipe_halt(Pipe pipe) {
  // Endpoint 0 also needs this bit, which the next SETUP packet clears.
  if (pipe <= CONTROL_OUT) SET_BITS(EP_STALL_ARM, 1u << pipe);
  BUFFER_CONTROL(pipe) = BUFFER_STALL;
  halted_pipes |= 1u << pipe;
}

bool pipe_is_halted(Pipe pipe) { return halted_pipes >> pipe & 1; }

bool pipe_is_ready(Pipe pipe) { return (open_pipes & ~(busy_pipes | halted_pipes)) >> pipe & 1; }

uint8_t *pipe_buffer(Pipe pipe) { return (uint8_t *)DPRAM + BUFFER_OFFSET(pipe); }

void pipe_start(Pipe pipe, uint32_t length) {
  uint32_t control = length | (pipe & 1 ? 0 : BUFFER_FULL);
  if (next_is_data1 >> pipe & 1) control |= BUFFER_DATA1;
  next_is_data1 ^= 1u << pipe;
  busy_pipes |= 1u << pipe;
  // The controller reads this word on its own clock, so the rest must have settled, for three of
  // our cycles or more, before it can see AVAILABLE.
  BUFFER_CONTROL(pipe) = control;
  __asm__ volatile("nop; nop; nop; nop; nop; nop" ::: "memory");
  BUFFER_CONTROL(pipe) = control | BUFFER_AVAILABLE;
}

// Should the packet leave between the read and the write, an empty one follows with the same
// toggle, and the host drops that as a repeat.
void pipe_withdraw(Pipe pipe) {
  uint32_t control = BUFFER_CONTROL(pipe);
  if (control & BUFFER_AVAILABLE) BUFFER_CONTROL(pipe) = control & ~BUFFER_LENGTH;
}

static void watch_frames(void) {
  if (frames_to_watch == 0) {
    // Reading the frame number forgets a start of frame that is long past.
    (void)SOF_RD;
    frame_is_timed = false;
    SET_BITS(INTE, INT_SOF);
  }
  frames_to_watch = FRAMES_TO_WATCH;
}

bool usb_may_send_bulk(void) {
  watch_frames();
  if (!host_sends_frames) return true;
  return frame_is_timed && MICROSECONDS - frame_started < SAFE_MICROSECONDS;
}

static void on_frame(void) {
  uint32_t number = SOF_RD, now = MICROSECONDS;
  // This handler may be late, but a frame never is. So the earlier frames bound this one's start.
  uint32_t frames = (number - frame_number) % FRAME_NUMBERS;
  uint32_t due = frame_started + frames * LONGEST_FRAME_MICROSECONDS;
  bool is_late = frame_is_timed && now - due < LONGEST_FRAME_MICROSECONDS;
  frame_started = is_late ? due : now;
  frame_number = number;
  frame_is_timed = true;
  host_sends_frames = true;
  if (--frames_to_watch == 0) CLEAR_BITS(INTE, INT_SOF);
}

static void on_buffer(Pipe pipe) {
  uint32_t control = BUFFER_CONTROL(pipe);
  if (!(busy_pipes >> pipe & 1) || control & BUFFER_AVAILABLE) return;
  busy_pipes &= ~(1u << pipe);
  if (pipe == CONTROL_IN) control_on_sent();
  if (pipe == CONTROL_OUT) control_on_received(control & BUFFER_LENGTH);
  if (pipe == DATA_OUT) {
    // By the time of the reply, the frames' timing is known.
    watch_frames();
    serial_on_received(control & BUFFER_LENGTH);
  }
}

static void on_setup(void) {
  Request request;
  // Cleared first, so that a packet which overwrites this one is seen too.
  CLEAR_BITS(SIE_STATUS, STATUS_SETUP);
  memcpy(&request, (const void *)DPRAM, sizeof request);
  // A SETUP packet ends the transfer before it. Both stages that follow start with DATA1 (8.5.3).
  pipe_restart(CONTROL_IN);
  pipe_restart(CONTROL_OUT);
  next_is_data1 |= 1u << CONTROL_IN | 1u << CONTROL_OUT;
  control_on_setup(&request);
}

static void on_bus_reset(void) {
  CLEAR_BITS(SIE_STATUS, STATUS_BUS_RESET);
  pipe_restart(CONTROL_IN);
  pipe_restart(CONTROL_OUT);
  usb_set_address(0);
  watch_frames();
  control_on_reset();
}

// If the handler is late, several things are pending, and this is the order in which they happened.
static void on_interrupt(void) {
  uint32_t causes = INTS;
  if (causes & INT_SOF) on_frame();
  if (causes & INT_BUFFERS) {
    uint32_t done = BUFF_STATUS;
    CLEAR_BITS(BUFF_STATUS, done);
    for (Pipe pipe = CONTROL_IN; pipe < PIPE_COUNT; pipe++) {
      if (done >> pipe & 1) on_buffer(pipe);
    }
  }
  if (causes & INT_BUS_RESET) on_bus_reset();
  if (causes & INT_SETUP) on_setup();
  serial_pump();
}

void usb_start(void) {
  memset((void *)DPRAM, 0, DPRAM_REGISTERS_SIZE);
  USB_MUXING = MUX_TO_PHY | MUX_SOFTCON;
  // A Pico does not wire VBUS to the controller.
  USB_PWR = VBUS_DETECT | VBUS_DETECT_OVERRIDE_EN;
  MAIN_CTRL = CONTROLLER_EN;
  SIE_CTRL = INTERRUPT_PER_BUFFER;
  INTE = INT_BUFFERS | INT_BUS_RESET | INT_SETUP;
  irq_attach(USBCTRL_IRQ, on_interrupt);
  for (uint32_t start = MICROSECONDS; MICROSECONDS - start < DETACHED_MICROSECONDS;) continue;
  SET_BITS(SIE_CTRL, PULLUP_EN);
}

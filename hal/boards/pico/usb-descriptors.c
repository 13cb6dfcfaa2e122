// A plain CDC-ACM device, for which Linux, macOS and Windows 10 need no driver.
#include <stddef.h>

#include "usb.h"

// Raspberry Pi's IDs for a serial port on an RP2040. The strings tell ours from others.
#define VENDOR 0x2e8a
#define PRODUCT 0x000a
#define US_ENGLISH 0x0409

#define WORD(value) (value) & 0xff, (value) >> 8

enum { DEVICE = 1, CONFIGURATION, STRING, INTERFACE, ENDPOINT };
enum { ASSOCIATION = 11, CLASS_INTERFACE = 0x24 };
enum { CLASS_CDC = 2, SUBCLASS_ACM = 2, CLASS_CDC_DATA = 10 };
enum { STRING_LANGUAGES, STRING_MANUFACTURER, STRING_PRODUCT, STRING_SERIAL_NUMBER };

// clang-format off
// The class says "see the interface association", by which Windows finds its serial driver.
static const uint8_t device[] = {
  18, DEVICE, WORD(0x0200), 0xef, 2, 1, USB_PACKET_SIZE,
  WORD(VENDOR), WORD(PRODUCT), WORD(0x0100),
  STRING_MANUFACTURER, STRING_PRODUCT, STRING_SERIAL_NUMBER, 1,
};

#define CONFIGURATION_SIZE 75

static const uint8_t configuration[] = {
  // Two interfaces, and 100 mA from the bus.
  9, CONFIGURATION, WORD(CONFIGURATION_SIZE), 2, 1, 0, 0x80, 100 / 2,
  8, ASSOCIATION, 0, 2, CLASS_CDC, SUBCLASS_ACM, 0, 0,

  // Protocol 0, since one that claims AT commands invites modem managers to send some.
  9, INTERFACE, 0, 0, 1, CLASS_CDC, SUBCLASS_ACM, 0, 0,
  5, CLASS_INTERFACE, 0x00, WORD(0x0110), // Header: CDC 1.10.
  5, CLASS_INTERFACE, 0x01, 0, 1,         // Call management: none.
  4, CLASS_INTERFACE, 0x02, 0x02,         // ACM: line coding and control lines.
  5, CLASS_INTERFACE, 0x06, 0, 1,         // Union: interface 0 controls interface 1.
  7, ENDPOINT, ENDPOINT_ADDRESS(NOTIFY_IN), ENDPOINT_INTERRUPT, WORD(16), 255,

  9, INTERFACE, 1, 0, 2, CLASS_CDC_DATA, 0, 0, 0,
  7, ENDPOINT, ENDPOINT_ADDRESS(DATA_OUT), ENDPOINT_BULK, WORD(USB_PACKET_SIZE), 0,
  7, ENDPOINT, ENDPOINT_ADDRESS(DATA_IN), ENDPOINT_BULK, WORD(USB_PACKET_SIZE), 0,
};
// clang-format on

_Static_assert(sizeof configuration == CONFIGURATION_SIZE, "wTotalLength is wrong.");

static const uint8_t languages[] = {4, STRING, WORD(US_ENGLISH)};

// The length and type take the room that the literal's final zero was counted for.
#define STRING_DESCRIPTOR(name, literal)                                                           \
  static const struct {                                                                            \
    uint8_t length, type;                                                                          \
    uint16_t text[sizeof(literal) / 2];                                                            \
  } name = {sizeof(literal), STRING, literal}

STRING_DESCRIPTOR(manufacturer, u"xs-gdbstub");
STRING_DESCRIPTOR(product, u"xs-gdbstub on Raspberry Pi Pico");

// The flash's ID in upper-case hex, so a board has the same number as under pico-sdk's firmware.
static const uint8_t *serial_number(void) {
  static uint8_t descriptor[2 + 4 * sizeof flash_unique_id] = {sizeof descriptor, STRING};
  for (uint32_t digit = 0; digit < 2 * sizeof flash_unique_id; digit++) {
    uint8_t byte = flash_unique_id[digit / 2];
    descriptor[2 + 2 * digit] = "0123456789ABCDEF"[digit % 2 ? byte & 15 : byte >> 4];
  }
  return descriptor;
}

static const uint8_t *find(uint32_t value) {
  switch (value) {
  case DEVICE << 8:
    return device;
  case CONFIGURATION << 8:
    return configuration;
  case STRING << 8 | STRING_LANGUAGES:
    return languages;
  case STRING << 8 | STRING_MANUFACTURER:
    return (const uint8_t *)&manufacturer;
  case STRING << 8 | STRING_PRODUCT:
    return (const uint8_t *)&product;
  case STRING << 8 | STRING_SERIAL_NUMBER:
    return serial_number();
  default:
    // A device qualifier among them, which a full-speed device must refuse (9.6.2).
    return NULL;
  }
}

const uint8_t *usb_descriptor(uint32_t value, uint32_t *length) {
  const uint8_t *descriptor = find(value);
  if (descriptor) *length = descriptor == configuration ? sizeof configuration : descriptor[0];
  return descriptor;
}

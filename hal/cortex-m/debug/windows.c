#include "windows.h"

#include <stddef.h>

// A replaced window's address is not used again at once, so that gdb gets an error for it.
#define GENERATIONS 5
#define MOST_PINNED (WINDOW_COUNT / 4)

static Window windows[WINDOW_COUNT];
static uint16_t clock;

static void touch(Window *window) {
  clock++;
  // Halving the times keeps their order.
  if (clock == UINT16_MAX) {
    for (int index = 0; index < WINDOW_COUNT; index++) windows[index].last_use /= 2;
    clock = UINT16_MAX / 2 + 1;
  }
  window->last_use = clock;
}

static uint32_t worth(const Window *window) { return window->is_pinned << 16 | window->last_use; }

uint32_t window_open(uint32_t origin, WindowKind kind, uint32_t hash) {
  Window *window = windows, *spare = windows, *end = windows + WINDOW_COUNT;
  for (; window < end; window++) {
    if (window->origin == origin && window->kind == kind && window->hash == hash) break;
    if (worth(window) < worth(spare)) spare = window;
  }
  if (window == end) {
    window = spare;
    *window =
        (Window){origin, hash, .kind = kind, .generation = (window->generation + 1) % GENERATIONS};
  }
  touch(window);
  return WINDOWS_ADDRESS + (window->generation * WINDOW_COUNT + (window - windows)) * WINDOW_SIZE;
}

Window *window_at(uint32_t address) {
  uint32_t number = (address - WINDOWS_ADDRESS) / WINDOW_SIZE;
  Window *window = &windows[number % WINDOW_COUNT];
  if (!window->origin || window->generation != number / WINDOW_COUNT) return NULL;
  touch(window);
  return window;
}

uint32_t windows_pin(uint32_t address) {
  // gdb removes its watchpoints at every stop, so nothing says when a pin is of no more use.
  int pinned = 0;
  for (int index = 0; index < WINDOW_COUNT; index++) pinned += windows[index].is_pinned;
  for (int index = 0; pinned > MOST_PINNED && index < WINDOW_COUNT; index++) {
    windows[index].is_pinned = false;
  }

  for (int links = 0; address >= WINDOWS_ADDRESS; links++) {
    Window *window = window_at(address);
    if (!window || links == WINDOW_COUNT) return 0;
    window->is_pinned = true;
    address = window->origin;
  }
  return address;
}

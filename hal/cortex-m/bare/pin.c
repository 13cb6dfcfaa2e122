// The native side of the app's `Pin`.
#include "board.h"
#include "natives.h"

void xs_pin_mode(txMachine *the) {
  board_pin_mode(integer_argument(the, 0), integer_argument(the, 1));
}

void xs_pin_write(txMachine *the) {
  board_pin_write(integer_argument(the, 0), integer_argument(the, 1));
}

void xs_pin_read(txMachine *the) { return_boolean(the, board_pin_read(integer_argument(the, 0))); }

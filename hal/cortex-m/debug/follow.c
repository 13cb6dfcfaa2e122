#include "follow.h"

#include "control.h"
#include "main.h"
#include "natives.h"

static enum { NOT_FOLLOWED, FOLLOWED, FOLLOWED_TO_END } state;

bool follow_app_is_alone;

void xs_app_follow(txMachine *the) { state = FOLLOWED; }
void xs_app_follow_to_end(txMachine *the) { state = FOLLOWED_TO_END; }
void xs_app_is_followed(txMachine *the) { return_boolean(the, state != NOT_FOLLOWED); }

void follow_end(void) { state = NOT_FOLLOWED; }

// gdb would wait for ever for an app that has ended. Our own client knows the end as a stop with no
// frames that it did not ask for.
bool app_on_idle(void) {
  bool stops = state == NOT_FOLLOWED ? follow_app_is_alone : state == FOLLOWED_TO_END;
  if (!stops || !control_is_awaited || app_has_more_to_do()) return false;
  control_request_stop(state == NOT_FOLLOWED ? STOP_END : STOP_STEP);
  if (state == FOLLOWED_TO_END) state = FOLLOWED;
  return true;
}

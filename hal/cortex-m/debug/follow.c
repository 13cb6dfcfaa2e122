#include "follow.h"

#include "control.h"
#include "main.h"
#include "natives.h"

static enum { NOT_FOLLOWED, FOLLOWED, FOLLOWED_TO_END } state;

void xs_app_follow(txMachine *the) { state = FOLLOWED; }
void xs_app_follow_to_end(txMachine *the) { state = FOLLOWED_TO_END; }
void xs_app_is_followed(txMachine *the) { return_boolean(the, state != NOT_FOLLOWED); }

void follow_end(void) { state = NOT_FOLLOWED; }

// The client knows the app's end as a stop with no frames that it did not ask for.
bool app_on_idle(void) {
  if (state != FOLLOWED_TO_END || !control_is_awaited || app_has_more_to_do()) return false;
  state = FOLLOWED;
  control_request_stop(STOP_STEP);
  return true;
}

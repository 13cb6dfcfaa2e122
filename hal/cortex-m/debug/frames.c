#include "frames.h"

#include "hooks.h"

#define MOST_SAVED_VARIABLES 128

View view;
txSlot *frames_floor;

// An object with a slot for each module, whose ID is the module's number.
static txSlot modules;

Frame frame_from(txSlot *frame, txSlot *scope) {
  for (; frame && frame != frames_floor; frame = frame->next) {
    uint32_t statement = frame->flag & XS_C_FLAG ? 0 : STATEMENT_OF(mxFrameToEnvironment(frame));
    if (statement && statement < app_statement_count) return (Frame){statement, frame, scope, NULL};
    scope = frame->value.frame.scope;
  }
  return (Frame){0};
}

// In a snapshot, each frame is an internal slot with its statement, and then its variables.
Frame frame_from_saved(txSlot *slot) {
  while (slot && !(slot->flag & XS_INTERNAL_FLAG)) slot = slot->next;
  return (Frame){.statement = slot ? slot->value.integer : 0, .saved = slot};
}

Frame frame_caller(Frame frame) {
  if (frame.saved) return frame_from_saved(frame.saved->next);
  return frame.frame ? frame_from(frame.frame->next, frame.frame->value.frame.scope) : frame;
}

txSlot *frame_instance(Frame frame) {
  return frame.frame ? INSTANCE_OF(mxFrameToEnvironment(frame.frame)) : NULL;
}

static txSlot *this_of(Frame frame) { return frame.frame + 4; }

static txSlot *find_in_list(txSlot *slot, txID id) {
  for (; slot && !(slot->flag & XS_INTERNAL_FLAG); slot = slot->next) {
    if (slot->ID == id) return slot;
  }
  return NULL;
}

txSlot *frame_variable(txMachine *the, Frame frame, const char *name) {
  txID id = strcmp(name, "this") == 0 ? mxID(_this) : fxFindName(the, (txString)name);
  if (id == XS_NO_ID) return NULL;
  if (frame.saved) return find_in_list(frame.saved->next, id);
  if (id == mxID(_this)) return this_of(frame);
  for (txSlot *slot = frame.scope; slot < mxFrameToEnvironment(frame.frame); slot++) {
    if (slot->ID == id) return slot;
  }
  return NULL;
}

static txSlot *save_variable(txMachine *the, txSlot *last, txSlot *variable, txID id) {
  if (variable->kind == XS_CLOSURE_KIND) variable = variable->value.closure;
  return fxNextSlotProperty(the, last, variable, id, XS_NO_FLAG);
}

void frames_save(txMachine *the, txSlot *last) {
  int room = MOST_SAVED_VARIABLES;
  for (Frame frame = frame_from(the->frame, the->scope); frame.statement;
       frame = frame_caller(frame)) {
    last = fxNextIntegerProperty(the, last, frame.statement, XS_NO_ID, XS_INTERNAL_FLAG);
    if (room > 0) last = save_variable(the, last, this_of(frame), mxID(_this));
    for (txSlot *slot = frame.scope; slot < mxFrameToEnvironment(frame.frame) && room > 0; slot++) {
      if (slot->ID == XS_NO_ID) continue;
      last = save_variable(the, last, slot, slot->ID);
      room--;
    }
  }
}

Frame view_frame(int depth) {
  if (depth > view.depth || depth <= view.base) return (Frame){0};
  Frame frame = view.top;
  int steps = depth == view.depth ? 0 : view.depth - depth + view.hidden;
  for (; steps > 0; steps--) frame = frame_caller(frame);
  return frame;
}

uint32_t view_return_address(int depth) {
  uint32_t statement = view_frame(depth - 1).statement;
  return address_of(statement ? statement : view.outside, AT_RETURN);
}

void modules_keep(txMachine *the, uint32_t module, txSlot *closure) {
  if (modules.kind == XS_UNDEFINED_KIND) fxRemember(the, &modules);
  if (modules.kind != XS_REFERENCE_KIND) {
    modules.value.reference = fxNewInstance(the);
    modules.kind = XS_REFERENCE_KIND;
    mxPop();
  }
  txSlot *variables = mxFunctionInstanceCode(closure->value.reference)->value.code.closures;
  if (!variables) return;
  txSlot reference = {.kind = XS_REFERENCE_KIND, .value.reference = variables};
  fxNextSlotProperty(the, fxLastProperty(the, modules.value.reference), &reference, module,
                     XS_NO_FLAG);
}

void modules_drop(void) {
  if (modules.kind == XS_REFERENCE_KIND) modules.kind = XS_NULL_KIND;
}

txSlot *module_variable(txMachine *the, uint32_t module, const char *name) {
  if (modules.kind != XS_REFERENCE_KIND) return NULL;
  txSlot *kept = find_in_list(modules.value.reference->next, module);
  txID id = fxFindName(the, (txString)name);
  // The first slot of a closure's environment is not a variable.
  return kept && id != XS_NO_ID ? find_in_list(kept->value.reference->next->next, id) : NULL;
}

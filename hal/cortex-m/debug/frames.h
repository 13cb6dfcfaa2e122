// The app's stack as gdb sees it: the frames that have run a statement, live or saved.
#ifndef FRAMES_H
#define FRAMES_H

#include "values.h"

typedef struct {
  uint32_t statement; // 0 past the outermost frame.
  txSlot *frame, *scope; // A live frame, and the newest of its variables.
  txSlot *saved; // Or else where a snapshot has it.
} Frame;

// XS's frames from this one outwards are left out.
extern txSlot *frames_floor;

// The first of the app's frames from one of XS's outwards.
Frame frame_from(txSlot *frame, txSlot *scope);
Frame frame_caller(Frame frame);
// The generator or async call that a live frame runs, or a null pointer.
txSlot *frame_instance(Frame frame);
// The slot of a variable or of `this`, or a null pointer.
txSlot *frame_variable(txMachine *the, Frame frame, const char *name);

// Copies the live frames, with as many of their variables as is reasonable, to new slots that
// follow `last`. Unlike all else here this allocates, as part of the app's throw.
void frames_save(txMachine *the, txSlot *last);
Frame frame_from_saved(txSlot *first);

// What gdb is shown. A frame's depth fixes its address: the outermost one's is `base` + 1.
typedef struct {
  uint32_t pc;
  Frame top;
  int depth, base;
  int hidden; // How many frames are left out, just outside the top one.
  uint32_t outside; // The statement that the outermost frame returns to. EVENT_LOOP is 0.
  uint32_t handler; // If this is set, the unwind hook lies on top, with this argument.
  txSlot *result; // What `returned_from` has just returned.
  const AppFunction *returned_from;
} View;

extern View view;

Frame view_frame(int depth);
// Where the frame at this depth returns to.
uint32_t view_return_address(int depth);

// Each module hands over a closure of its variables, which would otherwise end with its code.
void modules_keep(txMachine *the, uint32_t module, txSlot *closure);
void modules_drop(void);
txSlot *module_variable(txMachine *the, uint32_t module, const char *name);

#endif

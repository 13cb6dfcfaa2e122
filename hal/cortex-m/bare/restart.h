#ifndef RESTART_H
#define RESTART_H

// Call this when a debugger has sent something or left. It may no longer wait for the program.
void restart_forget_client(void);

#endif

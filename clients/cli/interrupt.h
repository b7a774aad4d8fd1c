/* Ctrl-C and SIGTERM. They end the command at once, except while it has something to wind up. */
#pragma once

#include <stdbool.h>

/* The longest that a loop waits before it looks for an interrupt again. */
#define INTERRUPT_CHECK_MS 100

/* From now on the first such signal is only noted. A second ends the command at once. */
void interrupt_defer(void);
bool interrupt_pending(void);

/* Dies of the noted signal, if there is one, so that a calling script stops too. */
void interrupt_honour(void);

/* Ctrl-C and SIGTERM. They end the command at once, unless it has results to save first. */
#pragma once

#include <stdbool.h>

/* The longest that a loop waits before it looks for an interrupt again. */
#define INTERRUPT_CHECK_MS 100

/* After this call the first such signal is only recorded. A second ends the command at once. */
void interrupt_defer(void);
bool interrupt_pending(void);

/* Raises the recorded signal, if there is one, so that a calling script stops too. */
void interrupt_reraise(void);

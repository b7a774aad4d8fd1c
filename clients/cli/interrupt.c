#include "cli/interrupt.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t received;

static void record_signal(int number)
{
    received = number;
}

void interrupt_defer(void)
{
    struct sigaction action = {.sa_handler = record_signal, .sa_flags = SA_RESTART | SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

bool interrupt_pending(void)
{
    return received;
}

void interrupt_reraise(void)
{
    if (received)
        raise(received);
}

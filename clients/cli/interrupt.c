#include "cli/interrupt.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t noted;

static void note(int number)
{
    noted = number;
}

static void defer(int number)
{
    struct sigaction action = {.sa_handler = note, .sa_flags = SA_RESTART | SA_RESETHAND};
    sigaction(number, &action, NULL);
}

void interrupt_defer(void)
{
    defer(SIGINT);
    defer(SIGTERM);
}

bool interrupt_pending(void)
{
    return noted;
}

void interrupt_reraise(void)
{
    if (noted)
        raise(noted);
}

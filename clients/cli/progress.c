#include "cli/progress.h"

#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define REDRAW_SECONDS 0.2
#define ERASE_LINE     "\r\033[K"

enum {
    BAR_COLUMNS = 20,
    ASSUMED_COLUMNS = 80,
};

static bool shown; /* shared by all bars, since there is one terminal */

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

static size_t terminal_columns(void)
{
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col
                                                                       : ASSUMED_COLUMNS;
}

ProgressLine progress_start(bool wanted)
{
    const char *terminal = getenv("TERM");
    bool dumb = terminal && strcmp(terminal, "dumb") == 0;
    return (ProgressLine){.enabled = wanted && !dumb && isatty(STDERR_FILENO),
                          .next_draw = now() + REDRAW_SECONDS};
}

void progress_update(ProgressLine *progress, double fraction, const char *format, ...)
{
    if (!progress->enabled || now() < progress->next_draw)
        return;
    char line[256] = "[";
    for (int column = 0; column < BAR_COLUMNS; column++)
        line[1 + column] = column + 0.5 < fraction * BAR_COLUMNS ? '#' : '-';
    char *text = stpcpy(line + 1 + BAR_COLUMNS, "] ");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, line + sizeof line - text, format, arguments);
    va_end(arguments);

    /* A line that wraps could not be erased. */
    size_t columns = terminal_columns();
    if (columns <= sizeof line)
        line[columns - 1] = '\0';
    fputs(ERASE_LINE, stderr);
    put_plain(line, stderr);
    fflush(stderr);
    shown = true;
    progress->next_draw = now() + REDRAW_SECONDS;
}

void progress_erase(void)
{
    if (shown) {
        fputs(ERASE_LINE, stderr);
        fflush(stderr);
    }
    shown = false;
}

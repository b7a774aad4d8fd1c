#include "cli/report.h"

#include <stdarg.h>
#include <string.h>

#include "cli/progress.h"

static _Noreturn void run_out_of_memory(void)
{
    fputs("throng: out of memory\n", stderr);
    exit(EXIT_FAILURE);
}

static void say(const char *lead, const char *format, va_list arguments)
{
    char message[2048];
    vsnprintf(message, sizeof message, format, arguments);
    progress_erase();
    fputs(lead, stderr);
    put_plain(message, stderr);
    fputc('\n', stderr);
}

bool fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("throng: ", format, arguments);
    va_end(arguments);
    return false;
}

void warning(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("throng: warning: ", format, arguments);
    va_end(arguments);
}

void put_plain(const char *text, FILE *file)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool c1_control = at[0] == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0;
        at += c1_control;
        fputc(c1_control || *at < ' ' || *at == 0x7F ? '?' : *at, file);
    }
}

void *grow(void *items, size_t count, size_t new_count, size_t size)
{
    char *grown = reallocarray(items, new_count ? new_count : 1, size);
    if (!grown)
        run_out_of_memory();
    if (new_count > count)
        memset(grown + count * size, 0, (new_count - count) * size);
    return grown;
}

void *make_room(void *items, size_t *capacity, size_t wanted, size_t size)
{
    if (items && wanted <= *capacity)
        return items;
    size_t before = *capacity;
    *capacity = wanted + wanted / 2 + 2;
    return grow(items, before, *capacity, size);
}

char *format_text(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        run_out_of_memory();
    return text;
}

const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

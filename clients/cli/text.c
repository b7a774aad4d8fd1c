#include "cli/text.h"

char *format_text(const char *format, ...)
{
    return FORMAT_ARGUMENTS(format);
}

void join_text(char **text, const char *separator, const char *format, ...)
{
    char *before = *text, *item = FORMAT_ARGUMENTS(format);
    *text = format_text("%s%s%s", before, *before ? separator : "", item);
    free(before);
    free(item);
}

const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

void put_plain(const char *text, FILE *file)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool c1_control = at[0] == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0;
        at += c1_control;
        fputc(c1_control || *at < ' ' || *at == 0x7F ? '?' : *at, file);
    }
}

void print_line(FILE *file, const char *format, ...)
{
    char *line = FORMAT_ARGUMENTS(format);
    put_plain(line, file);
    fputc('\n', file);
    free(line);
}

void text_list_free(TextList *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (TextList){0};
}

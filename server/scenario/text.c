/* Decodes and cuts up text. Even UTF-8 goes through iconv, which is how bad bytes are found. */
#include "scenario/text.h"

#include <ctype.h>
#include <iconv.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

enum {
    DECLARATION_REACH = 4096, /* bytes searched for an XML declaration */
    UTF8_GROWTH = 3,          /* the most bytes of UTF-8 that one byte of input gives */
    EXCERPT_BYTES = 40,
    NAME_BYTES = 64,
};

static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";
static const char NO_BREAK_SPACE[] = "\xC2\xA0";

/* Every format here opens with an ASCII character, whose NULs show the width and order. */
static const char *wide_encoding(const unsigned char *bytes, size_t size)
{
    if (size < 4)
        return NULL;
    if (!bytes[0] && !bytes[1] && bytes[3])
        return "UTF-32BE";
    if (bytes[0] && !bytes[2] && !bytes[3])
        return "UTF-32LE";
    if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]))
        return "UTF-16BE";
    if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]))
        return "UTF-16LE";
    return NULL;
}

/* A file that declares Unicode but reads as single bytes was saved again: ignore its claim. */
static bool declared_encoding(const char *bytes, size_t size, char name[static NAME_BYTES])
{
    char head[DECLARATION_REACH] = {0};
    memcpy(head, bytes, size < sizeof head ? size : sizeof head - 1);
    char *start = strstr(head, "<?xml");
    char *end = start ? strstr(start, "?>") : NULL;
    if (!end || strncmp(head, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
        return false;
    *end = '\0';
    const char *field = strstr(start, "encoding");
    return field && sscanf(field, "encoding%*[ =\"']%63[A-Za-z0-9_.-]", name) == 1 &&
           strncasecmp(name, "UTF", 3) != 0;
}

static bool convert(Text *text, const char *encoding, const void *content, size_t size)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)content, *out = text->chars;
    size_t room = size * UTF8_GROWTH;
    bool whole = iconv(converter, &in, &size, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *out = '\0';
    text->size = (size_t)(out - text->chars);
    return whole && strlen(text->chars) == text->size;
}

/* Makes line ends LF and no-break spaces plain, and drops byte-order marks and a final Ctrl-Z
 * from DOS tools. */
static void normalise(Text *text)
{
    const char *in = text->chars;
    char *out = text->chars;
    while (strncmp(in, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
        in += strlen(BYTE_ORDER_MARK);
    for (; *in && !(in[0] == '\x1A' && !in[1]); in++) {
        if (in[0] == NO_BREAK_SPACE[0] && in[1] == NO_BREAK_SPACE[1]) {
            *out++ = ' ';
            in++;
        } else if (*in != '\r') {
            *out++ = *in;
        } else if (in[1] != '\n') {
            *out++ = '\n';
        }
    }
    *out = '\0';
    text->size = (size_t)(out - text->chars);
}

bool text_decode(Text *text, const void *content, size_t size, Error *error)
{
    *text = (Text){.chars = NEW(char, size *UTF8_GROWTH + 1)};
    char declared[NAME_BYTES];
    const char *encoding = wide_encoding(content, size);
    if (!encoding && size > 0 && declared_encoding(content, size, declared))
        encoding = declared;

    bool decoded = size == 0 || convert(text, encoding ? encoding : "UTF-8", content, size);
    if (!decoded && !encoding)
        decoded = text->guessed = convert(text, "WINDOWS-1252", content, size);
    if (!decoded) {
        free(text->chars);
        *text = (Text){0};
        return error_set(error, ERROR_INVALID, "it is not text in %s",
                         encoding ? encoding : "UTF-8 or UTF-16");
    }
    normalise(text);
    return true;
}

char *text_trim(char *chars)
{
    while (isspace((unsigned char)*chars))
        chars++;
    size_t end = strlen(chars);
    while (end > 0 && isspace((unsigned char)chars[end - 1]))
        end--;
    chars[end] = '\0';
    return chars;
}

char *text_next_line(char **rest)
{
    char *line = strsep(rest, "\n");
    return line ? text_trim(line) : NULL;
}

char *lines_next(TextLines *lines)
{
    for (char *line; (line = text_next_line(&lines->rest));) {
        lines->number++;
        if (*line)
            return line;
    }
    return NULL;
}

int text_excerpt(const char *chars)
{
    size_t length = strnlen(chars, EXCERPT_BYTES);
    while (length > 0 && (chars[length] & 0xC0) == 0x80)
        length--;
    return (int)length;
}

bool text_to_number(const char *chars, double *number, Error *error)
{
    char *end;
    *number = strtod(chars, &end);
    if (end != chars && !*end && isfinite(*number))
        return true;
    *number = 0;
    return error_set(error, ERROR_INVALID, "\"%.*s\" is not a finite number%s", text_excerpt(chars),
                     chars, *end == ',' ? "; write a decimal point, and no commas" : "");
}

/* Levenshtein's distance, ignoring case. `b` is shorter than NAME_BYTES. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t row[NAME_BYTES], length = strlen(b);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (size_t i = 0; a[i]; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < length; j++) {
            bool differ = tolower((unsigned char)a[i]) != tolower((unsigned char)b[j]);
            size_t best = MIN(diagonal + differ, MIN(row[j], row[j + 1]) + 1);
            diagonal = row[j + 1];
            row[j + 1] = best;
        }
    }
    return row[length];
}

void nearest_offer(Nearest *nearest, const char *candidate)
{
    size_t typed = strlen(nearest->typed), length = strlen(candidate);
    if (typed >= NAME_BYTES || length >= NAME_BYTES)
        return;
    size_t edits = edit_distance(nearest->typed, candidate);
    bool begins_it = typed >= 3 && strncasecmp(nearest->typed, candidate, typed) == 0;
    if ((begins_it || edits <= 1 + length / 4) && (!nearest->name || edits < nearest->edits)) {
        nearest->name = candidate;
        nearest->edits = edits;
    }
}

/* Telling UTF-8 from other bytes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "base/error.h"

/* The size of the well-formed character at the start of a text, or 0. */
static inline size_t utf8_character_size(const char *chars)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *text = (const unsigned char *)chars;
    if (text[0] < 0x80)
        return 1;
    if (text[0] < 0xc0 || text[0] >= 0xf8)
        return 0;
    size_t size = text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
    uint32_t code = text[0] & (0x7fu >> size);
    for (size_t i = 1; i < size; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3f);
    }
    bool surrogate = code >= 0xd800 && code < 0xe000;
    return code >= least[size] && code <= 0x10ffff && !surrogate ? size : 0;
}

/* Whether the text is UTF-8 without control characters. */
static inline bool utf8_is_printable(const char *text)
{
    for (size_t size; *text; text += size) {
        size = utf8_character_size(text);
        if (size == 0 || (unsigned char)*text < ' ' || *text == '\x7f')
            return false;
    }
    return true;
}

static inline bool utf8_check_name(const char *what, const char *name, size_t most, Error *error)
{
    return (*name && strlen(name) <= most && utf8_is_printable(name)) ||
           error_set(error, ERROR_INVALID,
                     "%s must be 1 to %zu bytes of UTF-8 without control characters", what, most);
}

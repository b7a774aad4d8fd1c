#include "cli/settings.h"

#include <errno.h>

#include "cli/input.h"
#include "cli/report.h"

#define SPACES " \t\r\xC2\xA0" /* the last two bytes are a no-break space */

enum {
    FILE_LIMIT = 1 << 16 /* bytes */
};

/* Names and values are ASCII, so a wide encoding only adds zero bytes and a mark at the start. */
static char *plain_text(char *bytes, size_t size)
{
    size_t kept = 0;
    for (size_t i = 0; i < size; i++) {
        bool ends_line = bytes[i] == '\r' && !memchr(bytes, '\n', size);
        if (bytes[i])
            bytes[kept++] = (char)(ends_line ? '\n' : bytes[i]);
    }
    bytes[kept] = '\0';
    return bytes + strspn(bytes, "\xEF\xBB\xBF\xFE\xFF");
}

static char *trim(char *text)
{
    text += strspn(text, SPACES);
    for (char *end = text + strlen(text); end > text && strchr(SPACES, end[-1]);)
        *--end = '\0';
    return text;
}

static bool read_lines(Options *options, const char *path, char *text)
{
    for (int number = 1; text; number++) {
        char *value = strsep(&text, "\n");
        value[strcspn(value, "#")] = '\0';
        char *name = trim(strsep(&value, "="));
        if (!*name && !value)
            continue;
        if (!*name || !value)
            return fail("%s:%d: this line is not NAME=VALUE", path, number);
        char *setting = format_text("%s=%s", name, trim(value));
        texts_append(&options->owned, setting);
        texts_append(&options->settings, setting);
    }
    return true;
}

bool settings_read_file(Options *options, const char *path)
{
    FILE *file = input_open(path);
    if (!file)
        return false;
    char *bytes = NEW(char, FILE_LIMIT + 2);
    size_t size = fread(bytes, 1, FILE_LIMIT + 1, file);
    bool ok = ferror(file)        ? fail("cannot read %s: %s", path, strerror(errno))
              : size > FILE_LIMIT ? fail("%s is larger than the limit of %d KB for settings", path,
                                         FILE_LIMIT >> 10)
                                  : read_lines(options, path, plain_text(bytes, size));
    free(bytes);
    input_close(file);
    return ok;
}

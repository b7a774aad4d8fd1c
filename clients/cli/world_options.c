#include "cli/world_options.h"

#include "cli/formats/files.h"

#define SPACES " \t\r\xC2\xA0" /* the last two bytes are a no-break space */

enum {
    FILE_LIMIT = 1 << 16 /* bytes */
};

/* Names and values are ASCII, so UTF-16 only adds zero bytes and a byte-order mark. */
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

static bool read_lines(TextList *settings, const char *path, char *text)
{
    for (int number = 1; text; number++) {
        char *value = strsep(&text, "\n");
        value[strcspn(value, "#")] = '\0';
        char *name = trim(strsep(&value, "="));
        if (!*name && !value)
            continue;
        if (!*name || !value)
            return fail("%s:%d: this line is not NAME=VALUE", path, number);
        APPEND(settings, format_text("%s=%s", name, trim(value)));
    }
    return true;
}

/* The file has NAME=VALUE on each line, and comments from '#'. Each line acts as a --set. */
static bool read_settings_file(const Flag *flag, const char *path, void *settings)
{
    (void)flag;
    FILE *file = input_open(path);
    if (!file)
        return false;
    char *bytes = NEW(char, FILE_LIMIT + 2);
    size_t size = fread(bytes, 1, FILE_LIMIT + 1, file);
    bool ok = ferror(file)        ? fail_on_file("read", path)
              : size > FILE_LIMIT ? fail("%s is larger than the limit of %d KB for settings", path,
                                         FILE_LIMIT >> 10)
                                  : read_lines(settings, path, plain_text(bytes, size));
    free(bytes);
    input_close(file);
    return ok;
}

const Flag WORLD_FLAGS[] = {
    {"--seed", "N", "the seed of every random value (1)", FIELD(WorldOptions, seed)},
    {"--map", "FILE", "the scenario's map (the one that it names)", FIELD(WorldOptions, map)},
    {"--cell", "METRES", "the size of a MovingAI map's cell (1)", FIELD(WorldOptions, cell)},
    {"--turn", "N", "turn the scenario by N quarters, anticlockwise", FIELD(WorldOptions, turn),
     .most = 3},
    {"--mirror", NULL, "negate its x, before any turn", FIELD(WorldOptions, mirror)},
    {"--steering", "MODULE", "the steering module (hybrid)", FIELD(WorldOptions, steering)},
    {"--model", "FILE", "steer by this model from throng-train", FIELD(WorldOptions, model)},
    {"--set", "NAME=VALUE", "set a tuning parameter; may be repeated",
     FIELD(WorldOptions, settings)},
    {"--settings", "FILE", "set those that a file lists, one a line", FIELD(WorldOptions, settings),
     .read = read_settings_file},
    {"--guard", "on|off", "off lets agents overlap if steering fails (on)",
     FIELD(WorldOptions, guard)},
    {"--frames", "N", "stop after N frames (72000: an hour)", FIELD(WorldOptions, frames)},
    {0},
};

const Flag VARIANT_FLAGS[] = {
    {"--steering", "A,B", "the steering modules to compare (hybrid)",
     FIELD(WorldOptions, steering)},
    {"--set", "NAME=A,B", "a tuning parameter, or its values to compare",
     FIELD(WorldOptions, settings)},
    {0},
};

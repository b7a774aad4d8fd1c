#include "cli/flags.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

static bool parse_count(const char *what, const char *text, uint64_t least, uint64_t most,
                        uint64_t *count)
{
    char *end;
    errno = 0;
    *count = strtoull(text, &end, 10);
    if (errno || end == text || *end || strchr(text, '-') || *count < least || *count > most)
        return fail("%s: \"%s\" is not a whole number from %" PRIu64 " to %" PRIu64, what, text,
                    least, most);
    return true;
}

bool parse_id(const char *what, const char *text, uint64_t *id)
{
    return parse_count(what, text, 1, INT64_MAX, id);
}

bool parse_range(const char *what, char *text, uint64_t most, uint64_t *first, uint64_t *last)
{
    char *dash = *text ? strchr(text + 1, '-') : NULL;
    if (dash)
        *dash = '\0';
    return parse_count(what, text, 0, most, first) &&
           parse_count(what, dash ? dash + 1 : text, *first, most, last);
}

bool parse_numbers(const char *text, double *numbers, int count)
{
    for (int i = 0; i < count; i++) {
        char *end;
        numbers[i] = strtod(text, &end);
        if (end == text || !isfinite((float)numbers[i]))
            return false;
        end += strspn(end, " ");
        if (*end != (i + 1 < count ? ',' : '\0'))
            return false;
        text = end + 1;
    }
    return true;
}

static bool is_one_of(const char *text, const char *choices)
{
    while (*choices) {
        size_t length = strcspn(choices, "|");
        if (length == strlen(text) && strncmp(choices, text, length) == 0)
            return true;
        choices += length + (choices[length] == '|');
    }
    return false;
}

static bool read_text(const Flag *flag, const char *text, char **field)
{
    if (strchr(flag->value, '|') && !is_one_of(text, flag->value))
        return fail("%s: \"%s\" is not one of %s", flag->name, text, flag->value);
    free(*field);
    *field = format_text("%s", text);
    return *text || fail("%s needs a value: %s", flag->name, flag->value);
}

static bool read_texts(const Flag *flag, const char *text, TextList *list)
{
    APPEND(list, format_text("%s", text));
    return !strchr(flag->value, '=') || (text[0] != '=' && strchr(text, '=')) ||
           fail("%s: \"%s\" is not NAME=VALUE", flag->name, text);
}

static bool read_count(const Flag *flag, const char *text, OptionalCount *count)
{
    count->given = true;
    return parse_count(flag->name, text, flag->least, flag->most ? flag->most : INT64_MAX,
                       &count->value);
}

static bool read_number(const Flag *flag, const char *text, double *number)
{
    return (parse_numbers(text, number, 1) && (float)*number > 0) ||
           fail("%s: \"%s\" is not a number above 0", flag->name, text);
}

static bool read_point(const Flag *flag, const char *text, PointList *points)
{
    double at[2];
    if (!parse_numbers(text, at, 2))
        return fail("%s: \"%s\" is not a point X,Y", flag->name, text);
    APPEND(points, ((ThrongVec2){at[0], at[1]}));
    return true;
}

static bool read_box(const Flag *flag, const char *text, OptionalBox *field)
{
    double at[4];
    if (!parse_numbers(text, at, 4))
        return fail("%s: \"%s\" is not two corners X0,Y0,X1,Y1", flag->name, text);
    field->box.min = (ThrongVec2){fmin(at[0], at[2]), fmin(at[1], at[3])};
    field->box.max = (ThrongVec2){fmax(at[0], at[2]), fmax(at[1], at[3])};
    field->given = true;
    return true;
}

bool flag_read(const Flag *flag, const char *text, void *field)
{
    if (flag->read)
        return flag->read(flag, text, field);
    switch (flag->type) {
    case FLAG_SWITCH:
        *(bool *)field = true;
        break;
    case FLAG_TEXT:
        return read_text(flag, text, field);
    case FLAG_TEXTS:
        return read_texts(flag, text, field);
    case FLAG_COUNT:
        return read_count(flag, text, field);
    case FLAG_NUMBER:
        return read_number(flag, text, field);
    case FLAG_POINTS:
        return read_point(flag, text, field);
    case FLAG_BOX:
        return read_box(flag, text, field);
    }
    return true;
}

void flag_free(const Flag *flag, void *field)
{
    if (flag->type == FLAG_TEXT)
        free(*(char **)field);
    else if (flag->type == FLAG_TEXTS)
        text_list_free(field);
    else if (flag->type == FLAG_POINTS)
        free(((PointList *)field)->items);
}

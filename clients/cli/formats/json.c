#include "cli/formats/json.h"

#include <inttypes.h>
#include <math.h>

/* More would show the binary rounding of single-precision values. */
#define JSON_DIGITS 8

json_t *json_text(const char *text)
{
    json_t *value = json_string(text);
    if (value)
        return value;
    char *ascii = format_text("%s", text);
    for (char *at = ascii; *at; at++)
        if (*at & 0x80)
            *at = '?';
    value = json_string(ascii);
    free(ascii);
    return value;
}

json_t *json_text_or_null(const char *text)
{
    return text && *text ? json_text(text) : json_null();
}

json_t *json_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_run_id(uint64_t run)
{
    return run ? json_integer(run) : json_null();
}

json_t *json_checksum(uint64_t checksum)
{
    return json_sprintf("%016" PRIx64, checksum);
}

json_t *json_points(const float *coordinates, size_t count)
{
    json_t *points = json_array();
    for (size_t i = 0; i + 1 < count; i += 2)
        json_array_append_new(points, json_pack("[oo]", json_number(coordinates[i]),
                                                json_number(coordinates[i + 1])));
    return points;
}

json_t *json_texts(char *const *texts, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_text(texts[i]));
    return array;
}

bool json_print(json_t *value)
{
    if (!value)
        return fail("out of memory");
    json_dumpf(value, stdout, JSON_REAL_PRECISION(JSON_DIGITS));
    putchar('\n');
    json_decref(value);
    return true;
}

#include "base/parameters.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const parameter_off_on[2] = {"off", "on"};

static float *field_of(const Parameter *parameter, void *values)
{
    return (float *)((char *)values + parameter->offset);
}

static void list_word(char *list, size_t size, const char *word)
{
    size_t used = strlen(list);
    snprintf(list + used, size - used, "%s%s", used ? ", " : "", word);
}

static bool read_choice(const Parameter *parameter, const char *text, float *value, Error *error)
{
    char list[128] = "";
    for (int i = 0; i <= (int)parameter->high; i++) {
        if (strcasecmp(text, parameter->choices[i]) == 0) {
            *value = (float)i;
            return true;
        }
        list_word(list, sizeof list, parameter->choices[i]);
    }
    return error_set(error, ERROR_INVALID, "'%s' is not one of %s", text, list);
}

static bool read_number(const Parameter *parameter, const char *text, float *value, Error *error)
{
    char *end;
    *value = strtof(text, &end);
    if (end == text || end[strspn(end, " \t")] ||
        !(*value >= parameter->low && *value <= parameter->high))
        return error_set(error, ERROR_INVALID, "'%s' is not a number from %g to %g", text,
                         parameter->low, parameter->high);
    return true;
}

static bool read_setting(const Parameter *table, const char *name, const char *text, void *values,
                         Error *error)
{
    char list[sizeof error->message] = "";
    for (const Parameter *parameter = table; parameter->name; parameter++) {
        if (strcasecmp(name, parameter->name) == 0)
            return (parameter->choices ? read_choice : read_number)(
                parameter, text, field_of(parameter, values), error);
        list_word(list, sizeof list, parameter->name);
    }
    return error_set(error, ERROR_INVALID, "no such parameter; there are %s", list);
}

bool setting_in_group(const Setting *setting, const char *group)
{
    size_t length = strlen(group);
    return strncasecmp(setting->name, group, length) == 0 && setting->name[length] == '.';
}

bool parameters_read(const Parameter *table, const char *group, const Setting *settings,
                     size_t count, void *values, Error *error)
{
    for (const Parameter *parameter = table; parameter->name; parameter++)
        *field_of(parameter, values) = parameter->usual;
    for (const Setting *setting = settings; count-- > 0; setting++)
        if (setting_in_group(setting, group) &&
            !read_setting(table, setting->name + strlen(group) + 1, setting->value, values, error))
            return error_prefix(error, "%s", setting->name);
    return true;
}

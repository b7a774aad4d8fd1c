/* Tuning parameters that users set by name. A module keeps them in a struct of floats and
 * describes that struct with a table. */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "base/memory.h"

/* Such as "steer.schedule" = "static". */
typedef struct Setting {
    const char *name, *value;
} Setting;

typedef struct Parameter {
    const char *name; /* null ends a table */
    size_t offset;    /* of its float */
    float usual, low, high;
    const char *const *choices; /* if not null, the words for 0, 1, ... high */
} Parameter;

// clang-format off
#define PARAMETER(Type, field, usual, low, high) \
    {#field, offsetof(Type, field), usual, low, high, NULL}
#define PARAMETER_CHOICE(Type, field, usual, choices) \
    {#field, offsetof(Type, field), usual, 0, (int)COUNT_OF(choices) - 1, choices}
// clang-format on

extern const char *const parameter_off_on[2];

/* Whether a setting's name starts with "GROUP.". */
bool setting_in_group(const Setting *setting, const char *group);

/* Fills `values` with the usual ones, then with the settings of this group. Refuses an unknown
 * name or a value out of range, by name. */
bool parameters_read(const Parameter *table, const char *group, const Setting *settings,
                     size_t count, void *values, Error *error);

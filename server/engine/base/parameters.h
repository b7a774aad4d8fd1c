/* Tuning parameters. A stage or module lists its own in a macro, one a line, and the list gives
 * both a struct of floats and its defaults.
 *
 * A row that users can set by name is X(name, "unit", default, low, high), and a private row is
 * X(name, "unit", default). */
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

#define CHOICES(words) 0, (int)COUNT_OF(words) - 1, words /* in place of a row's low and high */

// clang-format off
#define PARAMETER(Type, field, ...) {#field, offsetof(Type, field), .usual = __VA_ARGS__}
#define PARAMETER_CHOICE(Type, field, usual, words) PARAMETER(Type, field, usual, CHOICES(words))
// clang-format on

/* What a list's X can be. */
#define PARAMETER_MEMBER(name, ...)          float name;
#define PARAMETER_DEFAULT(name, unit, value) value,
#define PARAMETER_ROW(Type, name, unit, ...) PARAMETER(Type, name, __VA_ARGS__),

/* Private parameters, as a constant struct that the compiler folds into the code. */
// NOLINTBEGIN(bugprone-macro-parentheses): `name` is declared, not evaluated
#define TUNING(name, LIST)                                                                         \
    static const struct {                                                                          \
        LIST(PARAMETER_MEMBER)                                                                     \
    } name = {LIST(PARAMETER_DEFAULT)}
// NOLINTEND(bugprone-macro-parentheses)

extern const char *const parameter_off_on[2];

/* Whether a setting's name starts with "GROUP.". */
bool setting_in_group(const Setting *setting, const char *group);

/* Fills `values` with the defaults, then with the settings of this group. Refuses an unknown name
 * or a value out of range, by name. */
bool parameters_read(const Parameter *table, const char *group, const Setting *settings,
                     size_t count, void *values, Error *error);

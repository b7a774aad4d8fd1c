/* Flags, and how their values are read.
 *
 * A table of flags fills one struct, and ends with a zeroed row. A row is either a flag, or takes
 * some flags by name from the table of a group that several commands share:
 *
 *     {"--to", "X,Y", "the goal", FIELD(OrderOptions, to)},
 *     {"--seed --map", GROUP(WORLD_FLAGS, RunOptions, world)},
 *
 * A field's type decides how the value is read. The field stays zero if its flag is not given. */
#pragma once

#include "cli/messages.h"
#include "throng.h"

typedef struct OptionalCount {
    uint64_t value;
    bool given;
} OptionalCount;

typedef struct OptionalBox {
    ThrongBox box;
    bool given;
} OptionalBox;

typedef struct PointList {
    ThrongVec2 *items;
    size_t count, capacity;
} PointList;

typedef enum FlagType {
    FLAG_SWITCH, /* bool */
    FLAG_TEXT,   /* const char *: not empty, and one of the choices if `value` is like "on|off" */
    FLAG_TEXTS,  /* TextList: may be repeated; each is NAME=VALUE if `value` has an '=' */
    FLAG_COUNT,  /* OptionalCount: from `least` to `most` */
    FLAG_NUMBER, /* double: above 0 */
    FLAG_POINTS, /* PointList: may be repeated */
    FLAG_BOX,    /* OptionalBox */
} FlagType;

typedef struct Flag Flag;
typedef bool FlagReader(const Flag *flag, const char *text, void *field);

struct Flag {
    const char *name;  /* in a row that takes from a group, names separated by spaces */
    const char *value; /* as help shows it; null for a switch */
    const char *help;  /* ends with the default, in brackets */
    size_t offset;     /* of the field, or of the group's struct */
    FlagType type;
    uint64_t least, most; /* `most` is 0 for INT64_MAX */
    FlagReader *read;     /* null for the type's own reader */
    const Flag *group;
};

#define FIELD(Struct, member)                                                                      \
    .offset = offsetof(Struct, member),                                                            \
    .type = _Generic(((Struct *)0)->member, bool: FLAG_SWITCH, const char *: FLAG_TEXT,            \
        TextList: FLAG_TEXTS, OptionalCount: FLAG_COUNT, double: FLAG_NUMBER,                      \
        PointList: FLAG_POINTS, OptionalBox: FLAG_BOX)

#define GROUP(table, Struct, member) .group = (table), .offset = offsetof(Struct, member)

/* `text` is null for a switch. The field keeps a copy of what it needs. */
bool flag_read(const Flag *flag, const char *text, void *field);
void flag_free(const Flag *flag, void *field);

/* Exactly `count` finite numbers, separated by commas. The caller reports a failure. */
bool parse_numbers(const char *text, double *numbers, int count);

/* `what` names the flag or argument in the error. An id is that of a run or a sweep.
 * A range is "7" or "10-19", and its text is overwritten. */
bool parse_id(const char *what, const char *text, uint64_t *id);
bool parse_range(const char *what, char *text, uint64_t most, uint64_t *first, uint64_t *last);

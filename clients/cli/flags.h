/* Every flag of every command: its name, its help, and how its value is read. */
#pragma once

#include "cli/options.h"

/* One use of a flag on the command line. */
typedef struct Reading {
    const struct Flag *flag;
    const char *name; /* with its dashes */
    const char *text;
    void *field;
} Reading;

typedef struct Flag {
    const char *key;   /* its name, then ":" and a variant where commands differ in its meaning */
    const char *value; /* as help shows it; null for a switch */
    const char *help;  /* ends with the default, in brackets */
    size_t offset;     /* of its field in Options */
    bool (*read)(Reading reading);
    uint64_t least, most; /* of a count */
} Flag;

/* The key must exist. */
const Flag *flag_find(const char *key, size_t length);

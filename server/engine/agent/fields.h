/* The table of an agent's fields. It drives the defaults, the checks, a scenario's JSON, the
 * translation from protobuf, what players may set, checkpoints and the manual's table.
 *
 * Logs and checkpoints leave out a field that has its default, so a default can never change. */
#pragma once

#include "agent/agent.h"
#include "base/record.h"

typedef enum AgentFieldFlag {
    FIELD_OPEN = 1,     /* a player may set it; any other field is closed to players */
    FIELD_REPORTED = 2, /* clients read it back, in the protocol's Agent, under the same name */
    FIELD_DRAWN = 4,    /* a scenario can draw it at random, so the reader has code for it */
} AgentFieldFlag;

typedef struct AgentField {
    RecordField member; /* of AgentDef; its tag is its number in the protocol's AgentDef too */
    const char *name;   /* in the protocol and in errors */
    const char *key;    /* in a scenario's JSON */
    const char *unit;
    double low, high; /* of a number, or of each coordinate of a point */
    double usual;     /* the default of a number; any other kind of field starts zeroed */
    unsigned flags;   /* of AgentFieldFlag */
} AgentField;

/* A null name ends the table. */
extern const AgentField AGENT_FIELDS[];

bool agent_field_is_default(const AgentField *field, const AgentDef *def);

/* For a number or a flag. Refuses a whole number that is out of range, since it might not fit. */
bool agent_field_set(const AgentField *field, AgentDef *def, double value, Error *error);

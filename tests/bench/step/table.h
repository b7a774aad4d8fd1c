/* The rows of one case, as its repeats come in. */
#pragma once

#include "measure.h"
#include "run.h"

typedef struct Row {
    Variant variant;   /* no steering for the peer */
    Figure wall, cpu;  /* microseconds an agent-step */
    Figure ratio;      /* the peer's cost over this row's */
    Figure speed_up;   /* over the same row on one thread */
    Figure frame_rate; /* a second, by the median frame */
    Figure unevenness; /* the 99th-percentile frame over the median */
    Figure bytes;      /* an agent */
    Run last;
} Row;

typedef ARRAY(Row) Rows;

/* Microseconds of wall time an agent-step. */
double outcome_cost(const Outcome *outcome);

/* `peer` and `one_thread` are from the same repeat, or null. Exits if the crowd did not walk. */
void row_add(Row *row, Run run, size_t agents, const Row *peer, const Row *one_thread);

/* `peer` may be null. Exits if two rows of one module differ in their checksums. */
void table_print(const Row *peer, const Rows *rows);

void table_print_shares(const double shares[PHASE_COUNT]);

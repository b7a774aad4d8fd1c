/* throng-train's commands. Each does only what its files still lack, so any can be run again. */
#pragma once

#include "base/jobs.h"
#include "base/parameters.h"

typedef struct Request {
    const char *samples;
    const char *model;  /* null for a trial of the built-in one */
    const char *define; /* a context to add and keep to; may be null */
    int context;        /* or EVERY_CONTEXT */
    int seed;
    int drills; /* for training, in each context and round */
    int round;  /* to generate */
    int rounds; /* after round 0 */
    int trees;  /* for each class */
    bool json;
    Jobs *jobs;

    const char **scenarios; /* of a trial; ends with null */
    const Setting *settings;
    size_t setting_count;
    int frames;
    bool guard;
} Request;

bool pipeline_generate(const Request *request, Error *error);
bool pipeline_label(const Request *request, Error *error);
bool pipeline_fit(const Request *request, Error *error);
bool pipeline_evaluate(const Request *request, Error *error);
bool pipeline_all(const Request *request, Error *error);
bool pipeline_trial(const Request *request, Error *error);

/* Worlds and results as JSON for programs and as text for people. JSON keys are a promise. */
#pragma once

#include <jansson.h>

#include "throng.h"

/* Bytes that are not UTF-8 become '?'. */
json_t *json_text(const char *text);

/* Null unless it is finite. */
json_t *json_figure(double value);

/* Null for 0, which is no run. */
json_t *json_run_id(uint64_t run);

/* Sixteen hexadecimal digits, since many readers of JSON keep only 53 bits of a number. */
json_t *json_checksum(uint64_t checksum);

/* It takes over the value. */
static inline void json_put(json_t *object, const char *key, json_t *value)
{
    json_object_set_new(object, key, value);
}

/* One line on standard output. It takes over the value. */
bool json_print(json_t *value);

/* "unknown" for a value that a later daemon has added. */
const char *name_in(const char *const *names, size_t count, size_t value);

const char *name_of_mode(ThrongMode mode);
const char *name_of_detail(ThrongDetail detail);
const char *name_of_state(ThrongState state);
const char *name_of_run_status(unsigned status);

json_t *world_json(const ThrongWorld *world);

/* These add keys to an object: what trajectories alone tell, what computing them took, or all. */
void results_json_means(json_t *object, const ThrongResults *results);
void results_json_cost(json_t *object, const ThrongResults *results);
void results_json(json_t *object, const ThrongResults *results);

/* "12 of 12 agents arrived in 14.2 s, with no collision". The caller frees it. */
char *results_headline(const ThrongResults *results, double frame_seconds);
void results_print_means(const ThrongResults *results, FILE *file);

/* Building and printing JSON. The keys that commands print are a promise to users. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "cli/messages.h"

/* Bytes that are not UTF-8 become '?'. */
json_t *json_text(const char *text);

/* Each of these gives null for no value: an empty text, a number that is not finite, or run 0. */
json_t *json_text_or_null(const char *text);
json_t *json_number(double value);
json_t *json_run_id(uint64_t run);

/* Sixteen hexadecimal digits, since many readers of JSON keep only 53 bits of a number. */
json_t *json_checksum(uint64_t checksum);

/* [[x, y], ...] from `count` coordinates. */
json_t *json_points(const float *coordinates, size_t count);
json_t *json_texts(char *const *texts, size_t count);

/* These take ownership of the value. json_print writes one line to standard output. */
#define json_put json_object_set_new
bool json_print(json_t *value);

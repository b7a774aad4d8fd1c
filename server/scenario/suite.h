/* The JSON files under suite/, compiled in. A file's folder is its category. */
#pragma once

#include "scenario/scenario.h"

typedef struct SuiteCase {
    BuiltinInfo info;
    const char *json;
} SuiteCase;

extern const SuiteCase SUITE_CASES[];
extern const size_t SUITE_CASE_COUNT;

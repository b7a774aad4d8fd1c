/* What the scenario tests share. Each fails the test where it cannot do what it says. */
#pragma once

#include "scenario/scenario.h"
#include "testing.h"

#define assert_point(point, x_, y_)                                                                \
    (assert_between((point).x, (x_)-1e-4, (x_) + 1e-4),                                            \
     assert_between((point).y, (y_)-1e-4, (y_) + 1e-4))

typedef struct Refusal {
    const char *text;
    const char *message; /* a part of it */
} Refusal;

/* The file is called "case.txt". Single quotes stand for double ones. */
Scenario read_text(const char *text);
void assert_refused(const Refusal *refusals, size_t count);

Scenario read_builtin(const char *name, uint64_t seed);

/* The caller frees the content. */
ScenarioFile load_file(const char *path);

/* To the nearest obstacle, by brute force; negative inside one. */
float clearance(const Scenario *scenario, Vec2 point);

/* The least gap from an agent's rim to another's or to an obstacle, by brute force. */
float least_gap(const Scenario *scenario);

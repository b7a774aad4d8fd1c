/* For measuring and pacing only: nothing that a simulation computes may depend on a clock. */
#pragma once

/* Monotonic, from an arbitrary start. */
double clock_seconds(void);

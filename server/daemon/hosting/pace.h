/* When a real-time world's next step is due, and how long its steps take. Times are in seconds. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define PACE_BUCKETS 12

/* The longest step of each bucket; the last is INFINITY. */
extern const double pace_buckets[PACE_BUCKETS];

/* Empty when zeroed. */
typedef struct Pace {
    double next_step;
    bool overloaded;
    double last_loss;    /* when the world last fell too far behind */
    double lost_seconds; /* in all, against the clock */

    uint64_t steps[PACE_BUCKETS];
    double total_seconds;
    double recent_seconds; /* a moving mean */
} Pace;

/* A step begins that keeps time. A world that is far behind runs slow, and does not race to catch
 * up: it is overloaded from then until it has lost no time for a while. */
void pace_keep_time(Pace *pace, double now, double frame_seconds);

void pace_count_step(Pace *pace, double seconds);

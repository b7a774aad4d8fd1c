#include "daemon/hosting/pace.h"

#include <math.h>

#define LATE_SECONDS     0.25 /* the most that is made up */
#define RECOVERY_SECONDS 2.0
#define RECENT_STEPS     20

const double pace_buckets[PACE_BUCKETS] = {0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025,
                                           0.05,   0.1,   0.25,   0.5,   1,    INFINITY};

void pace_keep_time(Pace *pace, double now, double frame_seconds)
{
    double lost = now - LATE_SECONDS - pace->next_step;
    if (lost > 0) {
        pace->lost_seconds += lost;
        pace->next_step += lost;
        pace->last_loss = now;
    }
    pace->overloaded = lost > 0 || (pace->overloaded && now - pace->last_loss < RECOVERY_SECONDS);
    pace->next_step += frame_seconds;
}

void pace_count_step(Pace *pace, double seconds)
{
    int bucket = 0;
    while (seconds > pace_buckets[bucket])
        bucket++;
    pace->steps[bucket]++;
    pace->recent_seconds +=
        (seconds - pace->recent_seconds) / (pace->total_seconds > 0 ? RECENT_STEPS : 1);
    pace->total_seconds += seconds;
}

/* Velocity is the difference of positions, so a change of velocity takes two moves. */
#include "metrics/motion.h"

#define WINDOW_SECONDS 3.0f

/* Anything below these is put down to the rounding of positions. */
#define STILL_SPEED        0.02f /* m/s */
#define NOISE_TURN_RATE    2.0f  /* deg/s */
#define NOISE_SPEED_CHANGE 0.05f /* m/s^2 */

static const struct {
    Metric total, mean, peak, window_peak;
} REPORTED[AMOUNT_COUNT] = {
    [AMOUNT_TURNING] = {METRIC_TOTAL_TURNING, METRIC_MEAN_ANGULAR_SPEED, METRIC_MAX_ANGULAR_SPEED,
                        METRIC_MAX_WINDOW_TURNING},
    [AMOUNT_DISTANCE] = {METRIC_DISTANCE, METRIC_MEAN_SPEED, METRIC_MAX_SPEED,
                         METRIC_MAX_WINDOW_DISTANCE},
    [AMOUNT_SPEED_CHANGE] = {METRIC_TOTAL_SPEED_CHANGE, METRIC_MEAN_SPEED_CHANGE,
                             METRIC_MAX_SPEED_CHANGE, METRIC_MAX_WINDOW_SPEED_CHANGE},
    [AMOUNT_ACCELERATION] = {METRIC_VELOCITY_CHANGE, METRIC_MEAN_ACCELERATION,
                             METRIC_MAX_ACCELERATION, METRIC_MAX_WINDOW_ACCELERATION},
};

void motion_leave(MotionStats *motion)
{
    ARRAY_FREE(&motion->recent);
}

void motion_enter(MotionStats *motion, Vec2 position, const Vec2 *heading)
{
    motion_leave(motion);
    motion->position = position;
    motion->heading = heading ? *heading : vec(0, 0);
    motion->moves = 0;
    for (Amount amount = 0; amount < AMOUNT_COUNT; amount++)
        motion->stats[amount].window = 0;
}

/* Returns the degrees turned, anticlockwise. A zero heading keeps the last heading. */
static float turn_to(MotionStats *motion, Vec2 heading)
{
    Vec2 before = motion->heading;
    if (vec_length_squared(heading) == 0)
        return 0;
    motion->heading = heading;
    if (vec_length_squared(before) == 0)
        return 0;
    return atan2f(vec_cross(before, heading), vec_dot(before, heading)) * (float)(360 / TAU);
}

static void count_reversal(Reversals *reversals, float value, float noise)
{
    if (fabsf(value) <= noise)
        return;
    int sign = value > 0 ? 1 : -1;
    reversals->count += sign == -reversals->sign;
    reversals->sign = sign;
}

static void add_amounts(MotionStats *motion, const float amounts[AMOUNT_COUNT], float frame_seconds)
{
    uint32_t window = (uint32_t)maxf(roundf(WINDOW_SECONDS / frame_seconds), 1);
    if (motion->recent.count < window)
        ARRAY_PUSH(&motion->recent, (MoveAmounts){0});
    float *oldest = motion->recent.items[motion->moves++ % window].amounts;
    for (Amount amount = 0; amount < AMOUNT_COUNT; amount++) {
        AmountStats *stats = &motion->stats[amount];
        stats->total += amounts[amount];
        stats->window += (double)amounts[amount] - oldest[amount];
        stats->peak = maxf(stats->peak, amounts[amount]);
        stats->window_peak = maxf(stats->window_peak, (float)stats->window);
        oldest[amount] = amounts[amount];
    }
    float distance = maxf((float)motion->stats[AMOUNT_DISTANCE].window, 0);
    if (motion->moves >= window &&
        (!motion->had_full_window || distance < motion->least_window_distance)) {
        motion->least_window_distance = distance;
        motion->had_full_window = true;
    }
}

void motion_move(MotionStats *motion, Vec2 position, const Vec2 *heading, float frame_seconds)
{
    Vec2 before = motion->tally.velocity;
    tally_move(&motion->tally, motion->position, position, frame_seconds);
    Vec2 velocity = motion->tally.velocity;
    if (motion->moves == 0)
        before = velocity;
    float speed = vec_length(velocity), speed_change = speed - vec_length(before);
    float turn = turn_to(motion, heading ? *heading : speed > STILL_SPEED ? velocity : vec(0, 0));

    count_reversal(&motion->turns, turn, NOISE_TURN_RATE * frame_seconds);
    count_reversal(&motion->speeds, speed_change, NOISE_SPEED_CHANGE * frame_seconds);
    float amounts[AMOUNT_COUNT] = {
        [AMOUNT_TURNING] = fabsf(turn),
        [AMOUNT_DISTANCE] = vec_distance(motion->position, position),
        [AMOUNT_SPEED_CHANGE] = fabsf(speed_change),
        [AMOUNT_ACCELERATION] = vec_distance(velocity, before),
    };
    add_amounts(motion, amounts, frame_seconds);
    motion->position = position;
}

void motion_report(const MotionStats *motion, float frame_seconds, Metrics *metrics)
{
    double *of = metrics->of, seconds = (double)motion->tally.frames * frame_seconds;
    for (Amount amount = 0; amount < AMOUNT_COUNT; amount++) {
        const AmountStats *stats = &motion->stats[amount];
        of[REPORTED[amount].total] = stats->total;
        of[REPORTED[amount].mean] = seconds > 0 ? stats->total / seconds : 0;
        of[REPORTED[amount].peak] = stats->peak / frame_seconds;
        of[REPORTED[amount].window_peak] = stats->window_peak;
    }
    of[METRIC_MIN_WINDOW_DISTANCE] =
        motion->had_full_window ? motion->least_window_distance : of[METRIC_MAX_WINDOW_DISTANCE];
    of[METRIC_TURN_REVERSALS] = motion->turns.count;
    of[METRIC_SPEED_REVERSALS] = motion->speeds.count;
    of[METRIC_SECONDS] = seconds;
    of[METRIC_ENERGY] = motion->tally.energy;
    of[METRIC_EFFORT] = tally_effort(&motion->tally, frame_seconds);
}

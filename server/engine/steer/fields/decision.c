/* Chooses the fittest speed and direction. */
#include <string.h>

#include "steer/fields/phases.h"

#define DAWDLING 1.0f /* extra weight of slowing down, which makes knots, against going round */

const float fields_paces[PACE_COUNT] = {0, 0.2f, 0.4f, 0.62f, 0.82f, 1, 1.18f};

/* The cheapest first, so that the rest can be passed over sooner. */
static const int trial_order[PACE_COUNT] = {PACE_DESIRED, 4, 6, 3, 2, 1, 0};

typedef struct Deliberation {
    const FieldsParameters *parameters;
    const Survey *survey;
    Decision *decision;
    bool tried[PACE_COUNT];
    int spoke[PACE_COUNT]; /* the fittest at each pace */
} Deliberation;

bool fields_in_the_way(const Survey *survey, const Neighbour *other)
{
    Vec2 closing = vec_sub(vec(survey->speed, 0), other->velocity);
    float time = minf(vec_dot(other->offset, closing) / (vec_length_squared(closing) + 1e-6f),
                      minf(minf(survey->horizon, survey->arrival), other->horizon));
    return time > 0 && vec_length(vec_along(other->offset, closing, -time)) < other->room;
}

bool fields_all_clear(const Lattice *lattice, const Survey *survey)
{
    for (int i = 0; i < survey->count; i++)
        if (fields_in_the_way(survey, &survey->neighbours[i]))
            return false;
    return survey->clear[lattice->ahead] >= survey->wall_range;
}

/* Effort grows with the square of the departure from the desired speed. */
static float pace_fitness(const Survey *survey, int pace)
{
    float weight = pace < PACE_DESIRED && !survey->in_line ? 1 + DAWDLING : 1;
    return -weight * squaref(1 - fields_paces[pace]) * survey->horizon / 2;
}

static void try_pace(Deliberation *deliberation, int pace)
{
    if (deliberation->tried[pace])
        return;
    const FieldsParameters *parameters = deliberation->parameters;
    Fields fields;
    KERNEL_CHOSEN(fields_perceive)(parameters, deliberation->survey, fields_paces[pace], &fields);
    KERNEL_CHOSEN(fields_afford)(parameters, deliberation->survey, &fields);

    /* The right comes first, and so wins ties. */
    int best = 0;
    for (int spoke = 1; spoke < parameters->lattice.spokes; spoke++)
        best = fields.direction[spoke] > fields.direction[best] ? spoke : best;
    Decision *decision = deliberation->decision;
    memcpy(decision->direction[pace], fields.direction, sizeof fields.direction);
    decision->speed[pace] = fields.direction[best] + pace_fitness(deliberation->survey, pace);
    deliberation->spoke[pace] = best;
    deliberation->tried[pace] = true;
}

/* Where the parabola through three evenly spaced values peaks, from the greatest in the middle. */
static float peak(float before, float middle, float after)
{
    float curve = 2 * middle - before - after;
    return curve > 1e-6f ? clampf((after - before) / (2 * curve), -0.5f, 0.5f) : 0;
}

static float interpolate_bearing(const Lattice *lattice, const Decision *decision)
{
    const float *fitness = decision->direction[decision->pace] + decision->spoke;
    bool inside = decision->spoke > 0 && decision->spoke + 1 < lattice->spokes;
    float shift = inside ? peak(fitness[-1], fitness[0], fitness[1]) : 0;
    return lattice_bearing(lattice, (float)decision->spoke + shift);
}

/* Between the speeds to either side, along the chosen spoke. The desired speed is kept exactly. */
static float interpolate_pace(Deliberation *deliberation)
{
    const Decision *decision = deliberation->decision;
    int pace = decision->pace;
    if (pace <= 0 || pace >= PACE_DESIRED)
        return fields_paces[pace];
    float fitness[3];
    for (int i = 0; i < 3; i++) {
        try_pace(deliberation, pace - 1 + i);
        fitness[i] = decision->direction[pace - 1 + i][decision->spoke] +
                     pace_fitness(deliberation->survey, pace - 1 + i);
    }
    float spacing = (fields_paces[pace + 1] - fields_paces[pace - 1]) / 2;
    return fields_paces[pace] + spacing * peak(fitness[0], fitness[1], fitness[2]);
}

void fields_decide(const FieldsParameters *parameters, const Survey *survey, float top_speed,
                   bool thorough, Decision *decision)
{
    Deliberation deliberation = {.parameters = parameters, .survey = survey, .decision = decision};
    decision->pace = PACE_DESIRED;
    for (int i = 0; i < PACE_COUNT; i++) {
        int pace = trial_order[i];
        decision->speed[pace] = -INFINITY;
        if (pace > PACE_DESIRED && fields_paces[pace] * survey->speed > top_speed)
            continue;
        bool promising = pace_fitness(survey, pace) > decision->speed[decision->pace];
        if (promising || thorough)
            try_pace(&deliberation, pace);
        if (promising && decision->speed[pace] > decision->speed[decision->pace])
            decision->pace = pace;
    }
    decision->spoke = deliberation.spoke[decision->pace];
    Vec2 direction = vec_from_angle(interpolate_bearing(&parameters->lattice, decision));
    decision->velocity = vec_scale(direction, interpolate_pace(&deliberation) * survey->speed);
}

/* Chooses the fittest speed and direction. */
#include "steer/fields/fields.h"
#include "steer/tail.h"

const float fields_paces[PACE_COUNT] = {0, 0.2f, 0.4f, 0.62f, 0.82f, 1, 1.18f};

/* The cheapest first, so that the rest can be passed over sooner. */
static const int trial_order[PACE_COUNT] = {PACE_DESIRED, 4, 6, 3, 2, 1, 0};

typedef struct PaceSearch {
    const FieldsParameters *parameters;
    const FieldInputs *inputs;
    Decision *decision;
    bool tried[PACE_COUNT];
    int spoke[PACE_COUNT]; /* the fittest at each pace */
} PaceSearch;

bool fields_in_the_way(const FieldInputs *inputs, const Neighbour *other)
{
    Vec2 closing = vec_sub(vec(inputs->speed, 0), other->velocity);
    float time = minf(vec_dot(other->offset, closing) / (vec_length_squared(closing) + 1e-6f),
                      minf(minf(inputs->horizon, inputs->arrival), other->horizon));
    return time > 0 && vec_length(vec_along(other->offset, closing, -time)) < other->room;
}

bool fields_all_clear(const Lattice *lattice, const FieldInputs *inputs)
{
    for (int i = 0; i < inputs->count; i++)
        if (fields_in_the_way(inputs, &inputs->neighbours[i]))
            return false;
    return inputs->clear[lattice->ahead] >= inputs->wall_range;
}

/* Effort grows with the square of the departure from the desired speed. */
static float pace_fitness(const FieldInputs *inputs, int pace)
{
    float weight = pace < PACE_DESIRED && !inputs->in_line ? 1 + fields_tuning.slowing : 1;
    return -weight * squaref(1 - fields_paces[pace]) * inputs->horizon / 2;
}

static void try_pace(PaceSearch *search, int pace)
{
    if (search->tried[pace])
        return;
    const FieldsParameters *parameters = search->parameters;
    Fields fields;
    fields_fill(parameters, search->inputs, fields_paces[pace], &fields);

    /* The right comes first, and so wins ties. */
    int best = 0;
    for (int spoke = 1; spoke < parameters->lattice.spokes; spoke++)
        best = fields.direction[spoke] > fields.direction[best] ? spoke : best;
    Decision *decision = search->decision;
    memcpy(decision->direction[pace], fields.direction, sizeof fields.direction);
    decision->speed[pace] = fields.direction[best] + pace_fitness(search->inputs, pace);
    search->spoke[pace] = best;
    search->tried[pace] = true;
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
static float interpolate_pace(PaceSearch *search)
{
    const Decision *decision = search->decision;
    int pace = decision->pace;
    if (pace <= 0 || pace >= PACE_DESIRED)
        return fields_paces[pace];
    float fitness[3];
    for (int i = 0; i < 3; i++) {
        try_pace(search, pace - 1 + i);
        fitness[i] = decision->direction[pace - 1 + i][decision->spoke] +
                     pace_fitness(search->inputs, pace - 1 + i);
    }
    float spacing = (fields_paces[pace + 1] - fields_paces[pace - 1]) / 2;
    return fields_paces[pace] + spacing * peak(fitness[0], fitness[1], fitness[2]);
}

void fields_decide(const FieldsParameters *parameters, const FieldInputs *inputs, float top_speed,
                   bool thorough, Decision *decision)
{
    PaceSearch search = {.parameters = parameters, .inputs = inputs, .decision = decision};
    decision->pace = PACE_DESIRED;
    for (int i = 0; i < PACE_COUNT; i++) {
        int pace = trial_order[i];
        decision->speed[pace] = -INFINITY;
        if (pace > PACE_DESIRED && fields_paces[pace] * inputs->speed > top_speed)
            continue;
        bool promising = pace_fitness(inputs, pace) > decision->speed[decision->pace];
        if (promising || thorough)
            try_pace(&search, pace);
        if (promising && decision->speed[pace] > decision->speed[decision->pace])
            decision->pace = pace;
    }
    decision->spoke = search.spoke[decision->pace];
    Vec2 direction = vec_from_angle(interpolate_bearing(&parameters->lattice, decision));
    decision->velocity = vec_scale(direction, interpolate_pace(&search) * inputs->speed);
}

bool fields_decision_due(const AgentView *view, const FieldsState *state)
{
    return view->context->frame >= state->decision_frame || course_is_stale(&state->course, view) ||
           touch_impends(view, fields_held_course(view, state));
}

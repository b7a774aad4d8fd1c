/* Follows each agent through the frames, then weighs and judges what was measured. */
#include "metrics/scorer.h"

#include <stdio.h>

#include "metrics/contacts.h"
#include "metrics/motion.h"

/* Simulators test arrival on a position that they then leave out of the recording. */
#define ARRIVAL_SLACK 0.15f /* m */

#define FRAME_SECONDS_MIN 0.001f
#define FRAME_SECONDS_MAX 10.0f
#define RADIUS_MAX        100.0f /* m */

typedef struct ScoredAgent {
    uint32_t id;
    ScoredAgentDef def;
    uint32_t reached;             /* destinations */
    bool arrival_is_set, arrived; /* by scorer_set_arrived, which overrules `reached` */
    bool seen;
    uint64_t last_frame;
    MotionStats motion;
    GradedCollisions collisions;
} ScoredAgent;

/* A constraint or a weight, over a range of ids. */
typedef struct ScoreRule {
    uint32_t first, count;
    Metric metric;
    bool is_weight;
    double weight;
    Constraint constraint;
} ScoreRule;

struct Scorer {
    float frame_seconds, radius;
    const Obstacles *obstacles;
    Obstacles *own_obstacles;
    ARRAY(ScoredAgent) agents;
    ARRAY(uint32_t) slots; /* by id: one more than the agent's index, or 0 */
    uint64_t frame;
    Contacts contacts;
    ARRAY(ScoreRule) rules;
    Metrics case_weights;
    Arena arena;
};

ScorerDef scorer_def_default(void)
{
    return (ScorerDef){.frame_seconds = 0.05f, .radius = 0.5f};
}

static bool check_frame_seconds(float seconds, Error *error)
{
    return (seconds >= FRAME_SECONDS_MIN && seconds <= FRAME_SECONDS_MAX) ||
           error_set(error, ERROR_INVALID, "a frame is %g s; it must be from %g to %g s", seconds,
                     FRAME_SECONDS_MIN, FRAME_SECONDS_MAX);
}

bool scorer_check_radius(float radius, Error *error)
{
    return (radius > 0 && radius <= RADIUS_MAX) ||
           error_set(error, ERROR_INVALID, "radius is %g; it must be above 0 and at most %g m",
                     radius, RADIUS_MAX);
}

Scorer *scorer_create(const ScorerDef *def, Error *error)
{
    if (!check_frame_seconds(def->frame_seconds, error) || !scorer_check_radius(def->radius, error))
        return NULL;
    Obstacles *own = NULL;
    if (!def->obstacles && def->shape_count > 0 &&
        !(own = obstacles_create(def->shapes, def->shape_count, error)))
        return NULL;
    Scorer *scorer = NEW(Scorer, 1);
    scorer->frame_seconds = def->frame_seconds;
    scorer->radius = def->radius;
    scorer->obstacles = own ? own : def->obstacles;
    scorer->own_obstacles = own;
    scorer->case_weights = metrics_default_weights();
    return scorer;
}

void scorer_destroy(Scorer *scorer)
{
    if (!scorer)
        return;
    for (size_t i = 0; i < scorer->agents.count; i++)
        motion_leave(&scorer->agents.items[i].motion);
    obstacles_destroy(scorer->own_obstacles);
    ARRAY_FREE(&scorer->agents);
    ARRAY_FREE(&scorer->slots);
    ARRAY_FREE(&scorer->rules);
    contacts_free(&scorer->contacts);
    arena_free(&scorer->arena);
    free(scorer);
}

static ScoredAgent *find_agent(const Scorer *scorer, uint32_t id)
{
    uint32_t slot = id < scorer->slots.count ? scorer->slots.items[id] : 0;
    return slot ? &scorer->agents.items[slot - 1] : NULL;
}

/* Finds or adds an agent. The pointer is valid until another is added. */
static ScoredAgent *add_agent(Scorer *scorer, uint32_t id)
{
    while (scorer->slots.count <= id)
        ARRAY_PUSH(&scorer->slots, 0);
    if (!scorer->slots.items[id]) {
        ARRAY_PUSH(&scorer->agents, (ScoredAgent){.id = id, .def.radius = scorer->radius});
        scorer->slots.items[id] = (uint32_t)scorer->agents.count;
    }
    return &scorer->agents.items[scorer->slots.items[id] - 1];
}

void scorer_define(Scorer *scorer, uint32_t id, const ScoredAgentDef *def)
{
    Destination *destinations = ARENA_NEW(&scorer->arena, Destination, def->destination_count);
    for (uint32_t i = 0; i < def->destination_count; i++)
        destinations[i] = def->destinations[i];
    ScoredAgent *agent = add_agent(scorer, id);
    agent->def = *def;
    agent->def.destinations = destinations;
    agent->reached = 0;
}

void scorer_set_arrived(Scorer *scorer, uint32_t id, bool arrived)
{
    ScoredAgent *agent = add_agent(scorer, id);
    agent->arrival_is_set = true;
    agent->arrived = arrived;
}

bool scorer_constrain(Scorer *scorer, uint32_t first, uint32_t count, Constraint constraint,
                      Error *error)
{
    ScoreRule rule = {first, count, .constraint = constraint};
    if (!metric_find(constraint.metric, &rule.metric, error))
        return false;
    rule.constraint.metric = metric_info(rule.metric)->name;
    ARRAY_PUSH(&scorer->rules, rule);
    return true;
}

bool scorer_weigh(Scorer *scorer, uint32_t first, uint32_t count, const char *metric, double weight,
                  Error *error)
{
    ScoreRule rule = {first, count, .is_weight = true, .weight = weight};
    if (!metric_find(metric, &rule.metric, error))
        return false;
    if (!(weight >= 0 && isfinite(weight)))
        return error_set(error, ERROR_INVALID, "the weight of %s is %g; it must be at least 0",
                         metric, weight);
    if (count == 0)
        scorer->case_weights.of[rule.metric] = weight;
    else
        ARRAY_PUSH(&scorer->rules, rule);
    return true;
}

static void follow(Scorer *scorer, const Snapshot *snapshot, size_t i)
{
    ScoredAgent *agent = add_agent(scorer, snapshot->id[i]);
    Vec2 position = snapshot->position[i];
    const Vec2 *heading = snapshot->heading ? &snapshot->heading[i] : NULL;
    if (agent->seen && agent->last_frame + 1 == snapshot->frame) {
        motion_move(&agent->motion, position, heading, scorer->frame_seconds);
    } else {
        motion_enter(&agent->motion, position, heading);
        agent->collisions.open_count = 0;
    }
    agent->seen = true;
    agent->last_frame = snapshot->frame;
    if (snapshot->radius)
        agent->def.radius = snapshot->radius[i];
}

/* A destination agent that has left counts as reached. */
static bool is_at(const Scorer *scorer, Vec2 position, const Destination *destination)
{
    float reach = destination->reach + ARRIVAL_SLACK;
    if (destination->agent == SCORER_NO_AGENT)
        return vec_distance(position, box_nearest(destination->box, position)) <= reach;
    const ScoredAgent *other = find_agent(scorer, destination->agent);
    return other && other->seen &&
           (other->last_frame < scorer->frame ||
            vec_distance(position, other->motion.position) <= reach + other->def.radius);
}

/* Goes through the discs of the frame before, and frees the windows of agents who have left. */
static void note_departures(Scorer *scorer)
{
    for (size_t i = 0; i < scorer->contacts.discs.count; i++) {
        ScoredAgent *agent = find_agent(scorer, scorer->contacts.discs.items[i].id);
        if (agent->last_frame != scorer->frame)
            motion_leave(&agent->motion);
    }
}

void scorer_feed(Scorer *scorer, const Snapshot *snapshot)
{
    Contacts *contacts = &scorer->contacts;
    scorer->frame = snapshot->frame;
    for (size_t i = 0; i < snapshot->count; i++)
        follow(scorer, snapshot, i);
    note_departures(scorer);

    contacts->discs.count = 0;
    for (size_t i = 0; i < snapshot->count; i++) {
        const ScoredAgent *agent = find_agent(scorer, snapshot->id[i]);
        ARRAY_PUSH(&contacts->discs, (Disc){snapshot->position[i], agent->def.radius, agent->id});
    }
    contacts_begin_frame(contacts);
    for (size_t i = 0; i < contacts->discs.count; i++) {
        const Disc *disc = &contacts->discs.items[i];
        ScoredAgent *agent = find_agent(scorer, disc->id);
        contacts_observe(contacts, disc, scorer->obstacles, &agent->collisions);
        while (agent->reached < agent->def.destination_count &&
               is_at(scorer, disc->centre, &agent->def.destinations[agent->reached]))
            agent->reached++;
    }
}

static bool has_arrived(const ScoredAgent *agent)
{
    if (agent->arrival_is_set)
        return agent->arrived;
    return agent->seen && agent->reached == agent->def.destination_count;
}

static Metrics measure(const Scorer *scorer, const ScoredAgent *agent)
{
    Metrics metrics = {0};
    motion_report(&agent->motion, scorer->frame_seconds, &metrics);
    contacts_report(&agent->collisions, scorer->frame_seconds, &metrics);
    metrics.of[METRIC_TIME] = has_arrived(agent) ? metrics.of[METRIC_SECONDS] : INFINITY;
    return metrics;
}

/* Forgives rounding, since limits are written in decimals and frame times are floats. */
static bool exceeds(double value, double limit)
{
    return value > limit && (float)value - (float)limit > 1e-6f * fabsf((float)limit);
}

static bool meets_constraint(const Scorer *scorer, const ScoreRule *rule, AgentScore *score)
{
    const Constraint *constraint = &rule->constraint;
    const ScoredAgent *rival = find_agent(scorer, constraint->below);
    double value = score->metrics.of[rule->metric];
    double rivals = rival ? measure(scorer, rival).of[rule->metric] : INFINITY;
    if (exceeds(value, constraint->max))
        snprintf(score->failure, sizeof score->failure, "%s is %.4g, above %g", constraint->metric,
                 value, constraint->max);
    else if (exceeds(-value, -constraint->min))
        snprintf(score->failure, sizeof score->failure, "%s is %.4g, below %g", constraint->metric,
                 value, constraint->min);
    else if (rival && value >= rivals)
        snprintf(score->failure, sizeof score->failure, "%s is %.4g, not below agent %u's %.4g",
                 constraint->metric, value, rival->id, rivals);
    else
        return true;
    return false;
}

size_t scorer_agent_count(const Scorer *scorer)
{
    return scorer->agents.count;
}

AgentScore scorer_agent(const Scorer *scorer, size_t index)
{
    const ScoredAgent *agent = &scorer->agents.items[index];
    AgentScore score = {
        .id = agent->id,
        .scenery = agent->def.scenery,
        .arrived = has_arrived(agent),
        .passed = has_arrived(agent),
        .metrics = measure(scorer, agent),
    };
    if (!score.arrived)
        snprintf(score.failure, sizeof score.failure, "it did not %s",
                 agent->seen ? "reach its goal" : "appear");
    Metrics weights = scorer->case_weights;
    for (size_t i = 0; i < scorer->rules.count; i++) {
        const ScoreRule *rule = &scorer->rules.items[i];
        if (agent->id < rule->first || agent->id - rule->first >= rule->count)
            continue;
        if (rule->is_weight)
            weights.of[rule->metric] *= rule->weight;
        else
            score.passed = score.passed && meets_constraint(scorer, rule, &score);
    }
    score.score = metrics_weighted_sum(&score.metrics, &weights);
    score.hybrid_score = metrics_hybrid_score(&score.metrics, scorer->frame_seconds);
    return score;
}

static void add_to_case(CaseScore *sum, const AgentScore *agent)
{
    sum->agents++;
    sum->arrived += agent->arrived;
    if (!agent->passed && sum->failed++ == 0)
        snprintf(sum->failure, sizeof sum->failure, "agent %u: %s", agent->id, agent->failure);
    sum->score += agent->score;
    for (Metric metric = 0; metric < METRIC_COUNT; metric++) {
        sum->mean.of[metric] += agent->metrics.of[metric];
        sum->max.of[metric] = fmax(sum->max.of[metric], agent->metrics.of[metric]);
    }
}

CaseScore scorer_case(const Scorer *scorer)
{
    CaseScore score = {0};
    for (size_t i = 0; i < scorer->agents.count; i++) {
        AgentScore agent = scorer_agent(scorer, i);
        if (!agent.scenery)
            add_to_case(&score, &agent);
    }
    double count = fmax(score.agents, 1);
    for (Metric metric = 0; metric < METRIC_COUNT; metric++)
        score.mean.of[metric] /= count;
    score.score /= count;
    score.passed = score.failed == 0;
    score.hybrid_score = metrics_hybrid_score(&score.mean, scorer->frame_seconds);

    Metrics plain = score.mean, weights = metrics_default_weights();
    plain.of[METRIC_TIME] = plain.of[METRIC_SECONDS];
    score.plain_score = metrics_weighted_sum(&plain, &weights);
    return score;
}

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

typedef enum Verdict {
    VERDICT_NONE,
    VERDICT_ARRIVED,
    VERDICT_NOT_ARRIVED,
} Verdict;

typedef struct Subject {
    uint32_t id;
    Walker walker;
    uint32_t reached; /* destinations */
    Verdict verdict;
    bool seen;
    uint64_t last_frame;
    Motion motion;
    Knocks knocks;
} Subject;

/* A constraint or a weight, over a range of ids. */
typedef struct Rule {
    uint32_t first, count;
    Metric metric;
    bool is_weight;
    double weight;
    Constraint constraint;
} Rule;

struct Scorer {
    float frame_seconds, radius;
    const Obstacles *obstacles;
    Obstacles *own_obstacles;
    ARRAY(Subject) subjects;
    ARRAY(uint32_t) slots;   /* by id: one more than the subject's index, or 0 */
    ARRAY(uint32_t) present; /* the ids of the last frame */
    uint64_t frame;
    Contacts contacts;
    ARRAY(Rule) rules;
    Metrics case_weights;
    Arena arena;
};

ScorerDef scorer_def_default(void)
{
    return (ScorerDef){.frame_seconds = 0.05f, .radius = 0.5f};
}

static bool check_def(const ScorerDef *def, Error *error)
{
    if (!(def->frame_seconds >= FRAME_SECONDS_MIN && def->frame_seconds <= FRAME_SECONDS_MAX))
        return error_set(error, ERROR_INVALID, "a frame is %g s; it must be from %g to %g s",
                         def->frame_seconds, FRAME_SECONDS_MIN, FRAME_SECONDS_MAX);
    return (def->radius > 0 && def->radius <= RADIUS_MAX) ||
           error_set(error, ERROR_INVALID, "radius is %g; it must be above 0 and at most %g m",
                     def->radius, RADIUS_MAX);
}

Scorer *scorer_create(const ScorerDef *def, Error *error)
{
    if (!check_def(def, error))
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
    for (size_t i = 0; i < scorer->subjects.count; i++)
        motion_vanish(&scorer->subjects.items[i].motion);
    if (scorer->own_obstacles)
        obstacles_destroy(scorer->own_obstacles);
    ARRAY_FREE(&scorer->subjects);
    ARRAY_FREE(&scorer->slots);
    ARRAY_FREE(&scorer->present);
    ARRAY_FREE(&scorer->rules);
    contacts_free(&scorer->contacts);
    arena_free(&scorer->arena);
    free(scorer);
}

static Subject *find_subject(const Scorer *scorer, uint32_t id)
{
    uint32_t slot = id < scorer->slots.count ? scorer->slots.items[id] : 0;
    return slot ? &scorer->subjects.items[slot - 1] : NULL;
}

/* Valid until the next is added. */
static Subject *add_subject(Scorer *scorer, uint32_t id)
{
    while (scorer->slots.count <= id)
        ARRAY_PUSH(&scorer->slots, 0);
    if (!scorer->slots.items[id]) {
        ARRAY_PUSH(&scorer->subjects, (Subject){.id = id, .walker.radius = scorer->radius});
        scorer->slots.items[id] = (uint32_t)scorer->subjects.count;
    }
    return &scorer->subjects.items[scorer->slots.items[id] - 1];
}

void scorer_define(Scorer *scorer, uint32_t id, const Walker *walker)
{
    Destination *destinations = ARENA_NEW(&scorer->arena, Destination, walker->destination_count);
    for (uint32_t i = 0; i < walker->destination_count; i++)
        destinations[i] = walker->destinations[i];
    Subject *subject = add_subject(scorer, id);
    subject->walker = *walker;
    subject->walker.destinations = destinations;
    subject->reached = 0;
}

void scorer_set_arrived(Scorer *scorer, uint32_t id, bool arrived)
{
    add_subject(scorer, id)->verdict = arrived ? VERDICT_ARRIVED : VERDICT_NOT_ARRIVED;
}

bool scorer_constrain(Scorer *scorer, uint32_t first, uint32_t count, Constraint constraint,
                      Error *error)
{
    Rule rule = {first, count, .constraint = constraint};
    if (!metric_find(constraint.metric, &rule.metric, error))
        return false;
    rule.constraint.metric = metric_info(rule.metric)->name;
    ARRAY_PUSH(&scorer->rules, rule);
    return true;
}

bool scorer_weigh(Scorer *scorer, uint32_t first, uint32_t count, const char *metric, double weight,
                  Error *error)
{
    Rule rule = {first, count, .is_weight = true, .weight = weight};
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
    Subject *subject = add_subject(scorer, snapshot->id[i]);
    Vec2 position = snapshot->position[i];
    const Vec2 *heading = snapshot->heading ? &snapshot->heading[i] : NULL;
    if (subject->seen && subject->last_frame + 1 == snapshot->frame) {
        motion_move(&subject->motion, position, heading, scorer->frame_seconds);
    } else {
        motion_appear(&subject->motion, position, heading);
        subject->knocks.spell_count = 0;
    }
    subject->seen = true;
    subject->last_frame = snapshot->frame;
    if (snapshot->radius)
        subject->walker.radius = snapshot->radius[i];
    ARRAY_PUSH(&scorer->contacts.discs, (Disc){position, subject->walker.radius, subject->id});
}

/* An agent that has left counts as reached. */
static bool is_at(const Scorer *scorer, Vec2 position, const Destination *destination)
{
    float reach = destination->reach + ARRIVAL_SLACK;
    if (destination->agent == SCORER_NO_AGENT)
        return vec_distance(position, box_nearest(destination->box, position)) <= reach;
    const Subject *other = find_subject(scorer, destination->agent);
    return other && other->seen &&
           (other->last_frame < scorer->frame ||
            vec_distance(position, other->motion.position) <= reach + other->walker.radius);
}

static void note_departures(Scorer *scorer, const Snapshot *snapshot)
{
    for (size_t i = 0; i < scorer->present.count; i++) {
        Subject *subject = find_subject(scorer, scorer->present.items[i]);
        if (subject->last_frame != snapshot->frame)
            motion_vanish(&subject->motion);
    }
    scorer->present.count = 0;
    for (size_t i = 0; i < snapshot->count; i++)
        ARRAY_PUSH(&scorer->present, snapshot->id[i]);
}

void scorer_feed(Scorer *scorer, const Snapshot *snapshot)
{
    Contacts *contacts = &scorer->contacts;
    scorer->frame = snapshot->frame;
    contacts->discs.count = 0;
    for (size_t i = 0; i < snapshot->count; i++)
        follow(scorer, snapshot, i);
    note_departures(scorer, snapshot);

    contacts_begin_frame(contacts);
    for (size_t i = 0; i < contacts->discs.count; i++) {
        const Disc *disc = &contacts->discs.items[i];
        Subject *subject = find_subject(scorer, disc->id);
        contacts_observe(contacts, disc, scorer->obstacles, &subject->knocks);
        while (subject->reached < subject->walker.destination_count &&
               is_at(scorer, disc->centre, &subject->walker.destinations[subject->reached]))
            subject->reached++;
    }
}

static bool has_arrived(const Subject *subject)
{
    if (subject->verdict != VERDICT_NONE)
        return subject->verdict == VERDICT_ARRIVED;
    return subject->seen && subject->reached == subject->walker.destination_count;
}

static Metrics measure(const Scorer *scorer, const Subject *subject)
{
    Metrics metrics = {0};
    motion_report(&subject->motion, scorer->frame_seconds, &metrics);
    knocks_report(&subject->knocks, scorer->frame_seconds, &metrics);
    metrics.of[METRIC_TIME] = has_arrived(subject) ? metrics.of[METRIC_SECONDS] : INFINITY;
    return metrics;
}

/* Limits are written in decimals, and frame times are floats. */
static bool exceeds(double value, double limit)
{
    return value > limit && (float)value - (float)limit > 1e-6f * fabsf((float)limit);
}

static bool keeps_to(const Scorer *scorer, const Rule *rule, AgentScore *score)
{
    const Constraint *constraint = &rule->constraint;
    const Subject *rival = find_subject(scorer, constraint->below);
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
    return scorer->subjects.count;
}

AgentScore scorer_agent(const Scorer *scorer, size_t index)
{
    const Subject *subject = &scorer->subjects.items[index];
    AgentScore score = {
        .id = subject->id,
        .scenery = subject->walker.scenery,
        .arrived = has_arrived(subject),
        .passed = has_arrived(subject),
        .metrics = measure(scorer, subject),
    };
    if (!score.arrived)
        snprintf(score.failure, sizeof score.failure, "it did not %s",
                 subject->seen ? "reach its goal" : "appear");
    Metrics weights = scorer->case_weights;
    for (size_t i = 0; i < scorer->rules.count; i++) {
        const Rule *rule = &scorer->rules.items[i];
        if (subject->id < rule->first || subject->id - rule->first >= rule->count)
            continue;
        if (rule->is_weight)
            weights.of[rule->metric] *= rule->weight;
        else
            score.passed = score.passed && keeps_to(scorer, rule, &score);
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
    for (size_t i = 0; i < scorer->subjects.count; i++) {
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

void suite_add(SuiteScore *suite, const CaseScore *score)
{
    suite->cases++;
    suite->passed += score->passed;
    suite->score += score->score;
    suite->hybrid_score += score->hybrid_score;
    for (Metric metric = 0; metric < METRIC_COUNT; metric++)
        suite->total.of[metric] += score->mean.of[metric];
}

#include "run/report.h"

#include "run/agent_codec.h"

PbAgent *report_stored_agent(const RunAgent *row, Arena *arena)
{
    PbAgent *agent = PB_NEW(arena, agent);
    agent->id = row->id;
    agent->radius = row->radius;
    if (row->spawn_frame == ARCHIVE_NEVER)
        agent->status = PB(AGENT_STATUS, PENDING);
    else
        agent->spawn_frame = row->spawn_frame;
    agent->arrived = row->arrival_frame != ARCHIVE_NEVER;
    agent->arrival_frame = agent->arrived ? row->arrival_frame : 0;
    agent->goals_missed = row->goals_missed;
    agent->collisions = row->collisions;
    agent->time = row->time;
    agent->energy = row->energy;
    agent->effort = row->effort;
    agent->velocity_change = NAN;
    return agent;
}

PbAgent *report_agent(const World *world, AgentId id, double frame_seconds, Arena *arena)
{
    static const Throng__V1__AgentStatus statuses[] = {
        [AGENT_PENDING] = PB(AGENT_STATUS, PENDING),
        [AGENT_WALKING] = PB(AGENT_STATUS, WALKING),
        [AGENT_STOPPED] = PB(AGENT_STATUS, STOPPED),
        [AGENT_GONE] = PB(AGENT_STATUS, GONE),
    };
    AgentReport report = world_agent(world, id);
    RunAgent row = agent_row(id, &report, world_frame(world).number, frame_seconds);
    PbAgent *agent = report_stored_agent(&row, arena);
    agent->status = statuses[report.status];
    agent->steered = report.steered;
    agent->x = report.position.x;
    agent->y = report.position.y;
    agent->velocity_x = report.velocity.x;
    agent->velocity_y = report.velocity.y;
    agent_encode_reported(report.params, agent);
    agent->goals_left = report.goals_left;
    agent->spawn_frame = report.spawn_frame == FRAME_NEVER ? 0 : report.spawn_frame;
    agent->velocity_change = report.tally.velocity_change;
    return agent;
}

PbPoint *report_destination(const Destinations *destinations, AgentId id, Arena *arena)
{
    if (id >= destinations->count || isnan(destinations->items[id].x))
        return NULL;
    return point_encode(destinations->items[id], arena);
}

double report_arrival_time(uint64_t arrival_frame, double frame_seconds)
{
    return arrival_frame == FRAME_NEVER ? NAN : (double)arrival_frame * frame_seconds;
}

PbEvent *report_event(const RunEvent *row, Arena *arena)
{
    static const Throng__V1__EventKind kinds[RUN_EVENT_KIND_COUNT] = {
        [RUN_EVENT_SPAWNED] = PB(EVENT_KIND, SPAWNED),
        [RUN_EVENT_GOAL_REACHED] = PB(EVENT_KIND, GOAL_REACHED),
        [RUN_EVENT_UNREACHABLE] = PB(EVENT_KIND, UNREACHABLE),
        [RUN_EVENT_ARRIVED] = PB(EVENT_KIND, ARRIVED),
        [RUN_EVENT_LEFT] = PB(EVENT_KIND, LEFT),
        [RUN_EVENT_COLLISION] = PB(EVENT_KIND, COLLISION),
        [RUN_EVENT_WALL_COLLISION] = PB(EVENT_KIND, COLLISION),
        [RUN_EVENT_DEMOTED] = PB(EVENT_KIND, DEMOTED),
        [RUN_EVENT_WAYPOINT] = PB(EVENT_KIND, WAYPOINT),
        [RUN_EVENT_PROMOTED] = PB(EVENT_KIND, PROMOTED),
        [RUN_EVENT_ORDERED] = PB(EVENT_KIND, ORDERED),
    };
    PbEvent *event = PB_NEW(arena, event);
    event->kind = kinds[row->kind];
    event->frame = row->frame;
    event->agent = row->agent;
    event->x = row->position.x;
    event->y = row->position.y;
    event->other = event->kind == PB(EVENT_KIND, COLLISION) ? row->other : 0;
    event->with_obstacle = row->kind == RUN_EVENT_WALL_COLLISION;
    return event;
}

PbObstacle *report_obstacle(ObstacleId id, const Shape *shape, Arena *arena)
{
    PbShape *message = PB_NEW(arena, shape);
    message->n_vertices = 2 * (size_t)shape->vertex_count;
    message->vertices = message_copy(arena, shape->vertices, shape->vertex_count, sizeof(Vec2));
    message->n_ring_ends = shape->ring_ends ? shape->ring_count : 0;
    message->ring_ends =
        message_copy(arena, shape->ring_ends, message->n_ring_ends, sizeof(uint32_t));
    if (shape->vertex_count == 0) {
        message->centre = point_encode(shape->centre, arena);
        message->radius = shape->radius;
    }
    PbObstacle *obstacle = PB_NEW(arena, obstacle);
    obstacle->id = id;
    obstacle->shape = message;
    return obstacle;
}

/* ---- Results ---- */

static const ProtobufCFieldDescriptor *result_field(ResultMetric metric)
{
    return protobuf_c_message_descriptor_get_field_by_name(&throng__v1__results__descriptor,
                                                           RESULT_NAMES[metric]);
}

static double get_metric(const PbResults *results, const ProtobufCFieldDescriptor *field)
{
    const void *member = (const char *)results + field->offset;
    if (field->type == PROTOBUF_C_TYPE_DOUBLE)
        return *(const double *)member;
    if (field->type == PROTOBUF_C_TYPE_UINT64)
        return (double)*(const uint64_t *)member;
    return *(const uint32_t *)member;
}

static void set_metric(PbResults *results, const ProtobufCFieldDescriptor *field, double value)
{
    void *member = (char *)results + field->offset;
    uint64_t count = value >= 0 && value < 0x1p63 ? (uint64_t)value : 0;
    if (field->type == PROTOBUF_C_TYPE_DOUBLE)
        *(double *)member = value;
    else if (field->type == PROTOBUF_C_TYPE_UINT64)
        *(uint64_t *)member = count;
    else
        *(uint32_t *)member = (uint32_t)count;
}

PbResults *report_results(const RunResult *result, Arena *arena)
{
    PbResults *results = PB_NEW(arena, results);
    results->frames = result->frames;
    results->agents = result->agents;
    results->arrived = result->arrived;
    results->checksum = result->checksum;
    for (ResultMetric i = 0; i < RESULT_METRIC_COUNT; i++)
        set_metric(results, result_field(i), results_metric(result, i));
    return results;
}

RunResult results_decode(const PbResults *results, Arena *arena)
{
    double values[RESULT_METRIC_COUNT];
    for (ResultMetric i = 0; i < RESULT_METRIC_COUNT; i++)
        values[i] = get_metric(results, result_field(i));
    RunResult result = results_create(values, arena);
    result.frames = results->frames;
    result.agents = results->agents;
    result.arrived = results->arrived;
    result.checksum = results->checksum;
    return result;
}

/* ---- Scores ---- */

static Throng__V1__AgentScore *report_agent_score(const AgentScore *score, Arena *arena)
{
    Throng__V1__AgentScore *message = PB_NEW(arena, agent_score);
    message->id = score->id;
    message->scenery = score->scenery;
    message->arrived = score->arrived;
    message->passed = score->passed;
    message->failure = utf8_copy(arena, score->failure);
    message->score = score->score;
    message->hybrid_score = score->hybrid_score;
    Metrics *metrics = ARENA_NEW(arena, Metrics, 1);
    *metrics = score->metrics;
    message->metrics = metrics->of;
    message->n_metrics = METRIC_COUNT;
    return message;
}

static PbScore *report_case_score(const CaseScore *score, Arena *arena)
{
    PbScore *message = PB_NEW(arena, score);
    message->agents = score->agents;
    message->arrived = score->arrived;
    message->failed = score->failed;
    message->passed = score->passed;
    message->failure = utf8_copy(arena, score->failure);
    message->score = score->score;
    message->plain_score = score->plain_score;
    message->hybrid_score = score->hybrid_score;
    PB_REPEAT(arena, message, metrics, METRIC_COUNT);
    for (Metric i = 0; i < METRIC_COUNT; i++) {
        Throng__V1__Metric *metric = message->metrics[i] = PB_NEW(arena, metric);
        metric->name = (char *)metric_info(i)->name;
        metric->unit = (char *)metric_info(i)->unit;
        metric->mean = score->mean.of[i];
        metric->max = score->max.of[i];
    }
    return message;
}

PbScore *report_score(const Scorer *scorer, const char *scenario, bool per_agent, Arena *arena,
                      Error *error)
{
    size_t count = per_agent ? scorer_agent_count(scorer) : 0;
    if (count > LIMIT_ANSWERS) {
        error_set(error, ERROR_LIMIT, "scores by agent are limited to %u agents", LIMIT_ANSWERS);
        return NULL;
    }
    CaseScore score = scorer_case(scorer);
    PbScore *message = report_case_score(&score, arena);
    message->scenario = utf8_copy(arena, scenario);
    PB_REPEAT(arena, message, per_agent, count);
    for (size_t i = 0; i < count; i++) {
        AgentScore agent = scorer_agent(scorer, i);
        message->per_agent[i] = report_agent_score(&agent, arena);
    }
    return message;
}

PbScore *report_simulation_score(const Simulation *simulation, bool per_agent, Arena *arena,
                                 Error *error)
{
    PbScore *score =
        report_score(simulation->scorer, simulation->scenario, per_agent, arena, error);
    if (score)
        score->had_proxy_time = world_stats(simulation->world).had_proxy_time;
    return score;
}

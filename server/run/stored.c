/* How the protocol's messages lie in the archive. */
#include "run/stored.h"

#include "run/command_codec.h"

#include <string.h>

enum {
    COMMANDS_AT_ONCE = 256
};

/* The members of Results that are rows of the metrics table, under the same names. */
static const char *const result_metrics[] = {
    "collisions",      "time",         "energy",      "score",       "effort",
    "velocity_change", "goals_missed", "agent_steps", "guard_trims", "step_seconds",
    "had_proxy_time",
};

static const Throng__V1__EventKind event_kinds[RUN_EVENT_KIND_COUNT] = {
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

RunInputs stored_inputs(const PbWorldDef *def, Arena *arena)
{
    RunInputs inputs = {0};
    PbWorldDef rest = *def;
    PbScenarioSource source;
    if (def->scenario) {
        source = *def->scenario;
        inputs.scenario = (Blob){source.content.data, source.content.len};
        source.content = (ProtobufCBinaryData){0};
        rest.scenario = &source;
    }
    ProtobufCBinaryData packed = message_pack(arena, &rest);
    inputs.request = (Blob){packed.data, packed.len};
    return inputs;
}

PbWorldDef *stored_read_def(Archive *archive, RunId run, Arena *arena, Error *error)
{
    RunInputs inputs;
    if (!archive_inputs(archive, run, arena, &inputs, error))
        return NULL;
    PbWorldDef *def = PB_UNPACK(arena, world_def, inputs.request.data, inputs.request.size, error);
    if (!def)
        error_prefix(error, "the stored definition is damaged");
    else if (def->scenario)
        def->scenario->content =
            (ProtobufCBinaryData){inputs.scenario.size, (uint8_t *)inputs.scenario.data};
    return def;
}

static const ProtobufCFieldDescriptor *result_field(const char *name)
{
    return protobuf_c_message_descriptor_get_field_by_name(&throng__v1__results__descriptor, name);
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

RunResult stored_result(const PbResults *results, RunStatus status, Arena *arena)
{
    RunMetric *metrics = ARENA_NEW(arena, RunMetric, COUNT_OF(result_metrics));
    for (size_t i = 0; i < COUNT_OF(result_metrics); i++)
        metrics[i] =
            (RunMetric){result_metrics[i], get_metric(results, result_field(result_metrics[i]))};
    return (RunResult){
        .status = status,
        .frames = results->frames,
        .agents = results->agents,
        .arrived = results->arrived,
        .checksum = results->checksum,
        .metrics = metrics,
        .metric_count = COUNT_OF(result_metrics),
    };
}

PbResults *stored_read_results(const RunResult *result, Arena *arena)
{
    PbResults *results = PB_NEW(arena, results);
    results->frames = result->frames;
    results->agents = result->agents;
    results->arrived = result->arrived;
    results->checksum = result->checksum;
    for (size_t i = 0; i < result->metric_count; i++)
        for (size_t known = 0; known < COUNT_OF(result_metrics); known++)
            if (strcmp(result->metrics[i].name, result_metrics[known]) == 0)
                set_metric(results, result_field(result_metrics[known]), result->metrics[i].value);
    return results;
}

RunAgent stored_agent(const PbAgent *agent)
{
    bool pending = agent->status == PB(AGENT_STATUS, PENDING);
    return (RunAgent){
        .id = agent->id,
        .radius = agent->radius,
        .spawn_frame = pending ? ARCHIVE_NEVER : agent->spawn_frame,
        .arrival_frame = agent->arrived ? agent->arrival_frame : ARCHIVE_NEVER,
        .goals_missed = agent->goals_missed,
        .collisions = agent->collisions,
        .time = agent->time,
        .energy = agent->energy,
        .effort = agent->effort,
    };
}

PbAgent *stored_read_agent(const RunAgent *row, Arena *arena)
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

RunEvent stored_event(const PbEvent *event)
{
    RunEventKind kind = 0;
    while (kind + 1 < RUN_EVENT_KIND_COUNT && event_kinds[kind] != event->kind)
        kind++;
    return (RunEvent){
        .frame = event->frame,
        .kind = event->with_obstacle ? RUN_EVENT_WALL_COLLISION : kind,
        .agent = event->agent,
        .other = event->other,
        .position = vec(event->x, event->y),
    };
}

PbEvent *stored_read_event(const RunEvent *row, Arena *arena)
{
    PbEvent *event = PB_NEW(arena, event);
    event->kind = event_kinds[row->kind];
    event->frame = row->frame;
    event->agent = row->agent;
    event->x = row->position.x;
    event->y = row->position.y;
    event->other = event->kind == PB(EVENT_KIND, COLLISION) ? row->other : 0;
    event->with_obstacle = row->kind == RUN_EVENT_WALL_COLLISION;
    return event;
}

static bool visit_commands(RunCommandList list, Arena *arena, CommandVisitor *visit, void *context,
                           Error *error)
{
    for (size_t i = 0; i < list.count; i++) {
        Command command;
        if (!command_unpack(list.items[i].request, arena, &command, error) ||
            !visit(context, list.items[i].frame, &command, error))
            return false;
    }
    return true;
}

bool stored_read_commands(Archive *archive, RunId run, CommandVisitor *visit, void *context,
                          Error *error)
{
    for (Range range = {0, COMMANDS_AT_ONCE};; range.first += range.limit) {
        Arena arena = {0};
        RunCommandList list = {0};
        bool ok = archive_commands(archive, run, range, &arena, &list, error) &&
                  visit_commands(list, &arena, visit, context, error);
        arena_free(&arena);
        if (!ok || list.count < range.limit)
            return ok;
    }
}

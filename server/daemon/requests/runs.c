/* The requests that list stored runs and read their tables. */
#include <inttypes.h>
#include <time.h>

#include "daemon/requests/handlers.h"
#include "run/command_log.h"
#include "run/report.h"

static Range range_of(uint64_t first, uint32_t limit)
{
    return (Range){first < INT64_MAX ? first : INT64_MAX, page_limit(limit)};
}

static char *timestamp(int64_t unix_time, Arena *arena)
{
    char text[32] = "";
    struct tm parts;
    if (gmtime_r(&(time_t){unix_time}, &parts))
        strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", &parts);
    return arena_copy_text(arena, text);
}

static PbRunInfo *describe(const Run *run, Arena *arena)
{
    static const Throng__V1__RunStatus statuses[RUN_STATUS_COUNT] = {
        [RUN_RUNNING] = PB(RUN_STATUS, RUNNING), [RUN_FINISHED] = PB(RUN_STATUS, FINISHED),
        [RUN_STOPPED] = PB(RUN_STATUS, STOPPED), [RUN_INTERRUPTED] = PB(RUN_STATUS, INTERRUPTED),
        [RUN_FAILED] = PB(RUN_STATUS, FAILED),
    };
    PbRunInfo *info = PB_NEW(arena, run_info);
    info->run = (uint64_t)run->id;
    info->world = utf8_copy(arena, run->def.world);
    info->scenario = utf8_copy(arena, run->def.scenario);
    info->status = statuses[run->result.status];
    info->seed = run->def.seed;
    info->steering = utf8_copy(arena, run->def.steering);
    info->detail = run_has_proxy(&run->def) ? PB(DETAIL, PROXY) : PB(DETAIL, FULL);
    info->imported = run_is_imported(&run->def);
    info->hosted = run->is_hosted;
    info->frames = run->result.frames;
    info->frame_seconds = (float)run->def.frame_seconds;
    info->started = timestamp(run->started, arena);
    info->build = utf8_copy(arena, run->def.build);
    info->failure = utf8_copy(arena, run->failure);
    if (run->has_checksum)
        info->results = report_results(&run->result, arena);
    return info;
}

Answer handle_list_runs(Call *call)
{
    Range range = range_of(call->request->list_runs->first, call->request->list_runs->limit);
    RunList runs;
    if (!services_check_archive(call->services, &call->error) ||
        !archive_runs(call->services->archive, range, &call->arena, &runs, &call->error))
        return NULL;
    Throng__V1__RunPage *page = PB_NEW(&call->arena, run_page);
    page->runs = PB_LIST(&call->arena, runs.count);
    for (size_t i = 0; i < runs.count; i++)
        if (grant_covers(call->grant, runs.items[i].def.world))
            page->runs[page->n_runs++] = describe(&runs.items[i], &call->arena);
    page->next = runs.count == range.limit ? (uint64_t)runs.items[runs.count - 1].id + 1 : 0;
    return page;
}

PbRunInfo *report_run(Call *call, uint64_t id)
{
    Run run;
    Box bounds;
    if (!call_find_run(call, id, &run) ||
        !archive_bounds(call->services->archive, run.id, &bounds, &call->error))
        return NULL;
    PbRunInfo *info = describe(&run, &call->arena);
    info->bounds = box_encode(bounds, &call->arena);
    info->def = spec_load(call->services->archive, run.id, &call->arena, &call->error);
    if (!info->def)
        return NULL;
    info->def->model = (ProtobufCBinaryData){0};
    info->def->model_name = utf8_copy(&call->arena, info->def->model_name);
    PbScenarioSource *source = info->def->scenario;
    if (source) {
        source->content = source->companion = (ProtobufCBinaryData){0};
        source->companion_name = utf8_copy(&call->arena, source->companion_name);
        source->file_name = utf8_copy(&call->arena, source->file_name);
    }
    return info;
}

Answer handle_get_run(Call *call)
{
    return report_run(call, call->request->get_run->run);
}

static bool read_arrival_times(Archive *archive, const Run *run, PbResults *results, Call *call)
{
    results->n_arrival_times = results->agents;
    results->arrival_times = ARENA_NEW(&call->arena, double, results->agents);
    bool ok = true;
    for (Range range = {0, LIMIT_PAGE_ITEMS}; ok && range.first < results->agents;
         range.first += range.limit) {
        Arena arena = {0};
        RunAgentList rows = {0};
        ok = archive_agents(archive, run->id, range, &arena, &rows, &call->error);
        for (size_t i = 0; ok && i < rows.count && rows.items[i].id < results->agents; i++)
            results->arrival_times[rows.items[i].id] =
                report_arrival_time(rows.items[i].arrival_frame, run->def.frame_seconds);
        arena_free(&arena);
    }
    return ok;
}

Answer handle_run_results(Call *call)
{
    Run run;
    if (!call_find_run(call, call->request->get_results->run, &run))
        return NULL;
    if (!run.has_checksum)
        return call_fail(call, ERROR_STATE, "run %" PRId64 " has no results: it is %s", run.id,
                         run_status_name(run.result.status));
    PbResults *results = report_results(&run.result, &call->arena);
    if (call->request->get_results->arrival_times &&
        !read_arrival_times(call->services->archive, &run, results, call))
        return NULL;
    return results;
}

static bool read_scenario(Call *call, RunId run, Scenario *scenario)
{
    const WorldSpec *spec = spec_load(call->services->archive, run, &call->arena, &call->error);
    return spec && spec_read_scenario(spec, (ScenarioQuota){0}, scenario, &call->error);
}

/* The id after those of `defs`. AGENT_NONE once an emitter takes ids too, which the log does not
 * show. */
static AgentId skip_ids(AgentId next, const AgentDef *defs, size_t count)
{
    for (size_t i = 0; i < count && next != AGENT_NONE; i++)
        next = defs[i].emitter ? AGENT_NONE : next + 1;
    return next;
}

static bool add_destinations(Call *call, RunId run, PbAgentPage *page)
{
    Scenario scenario;
    if (!read_scenario(call, run, &scenario))
        return false;
    Destinations destinations = {0};
    destinations_note_scenario(&destinations, &scenario);
    AgentId next_id = skip_ids(0, scenario.agents.items, scenario.agents.count);
    scenario_free(&scenario);

    CommandReader log = {.archive = call->services->archive, .run = run};
    Command command;
    while (command_reader_next(&log, &call->error) &&
           command_reader_decode(&log, &command, &call->error)) {
        destinations_note_command(&destinations, &command, next_id);
        if (command.kind == COMMAND_SPAWN)
            next_id = skip_ids(next_id, command.spawn.defs, command.spawn.count);
    }
    for (size_t i = 0; i < page->n_agents; i++)
        page->agents[i]->destination =
            report_destination(&destinations, page->agents[i]->id, &call->arena);
    ARRAY_FREE(&destinations);
    return command_reader_close(&log);
}

Answer handle_run_agents(Call *call)
{
    const PbReadAgents *request = call->request->read_agents;
    if (request->n_ids > 0)
        return call_fail(call, ERROR_INVALID, "a stored run's agents are read by page, not by id");
    Range range = range_of(request->first, request->limit);
    Run run;
    RunAgentList rows;
    if (!call_find_run(call, request->run, &run) ||
        !archive_agents(call->services->archive, run.id, range, &call->arena, &rows, &call->error))
        return NULL;
    PbAgentPage *page = PB_NEW(&call->arena, agent_page);
    page->frame = run.result.frames;
    PB_REPEAT(&call->arena, page, agents, rows.count);
    for (size_t i = 0; i < rows.count; i++)
        page->agents[i] = report_stored_agent(&rows.items[i], &call->arena);
    page->next = rows.count == range.limit ? rows.items[rows.count - 1].id + 1 : 0;
    if (request->destinations && !add_destinations(call, run.id, page))
        return NULL;
    return page;
}

Answer handle_read_events(Call *call)
{
    const Throng__V1__ReadEvents *request = call->request->read_events;
    Range range = range_of(request->first, request->limit);
    Run run;
    RunEventList rows;
    if (!call_find_run(call, request->run, &run) ||
        !archive_events(call->services->archive, run.id, range, &call->arena, &rows, &call->error))
        return NULL;
    Throng__V1__EventPage *page = PB_NEW(&call->arena, event_page);
    PB_REPEAT(&call->arena, page, events, rows.count);
    for (size_t i = 0; i < rows.count; i++)
        page->events[i] = report_event(&rows.items[i], &call->arena);
    page->next = rows.count == range.limit ? range.first + range.limit : 0;
    return page;
}

static void page_obstacle(PbObstaclePage *page, Range range, ObstacleId id, const Shape *shape,
                          Arena *arena)
{
    if (id == range.first + range.limit)
        page->next = id;
    if (id >= range.first && page->n_obstacles < range.limit)
        page->obstacles[page->n_obstacles++] = report_obstacle(id, shape, arena);
}

/* Obstacles are not stored as such: they are the scenario's, then those of the command log. */
Answer handle_run_obstacles(Call *call)
{
    const Throng__V1__ReadObstacles *request = call->request->read_obstacles;
    Run run;
    Scenario scenario;
    if (!call_find_run(call, request->run, &run) || !read_scenario(call, run.id, &scenario))
        return NULL;
    Range range = range_of(request->first, request->limit);
    PbObstaclePage *page = PB_NEW(&call->arena, obstacle_page);
    page->obstacles = PB_LIST(&call->arena, range.limit);
    ObstacleId id = 0;
    for (; id < scenario.obstacles.count; id++)
        page_obstacle(page, range, id, &scenario.obstacles.items[id], &call->arena);
    scenario_free(&scenario);

    CommandReader log = {.archive = call->services->archive, .run = run.id};
    Command command;
    while (command_reader_next(&log, &call->error) &&
           command_reader_decode(&log, &command, &call->error))
        if (command.kind == COMMAND_ADD_OBSTACLE)
            page_obstacle(page, range, id++, &command.add_obstacle, &call->arena);
    return command_reader_close(&log) ? page : NULL;
}

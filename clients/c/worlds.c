/* Creating, pacing and closing worlds. */
#include "client/client.h"
#include "client/request_arena.h"

ThrongWorld wire_world(const Throng__V1__WorldInfo *info)
{
    Throng__V1__Box box = info->bounds ? *info->bounds : (Throng__V1__Box)THRONG__V1__BOX__INIT;
    return (ThrongWorld){
        .name = info->world,
        .scenario = info->scenario,
        .steering = info->steering,
        .state = (ThrongState)info->state,
        .mode = (ThrongMode)info->mode,
        .detail = (ThrongDetail)info->detail,
        .run = info->run,
        .seed = info->seed,
        .frame = info->frame,
        .frame_seconds = info->frame_seconds,
        .bounds = {{box.min_x, box.min_y}, {box.max_x, box.max_y}},
        .agents = info->agents,
        .present = info->present,
        .steered = info->steered,
        .busy = info->busy,
        .warnings = (const char *const *)info->warnings,
        .warning_count = info->n_warnings,
        .overloaded = info->overloaded,
    };
}

ThrongResults wire_results(const Throng__V1__Results *results)
{
    return (ThrongResults){
        .frames = results->frames,
        .agents = results->agents,
        .arrived = results->arrived,
        .goals_missed = results->goals_missed,
        .had_proxy_time = results->had_proxy_time,
        .collisions = results->collisions,
        .time = results->time,
        .energy = results->energy,
        .score = results->score,
        .effort = results->effort,
        .velocity_change = results->velocity_change,
        .agent_steps = results->agent_steps,
        .guard_trims = results->guard_trims,
        .step_seconds = results->step_seconds,
        .checksum = results->checksum,
        .arrival_times = results->arrival_times,
        .arrival_time_count = results->n_arrival_times,
    };
}

static const ThrongWorld *call_for_world(ThrongClient *client, Throng__V1__Request request,
                                         ThrongError *error)
{
    const Throng__V1__Reply *reply =
        wire_call(client, &request, THRONG__V1__REPLY__BODY_WORLD, error);
    if (!reply)
        return NULL;
    client->world = wire_world(reply->world);
    return &client->world;
}

Throng__V1__ScenarioSource wire_scenario(const ThrongWorldDef *def)
{
    Throng__V1__ScenarioSource source = THRONG__V1__SCENARIO_SOURCE__INIT;
    if (def->content) {
        source.content = (ProtobufCBinaryData){def->content_size, (uint8_t *)def->content};
        source.file_name = wire_text(def->scenario ? def->scenario : "scenario");
        source.companion = (ProtobufCBinaryData){def->map_size, (uint8_t *)def->map};
        source.companion_name = wire_text(def->map_name);
    } else {
        source.builtin = wire_text(def->scenario);
    }
    source.cell_size = def->cell_size;
    source.mirror = def->mirror;
    source.quarter_turns = def->quarter_turns;
    return source;
}

Throng__V1__WorldDef wire_world_def(const ThrongWorldDef *def, Throng__V1__ScenarioSource *source,
                                    Throng__V1__Setting **settings)
{
    Throng__V1__WorldDef world = THRONG__V1__WORLD_DEF__INIT;
    world.scenario = def->scenario || def->content ? source : NULL;
    world.mode = (Throng__V1__Mode)def->mode;
    world.seed = def->seed;
    world.steering = wire_text(def->steering);
    world.detail = (Throng__V1__Detail)def->detail;
    world.model = (ProtobufCBinaryData){def->model ? def->model_size : 0, (uint8_t *)def->model};
    world.model_name = wire_text(def->model_name);
    world.guard_off = !def->guard;
    world.settings = settings;
    world.n_settings = def->setting_count;
    world.frame_seconds = def->frame_seconds;
    world.frame_limit = def->frame_limit;
    world.arrival = (Throng__V1__Arrival)def->arrival;
    return world;
}

static const ThrongWorld *create(ThrongClient *client, const ThrongWorldDef *def,
                                 Throng__V1__Setting **settings, ThrongError *error)
{
    Throng__V1__ScenarioSource source = wire_scenario(def);
    Throng__V1__WorldDef world = wire_world_def(def, &source, settings);
    Throng__V1__CreateWorld body = THRONG__V1__CREATE_WORLD__INIT;
    body.world = wire_text(def->name);
    body.def = &world;
    body.paused = def->paused;
    body.transient = def->transient;
    body.no_archive = !def->archived;
    body.threads = def->threads;
    body.scoring = def->scored;
    return call_for_world(client, WIRE_REQUEST(CREATE_WORLD, create_world, &body), error);
}

static bool build_setting(RequestArena *arena, const void *given, size_t index, void *message)
{
    (void)arena;
    const ThrongSetting *settings = given;
    Throng__V1__Setting *setting = message;
    setting->name = wire_text(settings[index].name);
    setting->value = wire_text(settings[index].value);
    return true;
}

const ThrongWorld *throng_create_world(ThrongClient *client, const ThrongWorldDef *given,
                                       ThrongError *error)
{
    ThrongWorldDef def = throng_world_def();
    if (!client_read_def(&def, given, 0, error))
        return NULL;
    RequestArena arena = {.error = error};
    Throng__V1__Setting **settings = request_list(&arena, &throng__v1__setting__descriptor,
                                                  build_setting, def.settings, def.setting_count);
    const ThrongWorld *world = settings ? create(client, &def, settings, error) : NULL;
    request_release(&arena);
    return world;
}

#define NAMED(name) (&(Throng__V1__WorldName){WIRE_TYPE(world_name), .world = wire_text(name)})

const ThrongWorld *throng_get_world(ThrongClient *client, const char *world, ThrongError *error)
{
    return call_for_world(client, WIRE_REQUEST(GET_WORLD, get_world, NAMED(world)), error);
}

const ThrongWorld *throng_pause_world(ThrongClient *client, const char *world, ThrongError *error)
{
    return call_for_world(client, WIRE_REQUEST(PAUSE_WORLD, pause_world, NAMED(world)), error);
}

const ThrongWorld *throng_resume_world(ThrongClient *client, const char *world, ThrongError *error)
{
    return call_for_world(client, WIRE_REQUEST(RESUME_WORLD, resume_world, NAMED(world)), error);
}

const ThrongWorld *throng_close_world(ThrongClient *client, const char *world, ThrongError *error)
{
    return call_for_world(client, WIRE_REQUEST(CLOSE_WORLD, close_world, NAMED(world)), error);
}

const ThrongWorld *throng_step_world(ThrongClient *client, const char *world, uint32_t frames,
                                     ThrongError *error)
{
    if (frames == 0) {
        client_error(error, THRONG_ERROR_INVALID, "a step is at least one frame");
        return NULL;
    }
    Throng__V1__StepWorld body = {WIRE_TYPE(step_world), .world = wire_text(world),
                                  .frames = frames};
    return call_for_world(client, WIRE_REQUEST(STEP_WORLD, step_world, &body), error);
}

const ThrongResults *throng_get_results(ThrongClient *client, const char *world,
                                        bool with_arrival_times, ThrongError *error)
{
    Throng__V1__GetResults body = {WIRE_TYPE(get_results), .world = wire_text(world),
                                   .arrival_times = with_arrival_times};
    Throng__V1__Request request = WIRE_REQUEST(GET_RESULTS, get_results, &body);
    const Throng__V1__Reply *reply =
        wire_call(client, &request, THRONG__V1__REPLY__BODY_RESULTS, error);
    if (!reply)
        return NULL;
    client->results = wire_results(reply->results);
    return &client->results;
}

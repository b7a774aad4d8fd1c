#include "run/world_spec.h"

#include "run/scenario_codec.h"
#include "steer/learned/model.h"

#define DEFAULT_FRAME_SECONDS 0.05f
#define DEFAULT_STEERING      "hybrid"

_Static_assert((int)MODE_BATCH == (int)PB(MODE, BATCH) &&
                   (int)MODE_LOCKSTEP == (int)PB(MODE, LOCKSTEP),
               "modes are sent as they are numbered");

static bool check_enum(const ProtobufCEnumDescriptor *type, int value, Error *error)
{
    return protobuf_c_enum_descriptor_get_value(type, value) ||
           error_set(error, ERROR_INVALID, "%d is not a known %s", value, type->short_name);
}

bool spec_decode(const WorldSpec *spec, Arena *arena, WorldDef *def, Error *error)
{
    if (!check_enum(&throng__v1__mode__descriptor, spec->mode, error) ||
        !check_enum(&throng__v1__detail__descriptor, spec->detail, error) ||
        !check_enum(&throng__v1__arrival__descriptor, spec->arrival, error))
        return false;
    if (spec->model.len > 0 && !model_check(spec->model.data, spec->model.len, error))
        return error_prefix(error, "%s", *spec->model_name ? spec->model_name : "model");

    Setting *settings = ARENA_NEW(arena, Setting, spec->n_settings);
    for (size_t i = 0; i < spec->n_settings; i++)
        settings[i] = (Setting){spec->settings[i]->name, spec->settings[i]->value};
    bool proxy = spec->detail == PB(DETAIL, DEFAULT) ? spec->mode == PB(MODE, REAL_TIME)
                                                     : spec->detail == PB(DETAIL, PROXY);

    *def = world_def_default();
    def->seed = spec->seed;
    def->frame_seconds = or_default(spec->frame_seconds, DEFAULT_FRAME_SECONDS);
    def->steering = *spec->steering ? spec->steering : DEFAULT_STEERING;
    def->settings = settings;
    def->setting_count = spec->n_settings;
    def->model = spec->model.len > 0 ? spec->model.data : NULL;
    def->model_size = spec->model.len;
    def->detail = proxy ? DETAIL_PROXY : DETAIL_FULL;
    def->guard = !spec->guard_off;
    def->agents_stay = spec->arrival == PB(ARRIVAL, DEFAULT) ? spec->mode != PB(MODE, BATCH)
                                                             : spec->arrival == PB(ARRIVAL, STAY);
    return true;
}

bool spec_read_scenario(const WorldSpec *spec, ScenarioQuota quota, Scenario *scenario,
                        Error *error)
{
    return scenario_decode(spec->scenario, spec->seed, quota, scenario, error);
}

bool spec_has_scenario(const WorldSpec *spec)
{
    return spec->scenario;
}

uint64_t spec_frame_limit(const WorldSpec *spec)
{
    return spec->frame_limit;
}

bool spec_change_mode(WorldSpec *spec, StepMode mode, uint64_t frame_limit, Arena *arena,
                      Error *error)
{
    WorldDef def = {0};
    if (!spec_decode(spec, arena, &def, error))
        return false;
    spec->detail = def.detail == DETAIL_PROXY ? PB(DETAIL, PROXY) : PB(DETAIL, FULL);
    spec->arrival = def.agents_stay ? PB(ARRIVAL, STAY) : PB(ARRIVAL, LEAVE);
    spec->mode = (Throng__V1__Mode)mode;
    spec->frame_limit = frame_limit;
    return spec_decode(spec, arena, &def, error);
}

RunInputs spec_pack(const WorldSpec *spec, Arena *arena)
{
    RunInputs inputs = {0};
    WorldSpec rest = *spec;
    PbScenarioSource source;
    if (spec->scenario) {
        source = *spec->scenario;
        inputs.scenario = (Blob){source.content.data, source.content.len};
        source.content = (ProtobufCBinaryData){0};
        rest.scenario = &source;
    }
    ProtobufCBinaryData packed = message_pack(arena, &rest);
    inputs.request = (Blob){packed.data, packed.len};
    return inputs;
}

WorldSpec *spec_load(Archive *archive, RunId run, Arena *arena, Error *error)
{
    RunInputs inputs;
    if (!archive_inputs(archive, run, arena, &inputs, error))
        return NULL;
    WorldSpec *spec = PB_UNPACK(arena, world_def, inputs.request.data, inputs.request.size, error);
    if (!spec)
        error_prefix(error, "the stored definition is damaged");
    else if (spec->scenario)
        spec->scenario->content =
            (ProtobufCBinaryData){inputs.scenario.size, (uint8_t *)inputs.scenario.data};
    return spec;
}

WorldSpec *spec_unpack_variant(Blob variant, uint64_t seed, Arena *arena, Error *error)
{
    WorldSpec *spec = PB_UNPACK(arena, world_def, variant.data, variant.size, error);
    if (spec)
        spec->seed = seed;
    return spec;
}

bool spec_add_input(WorldSpec *spec, Blob input, Arena *arena, Error *error)
{
    const WorldSpec *shared = PB_UNPACK(arena, world_def, input.data, input.size, error);
    if (!shared)
        return false;
    spec->scenario = shared->scenario;
    spec->model = shared->model;
    spec->model_name = shared->model_name;
    return true;
}

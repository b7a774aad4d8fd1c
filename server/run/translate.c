/* From the protocol's messages to the world's types. */
#include "run/translate.h"

#include "steer/learned/model.h"

#define DEFAULT_FRAME_SECONDS 0.05f
#define DEFAULT_STEERING      "hybrid"

static bool check_enum(const ProtobufCEnumDescriptor *type, int value, Error *error)
{
    return protobuf_c_enum_descriptor_get_value(type, value) ||
           error_set(error, ERROR_INVALID, "%d is not a known %s", value, type->short_name);
}

bool translate_world_def(const PbWorldDef *message, Arena *arena, WorldDef *def, Error *error)
{
    if (!check_enum(&throng__v1__mode__descriptor, message->mode, error) ||
        !check_enum(&throng__v1__detail__descriptor, message->detail, error) ||
        !check_enum(&throng__v1__arrival__descriptor, message->arrival, error))
        return false;
    if (message->model.len > 0 && !model_check(message->model.data, message->model.len, error))
        return error_prefix(error, "%s", *message->model_name ? message->model_name : "model");

    Setting *settings = ARENA_NEW(arena, Setting, message->n_settings);
    for (size_t i = 0; i < message->n_settings; i++)
        settings[i] = (Setting){message->settings[i]->name, message->settings[i]->value};
    bool proxy = message->detail == PB(DETAIL, DEFAULT) ? message->mode == PB(MODE, REAL_TIME)
                                                        : message->detail == PB(DETAIL, PROXY);

    *def = world_def_default();
    def->seed = message->seed;
    def->frame_seconds = or_default(message->frame_seconds, DEFAULT_FRAME_SECONDS);
    def->steering = *message->steering ? message->steering : DEFAULT_STEERING;
    def->settings = settings;
    def->setting_count = message->n_settings;
    def->model = message->model.len > 0 ? message->model.data : NULL;
    def->model_size = message->model.len;
    def->detail = proxy ? DETAIL_PROXY : DETAIL_FULL;
    def->guard = !message->guard_off;
    def->agents_stay = message->arrival == PB(ARRIVAL, DEFAULT)
                           ? message->mode != PB(MODE, BATCH)
                           : message->arrival == PB(ARRIVAL, STAY);
    return true;
}

static ScenarioFile file_of(const char *name, ProtobufCBinaryData content)
{
    return (ScenarioFile){name, content.len > 0 ? (const void *)content.data : "", content.len};
}

static bool read_scenario(const PbScenarioSource *message, uint64_t seed, ScenarioQuota quota,
                          Scenario *scenario, Error *error)
{
    if (*message->builtin && message->content.len > 0)
        return error_set(error, ERROR_INVALID,
                         "a scenario is either a built-in name or a file's content, not both");
    if (*message->builtin)
        return scenario_builtin_within(scenario, message->builtin, seed, quota, error);

    ScenarioSource source = {
        .main = file_of(*message->file_name ? message->file_name : "scenario", message->content),
        .cell_size = message->cell_size,
        .seed = seed,
        .quota = quota,
    };
    if (*message->companion_name || message->companion.len > 0)
        source.companion =
            file_of(*message->companion_name ? message->companion_name : "map", message->companion);
    return scenario_read_source(scenario, &source, error);
}

bool translate_scenario(const PbScenarioSource *source, uint64_t seed, ScenarioQuota quota,
                        Scenario *scenario, Error *error)
{
    *scenario = (Scenario){0};
    if (!source)
        return true;
    size_t size = source->content.len + source->companion.len;
    if (!scenario_quota_allows(quota, MEASURE_BYTES, (double)size, error) ||
        !read_scenario(source, seed, quota, scenario, error))
        return false;
    if (source->quarter_turns % 4 != 0 || source->mirror)
        scenario_transform(scenario, (int)(source->quarter_turns % 4), source->mirror);
    return true;
}

bool translate_check_radius(float radius, Error *error)
{
    return radius == 0 || (radius >= AGENT_RADIUS_MIN && radius <= AGENT_RADIUS_MAX) ||
           error_set(error, ERROR_INVALID, "radius must be from %g to %g m, not %g",
                     AGENT_RADIUS_MIN, AGENT_RADIUS_MAX, radius);
}

bool translate_view(const PbBox *message, Box *box, Error *error)
{
    if (!message)
        return error_set(error, ERROR_INVALID, "the view is missing");
    *box = box_decode(message);
    if (!isfinite(box->min.x) || !isfinite(box->min.y) || !isfinite(box->max.x) ||
        !isfinite(box->max.y))
        return error_set(error, ERROR_INVALID, "the view's corners must be finite");
    if (box->min.x > box->max.x || box->min.y > box->max.y)
        return error_set(error, ERROR_INVALID, "the view's minimum is past its maximum");
    return true;
}

bool translate_shape(const PbShape *message, Arena *arena, Shape *shape, Error *error)
{
    if (message->n_vertices % 2 != 0)
        return error_set(error, ERROR_INVALID, "vertices are x, y pairs, but there are %zu numbers",
                         message->n_vertices);
    size_t count = message->n_vertices / 2, rings = message->n_ring_ends;
    for (size_t i = 0; i < rings; i++) {
        size_t end = message->ring_ends[i];
        if (i + 1 < rings ? end >= message->ring_ends[i + 1] : end != count)
            return error_set(error, ERROR_INVALID, "ring_ends must rise to the vertex count, %zu",
                             count);
    }

    Vec2 *vertices = ARENA_NEW(arena, Vec2, count);
    for (size_t i = 0; i < count; i++)
        vertices[i] = vec(message->vertices[2 * i], message->vertices[2 * i + 1]);
    *shape = (Shape){
        .vertices = count > 0 ? vertices : NULL,
        .vertex_count = (uint32_t)count,
        .ring_ends = rings > 0 ? message->ring_ends : NULL,
        .ring_count = (uint32_t)rings,
        .centre = point_decode(message->centre),
        .radius = message->radius,
    };
    return true;
}

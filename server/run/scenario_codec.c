#include "run/scenario_codec.h"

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

bool scenario_decode(const PbScenarioSource *source, uint64_t seed, ScenarioQuota quota,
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

bool view_decode(const PbBox *message, Box *box, Error *error)
{
    if (message)
        *box = box_decode(message);
    return check_view(message ? box : NULL, error);
}

bool shape_decode(const PbShape *message, Arena *arena, Shape *shape, Error *error)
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

#include <float.h>
#include <stdio.h>

#include "proxy/fitted.h"
#include "proxy/state.h"

/* Densities are in people of the usual size a square metre. */
#define DENSITY_PACKED 7.0f
#define LAG_LIMIT      12.0f

#define KERNEL_RADII    6.0f /* the radius of the disc in which density is taken, */
#define KERNEL_EXTRA    1.0f /* plus this many metres, */
#define KERNEL_AHEAD    0.5f /* and the share of that by which its centre lies ahead */
#define KERNEL_WIDTH    1.2f /* of that radius: in a narrower passage, walls take up part of it */
#define WIDE_OPEN       3.5f /* and a wider one is open ground */
#define ENCOUNTER_RANGE 1.2f /* of two radii: passing nearer than this is an encounter */

enum {
    SAMPLE_LIMIT = 192 /* segments read in one cell; a fuller cell is sampled evenly */
};

static const char *const methods[] = {"off", "pairs", "density", "mixed"};

// clang-format off
#define FITTED(field, low, high) PARAMETER(DelayModel, field, FITTED_##field, low, high)
#define FITTED_PART(field, n, low, high) \
    {#field "_" #n, offsetof(DelayModel, encounter.field[(n) - 1]), FITTED_##field##_##n, low, high, NULL}
#define FITTED_PARTS(n) \
    FITTED_PART(weight, n, 0, 1), FITTED_PART(mean, n, -100, 100), FITTED_PART(deviation, n, 0, 100)
// clang-format on

static const Parameter delay_parameters[] = {
    PARAMETER(DelayModel, margin, 4, 1, 200),
    PARAMETER(DelayModel, plans, 1000, 1, 1e7f),
    PARAMETER_CHOICE(DelayModel, delays, DELAYS_MIXED, methods),
    FITTED(start, 0, 10),
    FITTED_PARTS(1),
    FITTED_PARTS(2),
    FITTED_PARTS(3),
    FITTED(stream_person, 0, 1000),
    FITTED(stream_along, 0, 100),
    FITTED(stream_against, 0, 100),
    FITTED(stream_growth, 0, 6),
    FITTED(stream_walls, 0, 100),
    FITTED(cross_person, 0, 1000),
    FITTED(cross_lag, 0, 100),
    FITTED(cross_growth, 0, 6),
    FITTED(crowd_from, 0, 5),
    FITTED(crowd_spread, 0, 3),
    FITTED(crowd_haste, 0, 4),
    FITTED(door_haste, 0, 1),
    FITTED(door_person, 0, 1000),
    FITTED(door_flow, 0.005f, 10),
    FITTED(door_edge, 0, 2),
    FITTED(door_against, 0, 20),
    FITTED(file_person, 0, 1000),
    FITTED(file_flow, 0.005f, 10),
    FITTED(file_against, 0, 20),
    FITTED(file_turnover, 0, 200),
    FITTED(file_patience, 1, 600),
    FITTED(against_radius, 0.05f, 5),
    FITTED(against_edge, 0, 30),
    {0},
};

bool delays_read(const Setting *settings, size_t count, DelayModel *model, Error *error)
{
    return parameters_read(delay_parameters, "proxy", settings, count, model, error);
}

Setting *delays_write(const DelayModel *model, bool all, Arena *arena, size_t *count)
{
    Setting *settings = ARENA_NEW(arena, Setting, COUNT_OF(delay_parameters));
    *count = 0;
    for (const Parameter *parameter = delay_parameters; parameter->name; parameter++) {
        if (!all && parameter->offset < offsetof(DelayModel, start))
            continue;
        float value = *(const float *)((const char *)model + parameter->offset);
        char name[64], number[32];
        snprintf(name, sizeof name, "proxy.%s", parameter->name);
        snprintf(number, sizeof number, "%.9g", value);
        settings[(*count)++] = (Setting){arena_copy_text(arena, name),
                                         parameter->choices ? parameter->choices[(int)value]
                                                            : arena_copy_text(arena, number)};
    }
    return settings;
}

void delays_clamp(DelayModel *model)
{
    for (const Parameter *parameter = delay_parameters; parameter->name; parameter++) {
        float *value = (float *)((char *)model + parameter->offset);
        *value = clampf(*value, parameter->low, parameter->high);
    }
}

/* The crowd ahead, in people a square metre. The rest of `all` crosses or stands. */
typedef struct DensitySample {
    float all, along, against;
    float radius; /* the mean */
} DensitySample;

static DensitySample sample_density(const Proxy *proxy, const ProxyAgent *agent, Vec2 centre,
                                    float reach)
{
    const SegmentGrid *grid = &proxy->grid;
    const Segment *own = proxy_segment(proxy, agent);
    float squared = reach * reach;
    float scale = 4 / ((float)TAU * squaref(squared)); /* the weights' integral is then 1 */
    DensitySample found = {0};
    for (SegmentScan scan = segments_near(grid, box_around(centre, reach));
         segments_next(grid, &scan);) {
        size_t count = (size_t)(scan.end - scan.begin), skip = 1 + count / SAMPLE_LIMIT;
        for (size_t i = 0; i < count; i += skip) {
            const Segment *segment = scan.begin + i;
            float near = squared - vec_length_squared(
                                       vec_sub(segment_position(segment, proxy->frame), centre));
            if (near <= 0 || segment == own)
                continue;
            float weight = near * scale * (float)skip;
            float ahead = vec_dot(segment->step, agent->heading);
            float aligned = ahead * ahead / maxf(vec_length_squared(segment->step), FLT_MIN);
            found.all += weight;
            found.radius += weight * segment->radius;
            *(ahead > 0 ? &found.along : &found.against) += weight * aligned;
        }
    }
    found.radius /= maxf(found.all, FLT_MIN);
    return found;
}

static float density_of(DensitySample found, float person)
{
    return found.all * delays_bulk(maxf(found.radius, FLT_EPSILON), person);
}

static float density_power(float density, float growth)
{
    return delays_power(minf(density, DENSITY_PACKED), growth);
}

/* From wall to wall, or `limit` if that is less. */
static float free_width(const Proxy *proxy, Vec2 point, Vec2 heading, float limit)
{
    Vec2 left = vec_left(heading);
    float width = ground_ray(proxy->def.ground, point, left, limit);
    if (width < limit)
        width += ground_ray(proxy->def.ground, point, vec_scale(left, -1), limit - width);
    return width;
}

/* The delay per second of walking. `width` is from wall to wall, in radii of the kernel. */
static float crowd_lag(const DelayModel *model, DensitySample found, float width, ProxyAgent *agent)
{
    if (found.all <= 0)
        return 0;
    width = maxf(width, 2 / KERNEL_RADII);
    float along = found.along / found.all, against = found.against / found.all;
    float wall_factor = 1 + model->stream_walls * (1 / width - 1 / WIDE_OPEN);
    found.all *= maxf(KERNEL_WIDTH / width, 1);

    float in_streams =
        (model->stream_along * along + model->stream_against * against * wall_factor) *
        density_power(density_of(found, model->stream_person), model->stream_growth);
    float crossing = model->cross_lag * (1 - along - against) *
                     density_power(density_of(found, model->cross_person), model->cross_growth);
    float noise = maxf(1 + model->crowd_spread * mixture_noise(&agent->random), 0);
    float pace = delays_power(agent->target.speed / USUAL_SPEED, model->crowd_haste);
    return clampf((in_streams + crossing) * pace * noise, 0, LAG_LIMIT);
}

/* Whether two agents that start apart come within ENCOUNTER_RANGE, while both segments last. */
static bool meets(const Segment *own, const Segment *other)
{
    uint32_t until = own->exit < other->exit ? own->exit : other->exit;
    Vec2 offset = vec_sub(segment_position(other, own->entry), own->from);
    Vec2 closing = vec_sub(other->step, own->step);
    float approach = -vec_dot(offset, closing), rate = vec_length_squared(closing);
    float outside =
        vec_length_squared(offset) - squaref(ENCOUNTER_RANGE * (own->radius + other->radius));
    if (approach <= 0 || outside <= 0 || until <= own->entry)
        return false;
    float frames = minf(approach / rate, (float)(until - own->entry));
    return outside - 2 * approach * frames + rate * frames * frames < 0;
}

/* The later of two segments finds the earlier, so each pair is tested once. */
static uint32_t find_encounters(Proxy *proxy, const ProxyAgent *agent, uint32_t cell, float length)
{
    float stride = proxy_stride(proxy, agent);
    Segment own = {
        .from = agent->position,
        .step = vec_scale(agent->heading, stride),
        .entry = agent->exit,
        .exit = agent->exit + (uint32_t)(length / stride),
        .radius = agent->params.radius,
    };
    uint32_t found = 0;
    Segment *segments = segments_in(&proxy->grid, cell);
    for (Segment *other = segments; other < segments + segment_cell(&proxy->grid, cell)->count;
         other++)
        if (meets(&own, other)) {
            other->encounters += other->encounters < SEGMENT_ENCOUNTER_LIMIT;
            found++;
        }
    return found;
}

float delays_draw(Proxy *proxy, ProxyAgent *agent, uint32_t cell, float length)
{
    const DelayModel *model = &proxy->model;
    float radius = agent->params.radius, stride = proxy_stride(proxy, agent);
    uint32_t encounters = agent->pending_encounters;
    agent->pending_encounters = 0;

    if (model->delays == DELAYS_DENSITY || model->delays == DELAYS_MIXED) {
        float reach = KERNEL_RADII * radius + KERNEL_EXTRA;
        Vec2 centre =
            vec_along(agent->position, agent->heading, minf(length, KERNEL_AHEAD * reach));
        DensitySample found = sample_density(proxy, agent, centre, reach);
        if (density_of(found, model->cross_person) > model->crowd_from ||
            model->delays == DELAYS_DENSITY) {
            float width = free_width(proxy, centre, agent->heading, WIDE_OPEN * reach);
            return crowd_lag(model, found, width / reach, agent) * length / stride;
        }
    }

    encounters += find_encounters(proxy, agent, cell, length);
    agent->encounters = (uint16_t)minf((float)(agent->encounters + encounters), UINT16_MAX);
    float delay = 0;
    for (uint32_t i = 0; model->delays != DELAYS_OFF && i < encounters; i++)
        delay += mixture_draw(&model->encounter, &agent->random);
    return clampf(delay * radius, 0, LAG_LIMIT * length) / stride;
}

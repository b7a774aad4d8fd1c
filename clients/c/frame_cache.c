#include "client/frame_cache.h"

#include <string.h>

#include "client/error.h"

#define BYTES_PER_AGENT (sizeof(uint32_t) + 2 * sizeof(ThrongVec2) + sizeof(float))

/* Takes an array from reserved room. Every item is a multiple of four bytes, which keeps later
 * arrays aligned. */
static void *take_array(Bytes *arrays, size_t count, size_t size)
{
    void *items = arrays->data + arrays->size;
    arrays->size += count * size;
    return items;
}

static void copy_echoes(FrameCache *cache, Throng__V1__Echo *const *sent, size_t count)
{
    ThrongEcho *echoes = take_array(&cache->arrays, count, sizeof *echoes);
    for (size_t i = 0; i < count; i++)
        echoes[i] = (ThrongEcho){.agent = sent[i]->agent,
                                 .sequence = sent[i]->sequence,
                                 .frame = sent[i]->frame,
                                 .position = {sent[i]->x, sent[i]->y},
                                 .velocity = {sent[i]->velocity_x, sent[i]->velocity_y}};
    cache->frame.echoes = echoes;
    cache->frame.echo_count = count;
}

static void copy_agents(FrameCache *cache, const CodecAgent *agents, size_t count)
{
    uint32_t *ids = take_array(&cache->arrays, count, sizeof *ids);
    ThrongVec2 *positions = take_array(&cache->arrays, count, sizeof *positions);
    ThrongVec2 *headings = take_array(&cache->arrays, count, sizeof *headings);
    float *radii = take_array(&cache->arrays, count, sizeof *radii);
    for (size_t i = 0; i < count; i++) {
        ids[i] = agents[i].id;
        positions[i] = (ThrongVec2){agents[i].x, agents[i].y};
        headings[i] = (ThrongVec2){agents[i].heading_x, agents[i].heading_y};
        radii[i] = agents[i].radius;
    }
    cache->frame.count = count;
    cache->frame.ids = ids;
    cache->frame.positions = positions;
    cache->frame.headings = headings;
    cache->frame.radii = radii;
}

static void copy_events(FrameCache *cache, Throng__V1__Event *const *sent, size_t count)
{
    ThrongEvent *events = take_array(&cache->arrays, count, sizeof *events);
    for (size_t i = 0; i < count; i++)
        events[i] = (ThrongEvent){.kind = (ThrongEventKind)sent[i]->kind,
                                  .agent = sent[i]->agent,
                                  .position = {sent[i]->x, sent[i]->y},
                                  .other = sent[i]->other,
                                  .with_obstacle = sent[i]->with_obstacle};
    cache->frame.events = events;
    cache->frame.event_count = count;
}

static void copy_footsteps(FrameCache *cache, Throng__V1__Footstep *const *sent, size_t count)
{
    ThrongFootstep *footsteps = take_array(&cache->arrays, count, sizeof *footsteps);
    for (size_t i = 0; i < count; i++)
        footsteps[i] = (ThrongFootstep){.lift_frame = sent[i]->lift_frame,
                                        .land_frame = sent[i]->land_frame,
                                        .place = {sent[i]->x, sent[i]->y},
                                        .facing = {sent[i]->facing_x, sent[i]->facing_y},
                                        .agent = sent[i]->agent,
                                        .right = sent[i]->right};
    cache->frame.footsteps = footsteps;
    cache->frame.footstep_count = count;
}

static void copy_density(FrameCache *cache, const Throng__V1__Density *sent)
{
    const Throng__V1__Box *box = sent->box;
    uint32_t *counts = take_array(&cache->arrays, sent->n_counts, sizeof *counts);
    cache->frame.density =
        (ThrongDensity){{{box->min_x, box->min_y}, {box->max_x, box->max_y}},
                        sent->columns,
                        sent->rows,
                        memcpy(counts, sent->counts, sent->n_counts * sizeof *counts)};
}

static bool is_consistent(const Throng__V1__Density *density)
{
    return density->box && density->n_counts > 0 &&
           density->n_counts == (uint64_t)density->columns * density->rows;
}

bool frame_cache_apply(FrameCache *cache, const Throng__V1__Frame *frame, ThrongError *error)
{
    bytes_swap(&cache->arrays, &cache->arrays_before);
    cache->frame_before = cache->frame;
    cache->frame = (ThrongFrame){0};
    if (!cache->decoder && !(cache->decoder = decoder_create()))
        return client_out_of_memory(error);
    DecodedFrame decoded;
    if (!decoder_decode(cache->decoder, frame->agents.data, frame->agents.len, &decoded) ||
        (frame->density && !is_consistent(frame->density)))
        return client_error(error, THRONG_ERROR_PROTOCOL, "the daemon sent a malformed frame");

    cache->arrays.size = 0;
    size_t cells = frame->density ? frame->density->n_counts : 0;
    if (!bytes_reserve(&cache->arrays,
                       decoded.count * BYTES_PER_AGENT + frame->n_events * sizeof(ThrongEvent) +
                           frame->n_echoes * sizeof(ThrongEcho) +
                           frame->n_footsteps * sizeof(ThrongFootstep) + cells * sizeof(uint32_t)))
        return client_out_of_memory(error);
    cache->frame = (ThrongFrame){.number = frame->number,
                                 .entered = decoded.entered,
                                 .entered_count = decoded.entered_count,
                                 .left = decoded.left,
                                 .left_count = decoded.left_count,
                                 .events_lost = frame->events_lost,
                                 .overloaded = frame->overloaded};
    /* Echoes and footsteps come first, since they need an alignment of eight. */
    copy_echoes(cache, frame->echoes, frame->n_echoes);
    copy_footsteps(cache, frame->footsteps, frame->n_footsteps);
    copy_agents(cache, decoded.agents, decoded.count);
    copy_events(cache, frame->events, frame->n_events);
    if (frame->density)
        copy_density(cache, frame->density);
    return true;
}

void frame_cache_free(FrameCache *cache)
{
    decoder_destroy(cache->decoder);
    bytes_free(&cache->arrays);
    bytes_free(&cache->arrays_before);
}

ptrdiff_t throng_frame_find(const ThrongFrame *frame, uint32_t agent)
{
    size_t low = 0, high = frame->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (frame->ids[middle] < agent)
            low = middle + 1;
        else
            high = middle;
    }
    return low < frame->count && frame->ids[low] == agent ? (ptrdiff_t)low : -1;
}

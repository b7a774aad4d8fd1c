/* Turns legs into bytes and back. */
#include "storage/trajectories/legs.h"

#include "storage/trajectories/radix_sort.h"

enum {
    LEG_BYTES = 8 * VARINT_BYTES
};

/* Durations within a class differ at most eightfold. Otherwise a few long legs would stretch a
 * bundle of short legs over many frames, and a query of any of those frames would decode it. */
static uint32_t length_class(const Leg *leg)
{
    return (uint32_t)(31 - __builtin_clz(leg->steps)) / 3;
}

static Bundle encode(const Leg *legs, const SortKey *keys, size_t count, Arena *arena)
{
    PointMm start = legs[keys[0].index].from;
    Bundle bundle = {.first_frame = UINT64_MAX, .bounds = {start, start}};
    for (size_t i = 0; i < count; i++) {
        const Leg *leg = &legs[keys[i].index];
        bundle.bounds = bounds_union(bundle.bounds, (BoundsMm){leg->from, leg->from});
        bundle.bounds = bounds_union(bundle.bounds, (BoundsMm){leg->to, leg->to});
        if (leg->first_frame < bundle.first_frame)
            bundle.first_frame = leg->first_frame;
        if (leg->first_frame + leg->count - 1 > bundle.last_frame)
            bundle.last_frame = leg->first_frame + leg->count - 1;
    }
    uint8_t bytes[BUNDLE_LEG_LIMIT * LEG_BYTES], *out = bytes;
    for (size_t i = 0; i < count; i++) {
        const Leg *leg = &legs[keys[i].index];
        out = put_varint(out, leg->agent);
        out = put_varint(out, (uint32_t)(leg->first_frame - bundle.first_frame));
        out = put_varint(put_varint(out, leg->steps), leg->steps - leg->count);
        out = put_point(out, leg->from);
        out = put_point(out, (PointMm){leg->to.x - leg->from.x, leg->to.y - leg->from.y});
    }
    size_t size = (size_t)(out - bytes);
    bundle.data = (Blob){copy_to_arena(arena, bytes, size), size};
    return bundle;
}

void legs_bundle(const Legs *legs, Arena *arena, Bundles *bundles)
{
    SortKey *keys = NEW(SortKey, legs->count);
    for (size_t i = 0; i < legs->count; i++)
        keys[i] = (SortKey){length_class(&legs->items[i]), (uint32_t)i};
    radix_sort(keys, legs->count);
    for (size_t first = 0, end = 0; first < legs->count; first = end) {
        while (end < legs->count && end - first < BUNDLE_LEG_LIMIT &&
               keys[end].rank == keys[first].rank)
            end++;
        ARRAY_PUSH(bundles, encode(legs->items, keys + first, end - first, arena));
    }
    free(keys);
}

static bool get_leg(VarintReader *reader, const Bundle *bundle, Leg *leg)
{
    leg->agent = get_varint(reader);
    leg->first_frame = bundle->first_frame + get_varint(reader);
    leg->steps = get_varint(reader);
    uint32_t left_out = get_varint(reader);
    leg->count = leg->steps - left_out;
    leg->from = get_point(reader);
    leg->to = point_add(leg->from, get_point(reader));
    return !reader->failed && left_out < leg->steps && leg->agent < ARCHIVE_AGENT_LIMIT &&
           leg->first_frame + leg->count - 1 <= bundle->last_frame;
}

bool legs_unbundle(const Bundle *bundle, Legs *legs, Error *error)
{
    VarintReader reader = varint_reader(bundle->data.data, bundle->data.size);
    Leg leg;
    legs->count = 0;
    while (reader.next < reader.end) {
        if (legs->count == BUNDLE_LEG_LIMIT || !get_leg(&reader, bundle, &leg)) {
            legs->count = 0;
            return error_set(error, ERROR_IO, "the proxy's legs from frame %llu are damaged",
                             (unsigned long long)bundle->first_frame);
        }
        ARRAY_PUSH(legs, leg);
    }
    return true;
}

TrackPose leg_pose(const Leg *leg, uint64_t frame)
{
    double x = ((double)leg->to.x - leg->from.x) / leg->steps;
    double y = ((double)leg->to.y - leg->from.y) / leg->steps;
    double taken = (double)(frame - leg->first_frame + 1);
    return (TrackPose){
        {(int32_t)lrint(leg->from.x + x * taken), (int32_t)lrint(leg->from.y + y * taken)},
        {(int32_t)lrint(x), (int32_t)lrint(y)}};
}

#include "steer/crowd.h"

#define COLUMN(name) ((CrowdColumn){(void **)&crowd->name, sizeof *crowd->name})

void crowd_init(Crowd *crowd, size_t module_state_size)
{
    *crowd = (Crowd){
        .module_state_size = module_state_size,
        .columns = {COLUMN(id),
                    COLUMN(position),
                    COLUMN(velocity),
                    COLUMN(heading),
                    COLUMN(desire),
                    COLUMN(radius),
                    COLUMN(public_state),
                    COLUMN(agent),
                    COLUMN(path),
                    COLUMN(cold),
                    COLUMN(woken),
                    {(void **)&crowd->module_states, module_state_size}},
    };
}

void crowd_free(Crowd *crowd)
{
    for (uint32_t slot = 0; slot < crowd->count; slot++)
        corridor_free(&crowd->path[slot].corridor);
    for (int i = 0; i < CROWD_COLUMNS; i++)
        free(*crowd->columns[i].items);
    free(crowd->snapshots);
    free(crowd->notice);
    ARRAY_FREE(&crowd->slot_of);
}

void crowd_reserve(Crowd *crowd, uint32_t count)
{
    if (count <= crowd->capacity)
        return;
    uint32_t grown = crowd->capacity + crowd->capacity / 2 + 16;
    crowd->capacity = count > grown ? count : grown;
    for (CrowdColumn *column = crowd->columns; column < crowd->columns + CROWD_COLUMNS; column++)
        *column->items = memory_resize(*column->items, crowd->capacity, column->size);
    RESIZE(crowd->snapshots, crowd->capacity);
    RESIZE(crowd->notice, crowd->capacity);
    ARRAY_RESERVE(&crowd->slot_of, count);
}

uint32_t crowd_add(Crowd *crowd, uint32_t id, Vec2 position, float radius)
{
    crowd_reserve(crowd, crowd->count + 1);
    uint32_t slot = crowd->count++;
    for (int i = 0; i < CROWD_COLUMNS; i++)
        memset(crowd_item(&crowd->columns[i], slot), 0, crowd->columns[i].size);
    crowd->id[slot] = id;
    crowd->position[slot] = position;
    crowd->radius[slot] = radius;
    crowd->largest_radius = maxf(crowd->largest_radius, radius);
    crowd->radius_sum += radius;

    while (crowd->slot_of.count <= id)
        ARRAY_PUSH(&crowd->slot_of, SLOT_NONE);
    crowd->slot_of.items[id] = slot;
    return slot;
}

void crowd_remove(Crowd *crowd, uint32_t slot)
{
    uint32_t last = --crowd->count;
    corridor_free(&crowd->path[slot].corridor);
    crowd->radius_sum -= crowd->radius[slot];
    crowd->slot_of.items[crowd->id[last]] = slot;
    crowd->slot_of.items[crowd->id[slot]] = SLOT_NONE;
    for (CrowdColumn *column = crowd->columns; column < crowd->columns + CROWD_COLUMNS; column++)
        memmove(crowd_item(column, slot), crowd_item(column, last), column->size);
}

/* Columns are sorted through the snapshots' memory, which is free between steps, a strip of each
 * item at a time. */
typedef struct StripCopy {
    char *to, *from;
    size_t to_stride, from_stride, width;
    const uint32_t *order; /* of the items in `from`; null for as they lie */
} StripCopy;

static void copy_strip(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    const StripCopy copy = *(StripCopy *)context;
    for (size_t i = begin; i < end; i++)
        memcpy(copy.to + i * copy.to_stride,
               copy.from + (copy.order ? copy.order[i] : i) * copy.from_stride, copy.width);
}

void crowd_reorder(Crowd *crowd, const uint32_t *order, Jobs *jobs)
{
    const size_t grain = 2048, limit = sizeof(AgentSnapshot);
    if (crowd->capacity == 0)
        return;
    for (CrowdColumn *column = crowd->columns; column < crowd->columns + CROWD_COLUMNS; column++)
        for (size_t done = 0; done < column->size; done += limit) {
            size_t size = column->size, left = size - done, width = left < limit ? left : limit;
            char *items = (char *)*column->items + done, *spare = (char *)crowd->snapshots;
            jobs_run(jobs, crowd->count, grain, copy_strip,
                     &(StripCopy){spare, items, width, size, width, order});
            jobs_run(jobs, crowd->count, grain, copy_strip,
                     &(StripCopy){items, spare, size, width, width, NULL});
        }

    crowd->largest_radius = crowd->highest_speed = 0;
    for (uint32_t slot = 0; slot < crowd->count; slot++) {
        crowd->slot_of.items[crowd->id[slot]] = slot;
        crowd->largest_radius = maxf(crowd->largest_radius, crowd->radius[slot]);
        crowd->highest_speed = maxf(crowd->highest_speed, crowd->agent[slot].target.speed);
    }
}

size_t crowd_bytes(const Crowd *crowd)
{
    size_t each = sizeof *crowd->snapshots + sizeof *crowd->notice + sizeof *crowd->slot_of.items;
    for (int i = 0; i < CROWD_COLUMNS; i++)
        each += crowd->columns[i].size;
    return crowd->count * each;
}

void crowd_serialize(Crowd *crowd, Serializer *serializer)
{
    crowd->count = serialize_count(serializer, crowd->count, sizeof(SteeredAgent));
    crowd_reserve(crowd, crowd->count);
    for (CrowdColumn *column = crowd->columns; column < crowd->columns + CROWD_COLUMNS; column++)
        if (*column->items != crowd->path)
            serialize_items(serializer, *column->items, crowd->count, column->size);
    for (uint32_t slot = 0; slot < crowd->count; slot++) {
        serialize_items(serializer, &crowd->path[slot], 1, offsetof(PathState, corridor));
        corridor_serialize(&crowd->path[slot].corridor, serializer);
    }
    SERIALIZE_ARRAY(serializer, &crowd->slot_of);
    SERIALIZE_RAW(serializer, crowd->largest_radius);
    SERIALIZE_RAW(serializer, crowd->highest_speed);
    SERIALIZE_RAW(serializer, crowd->radius_sum);
}

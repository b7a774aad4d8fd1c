#include "steer/crowd.h"

#include <assert.h>

static void attach(Crowd *crowd, void *array_address, size_t item_size)
{
    assert(crowd->column_count < CROWD_COLUMN_LIMIT);
    crowd->columns[crowd->column_count++] = (CrowdColumn){array_address, item_size};
}

void crowd_init(Crowd *crowd, size_t mind_size)
{
    *crowd = (Crowd){.mind_size = mind_size};
    attach(crowd, &crowd->id, sizeof(uint32_t));
    attach(crowd, &crowd->position, sizeof(Vec2));
    attach(crowd, &crowd->velocity, sizeof(Vec2));
    attach(crowd, &crowd->heading, sizeof(Vec2));
    attach(crowd, &crowd->desire, sizeof(Vec2));
    attach(crowd, &crowd->radius, sizeof(float));
    attach(crowd, &crowd->public_state, sizeof(PublicState));
    attach(crowd, &crowd->agent, sizeof(SteeredAgent));
    attach(crowd, &crowd->path, sizeof(PathState));
    attach(crowd, &crowd->cold, sizeof(ColdState));
    attach(crowd, &crowd->module_states, mind_size);
    attach(crowd, &crowd->woken, sizeof(atomic_bool));
}

void crowd_free(Crowd *crowd)
{
    for (uint32_t slot = 0; slot < crowd->count; slot++)
        corridor_free(&crowd->path[slot].corridor);
    for (int i = 0; i < crowd->column_count; i++)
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
    for (CrowdColumn *column = crowd->columns; column < crowd->columns + crowd->column_count;
         column++)
        *column->items = memory_resize(*column->items, crowd->capacity, column->size);
    RESIZE(crowd->snapshots, crowd->capacity);
    RESIZE(crowd->notice, crowd->capacity);
    ARRAY_RESERVE(&crowd->slot_of, count);
}

uint32_t crowd_add(Crowd *crowd, uint32_t id, Vec2 position, float radius)
{
    crowd_reserve(crowd, crowd->count + 1);
    uint32_t slot = crowd->count++;
    for (int i = 0; i < crowd->column_count; i++)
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
    for (CrowdColumn *column = crowd->columns; column < crowd->columns + crowd->column_count;
         column++)
        memmove(crowd_item(column, slot), crowd_item(column, last), column->size);
}

/* Columns are sorted through the snapshots' memory, which is free between steps, a strip of each
 * item at a time. */
typedef struct Strip {
    const uint32_t *order;
    char *items; /* the strip's start in the first item */
    size_t stride, width;
    char *spare;
} Strip;

static void gather_strip(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    const Strip strip = *(Strip *)context;
    for (size_t i = begin; i < end; i++)
        memcpy(strip.spare + i * strip.width, strip.items + strip.order[i] * strip.stride,
               strip.width);
}

static void return_strip(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    const Strip strip = *(Strip *)context;
    for (size_t i = begin; i < end; i++)
        memcpy(strip.items + i * strip.stride, strip.spare + i * strip.width, strip.width);
}

void crowd_reorder(Crowd *crowd, const uint32_t *order, Jobs *jobs)
{
    enum {
        GRAIN = 2048
    };
    if (crowd->capacity == 0)
        return;
    for (CrowdColumn *column = crowd->columns; column < crowd->columns + crowd->column_count;
         column++)
        for (size_t done = 0; done < column->size; done += sizeof(AgentSnapshot)) {
            size_t left = column->size - done;
            Strip strip = {order, (char *)*column->items + done, column->size,
                           left < sizeof(AgentSnapshot) ? left : sizeof(AgentSnapshot),
                           (char *)crowd->snapshots};
            jobs_run(jobs, crowd->count, GRAIN, gather_strip, &strip);
            jobs_run(jobs, crowd->count, GRAIN, return_strip, &strip);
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
    for (int i = 0; i < crowd->column_count; i++)
        each += crowd->columns[i].size;
    return crowd->count * each;
}

void crowd_serialize(Crowd *crowd, Serializer *serializer)
{
    crowd->count = serialize_count(serializer, crowd->count, sizeof(SteeredAgent));
    crowd_reserve(crowd, crowd->count);
    for (CrowdColumn *column = crowd->columns; column < crowd->columns + crowd->column_count;
         column++)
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

/* The portable part of a checkpoint starts with what the simulation keeps, and the world's own
 * follows. Its layout is a promise, as that of world/checkpoint_portable.c is. */
#include "run/checkpoint.h"

#include <inttypes.h>

#include "run/checks.h"
#include "world/checkpoint.h"

enum {
    FORMAT_WITH_OWNERS = 1, /* later, the world's part has them */
    FORMAT = 2,
};

static void serialize_destinations(Destinations *destinations, Serializer *serializer)
{
    destinations->count = serialize_count(serializer, destinations->count, sizeof(Vec2));
    ARRAY_RESERVE(destinations, destinations->count);
    for (size_t i = 0; i < destinations->count; i++)
        serialize_vec(serializer, &destinations->items[i]);
}

static bool serialize_run(Simulation *simulation, Serializer *serializer, Owners *owners,
                          Error *error)
{
    uint32_t format = FORMAT;
    serialize_u32(serializer, &format);
    if (format > FORMAT)
        return error_set(error, ERROR_INVALID, "a newer throng wrote it (format %u)", format);
    const char *scenario = simulation->scenario;
    serialize_text(serializer, &scenario, &simulation->arena);
    if (serializer->reading)
        simulation->scenario = utf8_copy(&simulation->arena, scenario);
    serialize_box(serializer, &simulation->bounds);
    serialize_destinations(&simulation->destinations, serializer);
    if (format == FORMAT_WITH_OWNERS)
        owners_serialize(owners, serializer);
    return !serializer->broken || error_set(error, ERROR_INVALID, "it is cut short or damaged");
}

void checkpoint_take(Simulation *simulation, RunId parent)
{
    Serializer portable = {0}, exact = {0};
    Error unused;
    serialize_run(simulation, &portable, NULL, &unused);
    world_save_portable(simulation->world, &portable);
    world_save_exact(simulation->world, &exact);
    Checkpoint checkpoint = {
        .frame = simulation->frame,
        .parent = parent,
        .parts = {{portable.bytes, portable.size}, {exact.bytes, exact.size}},
    };
    recording_checkpoint(simulation->recording, checkpoint);
}

bool checkpoint_open(Simulation *simulation, const WorldSpec *spec, const Checkpoint *checkpoint,
                     Jobs *jobs, Error *error)
{
    const Blob *parts = checkpoint->parts;
    Serializer portable =
        serializer_reading(parts[CHECKPOINT_PORTABLE].data, parts[CHECKPOINT_PORTABLE].size);
    Serializer exact =
        serializer_reading(parts[CHECKPOINT_EXACT].data, parts[CHECKPOINT_EXACT].size);
    *simulation = (Simulation){0};
    WorldDef world_def;
    if (!spec_decode(spec, &simulation->arena, &world_def, error) ||
        !serialize_run(simulation, &portable, &simulation->spare_owners, error))
        return false;
    world_def.jobs = jobs;
    simulation->world = exact.size > 0 ? world_restore_exact(&world_def, &exact, error)
                                       : world_restore_portable(&world_def, &portable, error);
    if (!simulation->world)
        return false;
    simulation->frame = world_frame(simulation->world).number;
    if (simulation->frame != checkpoint->frame)
        return error_set(error, ERROR_IO, "it is damaged: it holds frame %" PRIu64,
                         simulation->frame);
    simulation_describe(simulation, &world_def);
    Owners *owners = world_owners(simulation->world);
    if (owners->players.count == 0) {
        owners_free(owners);
        *owners = simulation->spare_owners;
        simulation->spare_owners = (Owners){0};
    }
    return owners_check(owners, world_stats(simulation->world).agents, error);
}

/* A simulation's checkpoints. The portable part starts with what is kept here, and the world's own
 * follows. Its layout is a promise, as that of world/portable.c is. */
#include "run/checkpoint.h"

#include <inttypes.h>
#include <stdio.h>

#include "run/translate.h"
#include "world/checkpoint.h"

enum {
    FORMAT = 1
};

const char *checkpoint_build(Arena *arena)
{
    char build[64];
    snprintf(build, sizeof build, "%s+%s", THRONG_VERSION, WORLD_FINGERPRINT);
    return arena_copy_text(arena, build);
}

bool checkpoint_build_matches(const char *build)
{
    const char *plus = strrchr(build, '+');
    return plus && strcmp(plus + 1, WORLD_FINGERPRINT) == 0;
}

static void serialize_destinations(Destinations *destinations, Serializer *serializer)
{
    destinations->count = serialize_count(serializer, destinations->count, sizeof(Vec2));
    ARRAY_RESERVE(destinations, destinations->count);
    for (size_t i = 0; i < destinations->count; i++)
        serialize_vec(serializer, &destinations->items[i]);
}

static void serialize_player(Player *player, Serializer *serializer, Arena *arena)
{
    const char *name = player->name;
    serialize_text(serializer, &name, arena);
    if (serializer->reading)
        player->name = memory_copy_text(message_text(arena, name));
    player->agents.count = serialize_count(serializer, player->agents.count, sizeof(AgentId));
    ARRAY_RESERVE(&player->agents, player->agents.count);
    for (size_t i = 0; i < player->agents.count; i++)
        serialize_u32(serializer, &player->agents.items[i]);
}

static void serialize_owners(Owners *owners, Serializer *serializer, Arena *arena)
{
    for (size_t i = 0, count = serialize_count(serializer, owners->players.count, 8); i < count;
         i++) {
        if (serializer->reading)
            ARRAY_PUSH(&owners->players, (Player){0});
        serialize_player(&owners->players.items[i], serializer, arena);
    }
    owners->of_agent.count = serialize_count(serializer, owners->of_agent.count, sizeof(PlayerId));
    ARRAY_RESERVE(&owners->of_agent, owners->of_agent.count);
    for (size_t i = 0; i < owners->of_agent.count; i++) {
        serialize_u32(serializer, &owners->of_agent.items[i]);
        serializer->broken |= owners->of_agent.items[i] > owners->players.count;
    }
}

static bool keep(Simulation *simulation, Serializer *serializer, Error *error)
{
    uint32_t format = FORMAT;
    serialize_u32(serializer, &format);
    if (format > FORMAT)
        return error_set(error, ERROR_INVALID, "a newer throng wrote it (format %u)", format);
    const char *scenario = simulation->scenario;
    serialize_text(serializer, &scenario, &simulation->arena);
    if (serializer->reading)
        simulation->scenario = message_text(&simulation->arena, scenario);
    serialize_box(serializer, &simulation->bounds);
    serialize_destinations(&simulation->destinations, serializer);
    serialize_owners(&simulation->owners, serializer, &simulation->arena);
    return !serializer->broken || error_set(error, ERROR_INVALID, "it is cut short or damaged");
}

void checkpoint_take(Simulation *simulation, RunId parent)
{
    Serializer portable = {0}, exact = {0};
    Error unused;
    keep(simulation, &portable, &unused);
    world_save_portable(simulation->world, &portable);
    world_save_exact(simulation->world, &exact);
    Checkpoint checkpoint = {
        .frame = simulation->frame,
        .parent = parent,
        .parts = {{portable.bytes, portable.size}, {exact.bytes, exact.size}},
    };
    recording_checkpoint(simulation->recording, checkpoint);
}

static bool check_owners(const Simulation *simulation, Error *error)
{
    const Owners *owners = &simulation->owners;
    AgentId agents = world_stats(simulation->world).agents;
    for (size_t i = 0; i < owners->players.count; i++)
        for (size_t k = 0; k < owners->players.items[i].agents.count; k++)
            if (owners->players.items[i].agents.items[k] >= agents)
                return error_set(error, ERROR_INVALID, "a player owns an agent that it lacks");
    return true;
}

bool checkpoint_open(Simulation *simulation, const PbWorldDef *def, const Checkpoint *checkpoint,
                     Jobs *jobs, Error *error)
{
    const Blob *parts = checkpoint->parts;
    Serializer portable =
        serializer_reading(parts[CHECKPOINT_PORTABLE].data, parts[CHECKPOINT_PORTABLE].size);
    Serializer exact =
        serializer_reading(parts[CHECKPOINT_EXACT].data, parts[CHECKPOINT_EXACT].size);
    *simulation = (Simulation){0};
    WorldDef world_def;
    if (!translate_world_def(def, &simulation->arena, &world_def, error) ||
        !keep(simulation, &portable, error))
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
    return check_owners(simulation, error);
}

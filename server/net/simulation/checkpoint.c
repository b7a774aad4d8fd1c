/* A simulation's checkpoints. The portable part starts with what is kept here, and the world's own
 * follows. Its layout is a promise, as that of world/portable.c is. */
#include "net/simulation/checkpoint.h"

#include <inttypes.h>
#include <stdio.h>

#include "net/simulation/translate.h"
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

static void keep_destinations(Destinations *destinations, Spool *spool)
{
    destinations->count = spool_count(spool, destinations->count, sizeof(Vec2));
    ARRAY_RESERVE(destinations, destinations->count);
    for (size_t i = 0; i < destinations->count; i++)
        spool_vec(spool, &destinations->items[i]);
}

static void keep_player(Player *player, Spool *spool, Arena *arena)
{
    const char *name = player->name;
    spool_text(spool, &name, arena);
    if (spool->reading)
        player->name = memory_copy_text(message_text(arena, name));
    player->agents.count = spool_count(spool, player->agents.count, sizeof(AgentId));
    ARRAY_RESERVE(&player->agents, player->agents.count);
    for (size_t i = 0; i < player->agents.count; i++)
        spool_u32(spool, &player->agents.items[i]);
}

static void keep_owners(Owners *owners, Spool *spool, Arena *arena)
{
    for (size_t i = 0, count = spool_count(spool, owners->players.count, 8); i < count; i++) {
        if (spool->reading)
            ARRAY_PUSH(&owners->players, (Player){0});
        keep_player(&owners->players.items[i], spool, arena);
    }
    owners->of_agent.count = spool_count(spool, owners->of_agent.count, sizeof(PlayerId));
    ARRAY_RESERVE(&owners->of_agent, owners->of_agent.count);
    for (size_t i = 0; i < owners->of_agent.count; i++) {
        spool_u32(spool, &owners->of_agent.items[i]);
        spool->broken |= owners->of_agent.items[i] > owners->players.count;
    }
}

static bool keep(Simulation *simulation, Spool *spool, Error *error)
{
    uint32_t format = FORMAT;
    spool_u32(spool, &format);
    if (format > FORMAT)
        return error_set(error, ERROR_INVALID, "a newer throng wrote it (format %u)", format);
    const char *scenario = simulation->scenario;
    spool_text(spool, &scenario, &simulation->arena);
    if (spool->reading)
        simulation->scenario = message_text(&simulation->arena, scenario);
    spool_box(spool, &simulation->bounds);
    keep_destinations(&simulation->destinations, spool);
    keep_owners(&simulation->owners, spool, &simulation->arena);
    return !spool->broken || error_set(error, ERROR_INVALID, "it is cut short or damaged");
}

void checkpoint_take(Simulation *simulation, RunId parent)
{
    Spool portable = {0}, exact = {0};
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
    Spool portable =
        spool_to_read(parts[CHECKPOINT_PORTABLE].data, parts[CHECKPOINT_PORTABLE].size);
    Spool exact = spool_to_read(parts[CHECKPOINT_EXACT].data, parts[CHECKPOINT_EXACT].size);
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

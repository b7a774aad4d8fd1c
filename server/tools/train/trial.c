#include "train/trial.h"

#include <jansson.h>

static const char *const cause_names[FOOTSTEP_CAUSE_COUNT] = {
    "best", "next_best", "reflex", "gave_way", "stop", "shuffle",
};

typedef ARRAY(Footstep) Footsteps;

/* A footstep's cause can change until it lands, so the count is corrected as it does. */
static void count_footsteps(Trial *trial, const World *world, Footsteps *latest)
{
    Frame frame = world_frame(world);
    for (size_t i = 0; i < frame.count; i++) {
        const Footstep *footstep = world_footstep(world, frame.id[i]);
        if (!footstep)
            continue;
        while (latest->count <= frame.id[i])
            ARRAY_PUSH(latest, (Footstep){0});
        Footstep *counted = &latest->items[frame.id[i]];
        if (counted->lift_frame == footstep->lift_frame)
            trial->causes[counted->cause]--;
        else
            trial->footsteps++;
        trial->causes[footstep->cause]++;
        *counted = *footstep;
    }
}

bool trial_run(Trial *trial, const WorldDef *def, uint64_t frames, Error *error)
{
    World *world = world_create(def, error);
    if (!world)
        return false;
    *trial = (Trial){0};
    Footsteps latest = {0};
    for (uint64_t frame = 0; frame < frames && world_stats(world).busy > 0; frame++) {
        world_step(world);
        count_footsteps(trial, world, &latest);
    }

    trial->agents = world_stats(world).agents;
    for (AgentId id = 0; id < trial->agents; id++) {
        AgentReport report = world_agent(world, id);
        trial->arrived += report.arrival_frame != FRAME_NEVER;
        trial->collisions += (double)report.collisions.count / trial->agents;
        trial->seconds += (double)report.tally.frames * def->frame_seconds / trial->agents;
        trial->effort += tally_effort(&report.tally, def->frame_seconds) / trial->agents;
    }
    ARRAY_FREE(&latest);
    world_destroy(world);
    return true;
}

static double share_of(const Trial *trial, int cause)
{
    return trial->footsteps ? (double)trial->causes[cause] / (double)trial->footsteps : 0;
}

void trial_print_header(FILE *out)
{
    fputs("agents arrived collisions    time  effort footsteps", out);
    for (int cause = 0; cause < FOOTSTEP_CAUSE_COUNT; cause++)
        fprintf(out, " %9s", cause_names[cause]);
    fputs("  scenario\n", out);
}

static void print_json(const Trial *trial, const char *name, FILE *out)
{
    json_t *causes = json_object();
    for (int cause = 0; cause < FOOTSTEP_CAUSE_COUNT; cause++)
        json_object_set_new(causes, cause_names[cause], json_real(share_of(trial, cause)));
    json_t *root = json_pack("{so?sisisfsfsfsIso}", "scenario", json_string(name), "agents",
                             (int)trial->agents, "arrived", (int)trial->arrived, "collisions",
                             trial->collisions, "time", trial->seconds, "effort", trial->effort,
                             "footsteps", (json_int_t)trial->footsteps, "causes", causes);
    json_dumpf(root, out, JSON_REAL_PRECISION(6));
    fputc('\n', out);
    json_decref(root);
}

void trial_print(const Trial *trial, const char *name, bool as_json, FILE *out)
{
    if (as_json) {
        print_json(trial, name, out);
        return;
    }
    fprintf(out, "%6u %7u %10.3f %7.1f %7.1f %9llu", trial->agents, trial->arrived,
            trial->collisions, trial->seconds, trial->effort, (unsigned long long)trial->footsteps);
    for (int cause = 0; cause < FOOTSTEP_CAUSE_COUNT; cause++)
        fprintf(out, " %8.2f%%", 100 * share_of(trial, cause));
    fprintf(out, "  %s\n", name);
}

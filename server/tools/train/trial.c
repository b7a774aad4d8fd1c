/* Lets a model steer whole scenarios, and counts what decided each footstep. */
#include <jansson.h>

#include "steer/learned/learned.h"
#include "train/files.h"
#include "train/pipeline.h"
#include "world/world.h"

typedef struct TrialResult {
    uint32_t agents, arrived;
    double collisions, seconds, effort; /* means over the agents */
    uint64_t footsteps;
    uint64_t causes[FOOTSTEP_CAUSE_COUNT];
} TrialResult;

static const char *const cause_names[FOOTSTEP_CAUSE_COUNT] = {
    "best", "next_best", "reflex", "gave_way", "stop", "shuffle",
};

typedef ARRAY(Footstep) Footsteps;

/* A footstep's cause can change until it lands, so the count is corrected as it does. */
static void count_footsteps(TrialResult *trial, const World *world, Footsteps *latest)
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

/* Runs until all have arrived, or for `frames`. */
static bool trial_run(TrialResult *trial, const WorldDef *def, uint64_t frames, Error *error)
{
    World *world = world_create(def, error);
    if (!world)
        return false;
    *trial = (TrialResult){0};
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

static double share_of(const TrialResult *trial, int cause)
{
    return trial->footsteps ? (double)trial->causes[cause] / (double)trial->footsteps : 0;
}

static void print_header(void)
{
    fputs("agents arrived collisions    time  effort footsteps", stdout);
    for (int cause = 0; cause < FOOTSTEP_CAUSE_COUNT; cause++)
        printf(" %9s", cause_names[cause]);
    fputs("  scenario\n", stdout);
}

static void print_json(const TrialResult *trial, const char *name)
{
    json_t *causes = json_object();
    for (int cause = 0; cause < FOOTSTEP_CAUSE_COUNT; cause++)
        json_object_set_new(causes, cause_names[cause], json_real(share_of(trial, cause)));
    json_t *root = json_pack("{so?sisisfsfsfsIso}", "scenario", json_string(name), "agents",
                             (int)trial->agents, "arrived", (int)trial->arrived, "collisions",
                             trial->collisions, "time", trial->seconds, "effort", trial->effort,
                             "footsteps", (json_int_t)trial->footsteps, "causes", causes);
    json_dumpf(root, stdout, JSON_REAL_PRECISION(6));
    putchar('\n');
    json_decref(root);
}

static void print_row(const TrialResult *trial, const char *name)
{
    printf("%6u %7u %10.3f %7.1f %7.1f %9llu", trial->agents, trial->arrived, trial->collisions,
           trial->seconds, trial->effort, (unsigned long long)trial->footsteps);
    for (int cause = 0; cause < FOOTSTEP_CAUSE_COUNT; cause++)
        printf(" %8.2f%%", 100 * share_of(trial, cause));
    printf("  %s\n", name);
}

static bool try_scenario(const Request *request, WorldDef def, const char *name, Error *error)
{
    Scenario scenario;
    if (!files_read_scenario(name, def.seed, &scenario, error))
        return false;
    def.scenario = &scenario;
    TrialResult trial = {0};
    bool ok = trial_run(&trial, &def, (uint64_t)request->frames, error) ||
              error_prefix(error, "%s", name);
    if (ok && !request->json && name == request->scenarios[0])
        print_header();
    if (ok)
        (request->json ? print_json : print_row)(&trial, name);
    fflush(stdout);
    scenario_free(&scenario);
    return ok;
}

bool pipeline_trial(const Request *request, Error *error)
{
    Model model = {0};
    if (request->model && !files_read_model(request->model, &model, error))
        return false;
    WorldDef def = world_def_default();
    def.seed = (uint64_t)request->seed;
    def.steering = learned_module.name;
    def.settings = request->settings;
    def.setting_count = request->setting_count;
    def.model = model.file;
    def.model_size = model.file_size;
    def.guard = request->guard;
    def.jobs = request->jobs;

    bool ok = true;
    for (const char **name = request->scenarios; ok && *name; name++)
        ok = try_scenario(request, def, *name, error);
    model_free(&model);
    return ok;
}

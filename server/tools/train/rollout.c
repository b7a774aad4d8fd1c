#include "train/rollout.h"

#include <string.h>

#include "scenario/scenario.h"
#include "steer/learned/learned.h"
#include "world/world.h"

#define DRILL_SECONDS 6.0f

typedef struct Rollout {
    Oracle *oracle;
    bool oracle_steers;
    uint16_t *footsteps; /* so far, by agent */
    uint32_t agents;
    StepSamples *samples;
} Rollout;

static int label_step(void *context, const StepQuery *query)
{
    Rollout *rollout = context;
    uint32_t agent = query->view->id;
    int step = oracle_choose(rollout->oracle, query->observation, query->foot);
    if (agent < rollout->agents)
        ARRAY_PUSH(rollout->samples, (StepSample){.features = *query->features,
                                                  .agent = (uint16_t)agent,
                                                  .number = rollout->footsteps[agent]++,
                                                  .foot = (uint8_t)query->foot,
                                                  .step = (uint8_t)step});
    return rollout->oracle_steers ? step : STEP_OF_POLICY;
}

bool rollout_run(const char *drill, const Model *policy, Oracle *oracle, StepSamples *samples,
                 Error *error)
{
    Scenario scenario;
    if (!scenario_read(&scenario, "drill", drill, strlen(drill), 1, error))
        return false;
    WorldDef def = world_def_default();
    def.scenario = &scenario;
    def.steering = learned_module.name;
    for (const char *letter = drill; *letter; letter++)
        def.seed = random_mix(def.seed + (unsigned char)*letter);
    World *world = world_create(&def, error);
    scenario_free(&scenario);
    if (!world)
        return false;

    uint32_t agents = world_stats(world).agents;
    Rollout rollout = {oracle, !policy, NEW(uint16_t, agents), agents, samples};
    LearnedParameters *parameters = world_steering_parameters(world);
    parameters->hook = label_step;
    parameters->hook_context = &rollout;
    if (policy) {
        parameters->model = *policy;
        parameters->model.file = NULL; /* lent */
    }
    for (int frame = 0; frame < (int)(DRILL_SECONDS / def.frame_seconds); frame++)
        world_step(world);
    world_destroy(world);
    free(rollout.footsteps);
    return true;
}

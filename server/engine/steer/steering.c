/* The table of modules, and setting them up for a world. */
#include <stdio.h>
#include <strings.h>

#include "steer/fields/fields.h"
#include "steer/hybrid/hybrid.h"
#include "steer/learned/learned.h"
#include "steer/state.h"

static const SteeringModule *const modules[] = {&hybrid_module, &fields_module, &learned_module};

#define MODULE_COUNT (sizeof modules / sizeof(const SteeringModule *))
_Static_assert(MODULE_COUNT <= MODULE_LIMIT, "a Steering has room for every module");

static const char *const schedule_names[] = {"every-frame", "static", "adaptive"};

#define ROW(...) PARAMETER_ROW(SteeringParameters, __VA_ARGS__)
static const Parameter parameter_table[] = {STEERING_PARAMETERS(ROW){0}};

static bool open_module(ModuleInstance *instance, const SteeringModule *module,
                        const SteeringDef *def, Error *error)
{
    void *parameters = memory_new(1, module->parameters_size);
    *instance = (ModuleInstance){module, .parameters = parameters};
    if (!parameters_read(module->parameters, module->name, def->settings, def->setting_count,
                         parameters, error))
        return false;
    instance->tail = tail_make(module->tail(parameters), def->frame_seconds);
    return !module->open || module->open(parameters, def->model, def->model_size, error);
}

static bool read_settings(Steering *steering, const SteeringDef *def, Error *error)
{
    LocomotionParameters limits;
    if (!parameters_read(parameter_table, "steer", def->settings, def->setting_count,
                         &steering->parameters, error) ||
        !parameters_read(locomotion_parameters, "locomotion", def->settings, def->setting_count,
                         &limits, error))
        return false;
    steering->locomotion = locomotion_make(&limits, def->frame_seconds);
    steering->ripple_frames = (uint32_t)(steering->parameters.ripple / def->frame_seconds + 0.5f);
    for (size_t i = 0; i < MODULE_COUNT; i++)
        if (!open_module(&steering->modules[i], modules[i], def, error))
            return false;
    return true;
}

Steering *steering_create(const SteeringDef *def, Error *error)
{
    Steering *steering = NEW(Steering, 1);
    steering->guard = def->guard;
    steering->jobs = def->jobs;
    steering->workers = NEW(WorkerScratch, jobs_threads(def->jobs));
    for (int i = 0; i < jobs_threads(def->jobs); i++)
        steering->workers[i].nav = nav_scratch_create();
    if (read_settings(steering, def, error))
        return steering;
    steering_destroy(steering);
    return NULL;
}

void steering_destroy(Steering *steering)
{
    if (!steering)
        return;
    for (int i = 0; i < jobs_threads(steering->jobs); i++) {
        nav_scratch_destroy(steering->workers[i].nav);
        ARRAY_FREE(&steering->workers[i].requests);
    }
    for (size_t i = 0; i < MODULE_COUNT; i++) {
        if (steering->modules[i].parameters && modules[i]->close)
            modules[i]->close(steering->modules[i].parameters);
        free(steering->modules[i].parameters);
    }
    ARRAY_FREE(&steering->passages.necks);
    free(steering->workers);
    free(steering);
}

bool steering_owns(const Setting *setting)
{
    bool owns = setting_in_group(setting, "steer") || setting_in_group(setting, "locomotion");
    for (size_t i = 0; i < MODULE_COUNT; i++)
        owns |= setting_in_group(setting, modules[i]->name);
    return owns;
}

bool steering_find_module(const char *name, uint8_t *module, Error *error)
{
    char known[64] = "";
    for (size_t i = 0, used = 0; i < MODULE_COUNT; i++, used = strlen(known)) {
        if (strcasecmp(name, modules[i]->name) == 0) {
            *module = (uint8_t)i;
            return true;
        }
        snprintf(known + used, sizeof known - used, "%s%s", i ? ", " : "", modules[i]->name);
    }
    return error_set(error, ERROR_INVALID, "no steering module is called '%s' (try %s)", name,
                     known);
}

size_t steering_module_state_size(void)
{
    size_t size = 0;
    for (size_t i = 0; i < MODULE_COUNT; i++)
        size = modules[i]->state_size > size ? modules[i]->state_size : size;
    return (size + 3) / 4 * 4;
}

uint32_t steering_ripple_frames(const Steering *steering)
{
    return steering->ripple_frames;
}

void *steering_module_parameters(Steering *steering, uint8_t module)
{
    return steering->modules[module].parameters;
}

const Footstep *steering_footstep(const Crowd *crowd, uint32_t slot)
{
    const Footstep *footstep = crowd_module_state(crowd, slot);
    bool has_footsteps = modules[crowd->agent[slot].params.module]->has_footsteps;
    return has_footsteps && footstep->lift_frame > 0 ? footstep : NULL;
}

float steering_longest_move(const Steering *steering)
{
    return steering->longest_move;
}

SteeringCounts steering_counts(const Steering *steering)
{
    return steering->counts;
}

void steering_set_counts(Steering *steering, SteeringCounts counts)
{
    steering->counts = counts;
}

const char *steering_module_name(uint8_t module)
{
    return module < MODULE_COUNT ? modules[module]->name : NULL;
}

void steering_serialize(Steering *steering, Serializer *serializer)
{
    SERIALIZE_RAW(serializer, steering->counts);
    SERIALIZE_ARRAY(serializer, &steering->passages.necks);
}

/* submit_sweep: checks a sweep and spells out its combinations. It reads each scenario and tries
 * each variant on an empty world, so that a mistake is refused once and does not fail a thousand
 * jobs. */
#include <stdio.h>
#include <string.h>

#include "base/utf8.h"
#include "daemon/access/quotas.h"
#include "daemon/requests/handlers.h"
#include "run/scenario_codec.h"

#define DEFAULT_NAME         "sweep"
#define LIMIT_SWEEP_JOBS     100000u
#define LIMIT_SWEEP_VARIANTS 1024u
#define LIMIT_VARIANT_BYTES  4096u /* of a steering module's name and the settings */

enum {
    DEFAULT_FRAME_LIMIT = 72000, /* an hour, since a scenario with an emitter never ends */
    PARAMETERS_MOST = 64,
    MODEL_COPIES_BYTES = 1 << 30,
};

typedef Throng__V1__SubmitSweep Submission;
typedef ARRAY(char *) Warnings;

static Blob pack(Arena *arena, const void *message)
{
    ProtobufCBinaryData packed = message_pack(arena, message);
    return (Blob){packed.data, packed.len};
}

static size_t at_least_one(size_t count)
{
    return count > 0 ? count : 1;
}

/* A name that the token is for. */
static const char *pick_name(const Grant *grant, Arena *arena)
{
    const char *prefix = grant_prefix(grant, arena);
    if (!prefix)
        return grant_first_world(grant, arena);
    char *name = ARENA_NEW(arena, char, strlen(prefix) + sizeof DEFAULT_NAME);
    stpcpy(stpcpy(name, prefix), DEFAULT_NAME);
    return name;
}

static bool plan_name(Call *call, SweepDef *def)
{
    const Grant *grant = call->grant;
    const char *asked = call->request->submit_sweep->world;
    def->owner = grant->name;
    def->world = *asked ? asked : pick_name(grant, &call->arena);
    if (strlen(def->world) > LIMIT_NAME_BYTES || !utf8_is_printable(def->world))
        return error_set(&call->error, ERROR_INVALID,
                         "a sweep's name must be at most %u bytes of UTF-8 without control "
                         "characters",
                         LIMIT_NAME_BYTES);
    return grant_check_world(grant, def->world, &call->error);
}

static bool check_parameter(const Submission *sweep, size_t index, Error *error)
{
    const Throng__V1__SweptParameter *parameter = sweep->parameters[index];
    for (size_t i = 0; i < index; i++)
        if (strcmp(sweep->parameters[i]->name, parameter->name) == 0)
            return error_set(error, ERROR_INVALID, "%.64s is given twice", parameter->name);
    return parameter->n_values > 0 ||
           error_set(error, ERROR_INVALID, "%.64s has no value", parameter->name);
}

static bool count_variants(const Submission *sweep, size_t *count, Error *error)
{
    if (sweep->n_scenarios == 0)
        return error_set(error, ERROR_INVALID, "a sweep needs a scenario");
    if (sweep->n_parameters > PARAMETERS_MOST)
        return error_set(error, ERROR_LIMIT, "the limit is %d parameters", PARAMETERS_MOST);
    double variants = (double)at_least_one(sweep->n_steerings);
    for (size_t i = 0; i < sweep->n_parameters; i++) {
        if (!check_parameter(sweep, i, error))
            return false;
        variants *= (double)sweep->parameters[i]->n_values;
    }
    double jobs = variants * (double)sweep->n_scenarios * (double)at_least_one(sweep->n_seeds);
    if (variants > LIMIT_SWEEP_VARIANTS)
        return error_set(error, ERROR_LIMIT,
                         "steering and parameters make %.9g combinations; the limit is %u",
                         variants, LIMIT_SWEEP_VARIANTS);
    if (jobs > LIMIT_SWEEP_JOBS)
        return error_set(error, ERROR_LIMIT, "the sweep has %.9g jobs; the limit is %u", jobs,
                         LIMIT_SWEEP_JOBS);
    if ((double)sweep->model.len * (double)sweep->n_scenarios > MODEL_COPIES_BYTES)
        return error_set(error, ERROR_LIMIT,
                         "the model is kept with each scenario, and the limit for that is %d MB",
                         MODEL_COPIES_BYTES >> 20);
    *count = (size_t)variants;
    return true;
}

static int compare_seeds(const void *a, const void *b)
{
    uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

/* A seed given twice counts once: a copy of a run would narrow the confidence intervals. */
static void plan_seeds(const Submission *sweep, Arena *arena, SweepDef *def)
{
    size_t count = at_least_one(sweep->n_seeds);
    uint64_t *seeds = def->seeds.items = ARENA_NEW(arena, uint64_t, count);
    for (size_t i = 0; i < count; i++)
        seeds[i] = sweep->n_seeds > 0 ? sweep->seeds[i] : 1;
    qsort(seeds, count, sizeof *seeds, compare_seeds);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || seeds[i] != seeds[def->seeds.count - 1])
            seeds[def->seeds.count++] = seeds[i];
}

/* The digits of `number` each pick from one list, and the last list changes fastest. */
static PbWorldDef *define_variant(const Submission *sweep, size_t number, Arena *arena)
{
    PbWorldDef *def = PB_NEW(arena, world_def);
    def->mode = PB(MODE, BATCH);
    def->guard_off = sweep->guard_off;
    def->frame_limit = sweep->frame_limit > 0 ? sweep->frame_limit : DEFAULT_FRAME_LIMIT;
    PB_REPEAT(arena, def, settings, sweep->n_parameters);
    for (size_t i = def->n_settings; i-- > 0;) {
        const Throng__V1__SweptParameter *parameter = sweep->parameters[i];
        def->settings[i] = PB_NEW(arena, setting);
        def->settings[i]->name = parameter->name;
        def->settings[i]->value = parameter->values[number % parameter->n_values];
        number /= parameter->n_values;
    }
    if (sweep->n_steerings > 0)
        def->steering = sweep->steerings[number];
    return def;
}

static char *list_settings(const PbWorldDef *def, Arena *arena)
{
    char text[LIMIT_VARIANT_BYTES + 1] = "", *end = text; /* never longer than they are packed */
    for (size_t i = 0; i < def->n_settings; i++)
        end += snprintf(end, (size_t)(text + sizeof text - end), "%s%s=%s", i > 0 ? " " : "",
                        def->settings[i]->name, def->settings[i]->value);
    return utf8_copy(arena, text);
}

static bool plan_variant(Call *call, size_t number, SweepVariant *variant)
{
    PbWorldDef *def = define_variant(call->request->submit_sweep, number, &call->arena);
    variant->request = pack(&call->arena, def);
    if (variant->request.size > LIMIT_VARIANT_BYTES)
        return error_set(&call->error, ERROR_LIMIT, "a job's settings are limited to %u bytes",
                         LIMIT_VARIANT_BYTES);
    variant->settings = list_settings(def, &call->arena);
    def->model = call->request->submit_sweep->model;
    def->model_name = call->request->submit_sweep->model_name;
    Simulation trial;
    bool ok = simulation_open(&trial, def, (ScenarioQuota){0}, NULL, false, &call->error);
    if (ok)
        variant->steering = arena_copy_text(&call->arena, trial.steering);
    simulation_close(&trial);
    return ok;
}

static bool plan_scenario(Call *call, size_t index, SweepDef *def, Warnings *warnings)
{
    PbScenarioSource *source = call->request->submit_sweep->scenarios[index];
    Scenario scenario;
    if (!scenario_decode(source, def->seeds.items[0], quotas_of_scenario(&call->services->limits),
                         &scenario, &call->error))
        return error_prefix(&call->error, "scenario %zu of %zu", index + 1, def->scenarios.count);
    const char *name = *source->file_name ? source->file_name : scenario.name;
    /* The large parts of a definition are kept and sent once for many jobs. */
    PbWorldDef input = THRONG__V1__WORLD_DEF__INIT;
    input.scenario = source;
    input.model = call->request->submit_sweep->model;
    input.model_name = call->request->submit_sweep->model_name;
    def->scenarios.items[index] =
        (SweepScenario){utf8_copy(&call->arena, name), pack(&call->arena, &input)};
    for (size_t i = 0; i < scenario.warnings.count; i++)
        ARRAY_PUSH(warnings, utf8_copy(&call->arena, scenario.warnings.items[i]));
    scenario_free(&scenario);
    return true;
}

static bool plan_sweep(Call *call, SweepDef *def, Warnings *warnings)
{
    const Submission *sweep = call->request->submit_sweep;
    *def = (SweepDef){.keeps_runs = !sweep->results_only, .scenarios.count = sweep->n_scenarios};
    if (!plan_name(call, def) || !count_variants(sweep, &def->variants.count, &call->error))
        return false;
    plan_seeds(sweep, &call->arena, def);
    def->variants.items = ARENA_NEW(&call->arena, SweepVariant, def->variants.count);
    def->scenarios.items = ARENA_NEW(&call->arena, SweepScenario, def->scenarios.count);
    for (size_t i = 0; i < def->variants.count; i++)
        if (call_is_cancelled(call) || !plan_variant(call, i, &def->variants.items[i]))
            return false;
    for (size_t i = 0; i < def->scenarios.count; i++)
        if (call_is_cancelled(call) || !plan_scenario(call, i, def, warnings))
            return false;
    return true;
}

Answer handle_submit_sweep(Call *call)
{
    SweepDef def;
    SweepId id;
    Warnings warnings = {0};
    bool ok = services_check_archive(call->services, &call->error) &&
              plan_sweep(call, &def, &warnings) &&
              batch_submit(call->backend->batch, &def, &id, &call->error);
    Throng__V1__SweepInfo *info = ok ? report_sweep(call, (uint64_t)id) : NULL;
    if (info)
        PB_REPEAT(&call->arena, info, warnings, warnings.count);
    for (size_t i = 0; info && i < warnings.count; i++)
        info->warnings[i] = warnings.items[i];
    ARRAY_FREE(&warnings);
    return info;
}

#include "train/fit.h"

#include "train/booster.h"
#include "train/progress_bar.h"

#define FIT_TUNING(X)                                                                              \
    X(context_rate, "share", 0.3f) /* of each tree's correction that is kept */                    \
    X(step_rate, "share", 0.5f)                                                                    \
    X(brisk, "desired speeds", 0.85f) /* a slower step is slow */                                  \
    X(slow_weight, "weight", 0.27f)   /* of a sample, against a swerve's */                        \
    X(straight_weight, "weight", 0.6f)
TUNING(tuning, FIT_TUNING);

enum {
    ROUTING_GRAIN = 4096
};

typedef struct Fitting {
    const FitDef *def;
    const StepSamples *samples;
    uint8_t *routes; /* by sample: the context that the first level picks */
    Model model;
    StageBar bar;

    /* What was fitted here, by context and foot and then the first level. */
    Forest fitted[MODEL_CONTEXT_LIMIT * FOOT_COUNT + 1];
    Error errors[MODEL_CONTEXT_LIMIT * FOOT_COUNT];
} Fitting;

static bool fit_forest(const BoosterDef *def, Examples *examples, Forest *forest, Error *error)
{
    *forest = (Forest){.classes = (uint32_t)def->classes};
    bool trivial = def->rounds == 0 || def->classes <= 1 || examples->count == 0;
    bool ok = trivial || booster_fit(def, examples, forest, NULL, error);
    ARRAY_FREE(examples);
    return ok;
}

static bool fit_contexts(Fitting *fitting, Error *error)
{
    const FitDef *def = fitting->def;
    if (def->base && (uint32_t)def->context < def->base->contexts.classes)
        return true;
    uint32_t contexts = def->base ? def->context + 1 : def->contexts;

    Examples examples = {0};
    for (size_t i = 0; i < fitting->samples->count; i++) {
        const StepSample *sample = &fitting->samples->items[i];
        if (sample_shows_context(sample) && sample->context < contexts)
            ARRAY_PUSH(&examples, (Example){&sample->features.context, sample->context, 1});
    }
    BoosterDef booster = {CONTEXT_FEATURES, (int)contexts, def->rounds, tuning.context_rate};
    Forest *forest = &fitting->fitted[COUNT_OF(fitting->fitted) - 1];
    bool ok = fit_forest(&booster, &examples, forest, error);
    fitting->model.contexts = *forest;
    return ok;
}

static void route_samples(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    Fitting *fitting = context;
    for (size_t i = begin; i < end; i++)
        fitting->routes[i] = (uint8_t)forest_classify(&fitting->model.contexts,
                                                      &fitting->samples->items[i].features.context);
}

/* In a crowd the oracle's ways round are split among many classes, so the likeliest single class is
 * too often to slow down or to carry on. Slowing starts jams, and so it counts for less. */
static float step_weight(int step)
{
    if (step == STEP_STRAIGHT)
        return tuning.straight_weight;
    return vec_length(step_pace(step)) < tuning.brisk ? tuning.slow_weight : 1;
}

static void fit_policy(Fitting *fitting, int context, Foot foot)
{
    Examples examples = {0};
    for (size_t i = 0; i < fitting->samples->count; i++) {
        const StepSample *sample = &fitting->samples->items[i];
        if (sample->foot == foot &&
            (fitting->routes[i] == context || (sample->agent == 0 && sample->context == context)))
            ARRAY_PUSH(&examples, (Example){&sample->features.policy, sample->step,
                                            step_weight(sample->step)});
    }
    int index = context * FOOT_COUNT + (int)foot;
    BoosterDef booster = {POLICY_FEATURES, STEP_COUNT, fitting->def->rounds, tuning.step_rate};
    fit_forest(&booster, &examples, &fitting->fitted[index], &fitting->errors[index]);
    fitting->model.steps[context][foot] = fitting->fitted[index];
    progress_bar_advance(&fitting->bar, 1);
}

static void fit_policies(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    Fitting *fitting = context;
    int first = fitting->def->base ? fitting->def->context : 0;
    for (size_t i = begin; i < end; i++)
        fit_policy(fitting, first + (int)i / FOOT_COUNT, i % FOOT_COUNT);
}

static bool check_base(const FitDef *def, const StepSamples *samples, Error *error)
{
    if ((uint32_t)def->context > def->base->contexts.classes)
        return error_set(error, ERROR_STATE, "the model lacks context %u; fit that one first",
                         def->base->contexts.classes);
    bool sampled[MODEL_CONTEXT_LIMIT] = {0};
    for (size_t i = 0; i < samples->count; i++)
        sampled[samples->items[i].context] = true;

    /* A new context means a new first level, which has to learn all of them. */
    bool is_new = (uint32_t)def->context == def->base->contexts.classes;
    for (int context = is_new ? 0 : def->context; context <= def->context; context++)
        if (!sampled[context])
            return error_set(error, ERROR_STATE,
                             "context %d has no samples; run generate and label first", context);
    return true;
}

bool fit_model(const FitDef *def, const StepSamples *samples, Model *model, Error *error)
{
    if (def->base && !check_base(def, samples, error))
        return false;
    Fitting *fitting = NEW(Fitting, 1);
    fitting->def = def;
    fitting->samples = samples;
    fitting->routes = NEW(uint8_t, samples->count);
    if (def->base)
        fitting->model = *def->base;
    fitting->model.note = def->note;
    size_t policies = FOOT_COUNT * (def->base ? 1 : def->contexts);
    fitting->bar = (StageBar){"fit", policies, "policies", .start = clock_seconds()};

    bool ok = fit_contexts(fitting, error);
    if (ok) {
        jobs_run(def->jobs, samples->count, ROUTING_GRAIN, route_samples, fitting);
        jobs_run(def->jobs, policies, 1, fit_policies, fitting);
    }
    progress_bar_finish(&fitting->bar);
    for (size_t i = 0; ok && i < COUNT_OF(fitting->errors); i++)
        if (!(ok = fitting->errors[i].code == ERROR_NONE))
            *error = fitting->errors[i];
    if (ok) {
        size_t size;
        void *file = model_write(&fitting->model, &size);
        ok = model_read(model, file, size, error);
        free(file);
    }

    for (size_t i = 0; i < COUNT_OF(fitting->fitted); i++)
        free((Tree *)fitting->fitted[i].trees);
    free(fitting->routes);
    free(fitting);
    return ok;
}

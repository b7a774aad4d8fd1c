#include "train/pipeline.h"

#include "steer/learned/learned.h"
#include "train/evaluate.h"
#include "train/files.h"
#include "train/fit.h"
#include "train/label.h"
#include "train/progress_bar.h"
#include "train/trial.h"

enum {
    DRILLS_PER_HELD_OUT = 8
};

/* A request, with its samples open and its context settled. */
typedef struct Work {
    const Request *request;
    Corpus *corpus;
    int context, contexts;
    char note[MODEL_NOTE_SIZE];
} Work;

typedef bool Stage(Work *work, int round, Error *error);

static bool settle_context(Work *work, Error *error)
{
    const Request *request = work->request;
    if (request->define &&
        !corpus_define_context(work->corpus, request->define, &work->context, error))
        return error_prefix(error, "--define");
    if (!corpus_count_contexts(work->corpus, &work->contexts, error))
        return false;
    if (work->context >= work->contexts)
        return error_set(error, ERROR_NOT_FOUND, "%s has contexts 0 to %d, and no %d",
                         request->samples, work->contexts - 1, work->context);
    if (request->define)
        fprintf(stderr, "context %d: %s\n", work->context, request->define);
    return true;
}

static bool run_stage(const Request *request, Stage *stage, int round, bool creates, Error *error)
{
    Work work = {.request = request,
                 .corpus = corpus_open(request->samples, creates, error),
                 .context = request->context};
    snprintf(work.note, sizeof work.note, "throng-train fit --trees %d", request->trees);
    bool ok = work.corpus && settle_context(&work, error) && stage(&work, round, error);
    corpus_close(work.corpus);
    return ok;
}

static bool generate(Work *work, int round, Error *error)
{
    uint32_t training = (uint32_t)work->request->drills;
    uint32_t validation = (training + DRILLS_PER_HELD_OUT - 1) / DRILLS_PER_HELD_OUT;
    bool every = work->context == EVERY_CONTEXT, ok = true;
    int first = every ? 0 : work->context, count = every ? work->contexts : 1;
    ProgressBar bar =
        progress_bar_start("generate", (size_t)count * (training + validation), "drills");
    for (int context = first; ok && context < first + count; context++) {
        DrillKey key = {(uint64_t)work->request->seed, (uint32_t)context, SPLIT_TRAINING,
                        (uint32_t)round, 0};
        ok = corpus_generate(work->corpus, key, training, error);
        key.split = SPLIT_VALIDATION;
        ok = ok && corpus_generate(work->corpus, key, validation, error);
        progress_bar_advance(&bar, ok ? training + validation : 0);
    }
    progress_bar_finish(&bar);
    return ok;
}

static bool label(Work *work, int last_round, Error *error)
{
    int64_t all, first;
    if (!corpus_count_unlabelled(work->corpus, work->context, last_round, &all, error) ||
        !corpus_count_unlabelled(work->corpus, work->context, 0, &first, error))
        return false;
    Model policy = {0};
    if (all > first && !files_read_model(work->request->model, &policy, error))
        return error_prefix(error, "rounds after 0 are steered by the model");
    bool ok =
        label_drills(work->corpus, work->context, last_round, &policy, work->request->jobs, error);
    model_free(&policy);
    return ok;
}

static bool fit(Work *work, int last_round, Error *error)
{
    const Request *request = work->request;
    Model base = {0}, model = {0};
    StepSamples samples = {0};
    FitDef def = {work->contexts, request->trees, work->note, request->jobs, NULL, work->context};
    char note[2 * MODEL_NOTE_SIZE];
    bool ok = files_check_model_path(request->model, error);
    if (ok && work->context != EVERY_CONTEXT) {
        ok = files_read_model(request->model, &base, error);
        snprintf(note, sizeof note, "context %d fitted anew, after %s", work->context,
                 ok ? base.note : "");
        def.note = note;
        def.base = &base;
    }
    ok = ok && corpus_read_samples(work->corpus, SPLIT_TRAINING, last_round, &samples, error) &&
         fit_model(&def, &samples, &model, error) &&
         files_write_model(request->model, &model, error);
    if (ok)
        fprintf(stderr, "wrote %s, from %zu samples\n", request->model, samples.count);
    ARRAY_FREE(&samples);
    model_free(&base);
    model_free(&model);
    return ok;
}

static bool compare(Work *work, int last_round, Error *error)
{
    const Request *request = work->request;
    Model model = {0}, single = {0};
    StepSamples training = {0}, validation = {0};
    bool ok = files_read_model(request->model, &model, error) &&
              corpus_read_samples(work->corpus, SPLIT_TRAINING, last_round, &training, error) &&
              corpus_read_samples(work->corpus, SPLIT_VALIDATION, last_round, &validation, error);
    FitDef def = {1, (int)model.steps[0][FOOT_LEFT].rounds, "", .jobs = request->jobs};
    ok = ok && fit_model(&def, &training, &single, error);
    if (ok) {
        Evaluation evaluation;
        evaluate(&evaluation, &model, &single, &training, &validation);
        evaluation_print(&evaluation, request->json, stdout);
    }
    ARRAY_FREE(&training);
    ARRAY_FREE(&validation);
    model_free(&model);
    model_free(&single);
    return ok;
}

/* A round's model is made anew even when its samples are there, since the file may hold another. */
static bool train(Work *work, int last_round, Error *error)
{
    const Request *request = work->request;
    snprintf(work->note, sizeof work->note,
             "throng-train all --seed %d --drills %d --rounds %d --trees %d", request->seed,
             request->drills, request->rounds, request->trees);
    for (int round = 0; round <= last_round; round++)
        if (!generate(work, round, error) || !label(work, round, error) || !fit(work, round, error))
            return false;
    return compare(work, last_round, error);
}

bool pipeline_generate(const Request *request, Error *error)
{
    return run_stage(request, generate, request->round, true, error);
}

bool pipeline_label(const Request *request, Error *error)
{
    return run_stage(request, label, EVERY_ROUND, false, error);
}

bool pipeline_fit(const Request *request, Error *error)
{
    return run_stage(request, fit, EVERY_ROUND, false, error);
}

bool pipeline_evaluate(const Request *request, Error *error)
{
    return run_stage(request, compare, EVERY_ROUND, false, error);
}

bool pipeline_all(const Request *request, Error *error)
{
    return files_check_model_path(request->model, error) &&
           run_stage(request, train, request->rounds, true, error);
}

static bool try_scenario(const Request *request, WorldDef def, const char *name, Error *error)
{
    Scenario scenario;
    if (!files_read_scenario(name, def.seed, &scenario, error))
        return false;
    def.scenario = &scenario;
    Trial trial;
    bool ok = trial_run(&trial, &def, (uint64_t)request->frames, error) ||
              error_prefix(error, "%s", name);
    if (ok && !request->json && name == request->scenarios[0])
        trial_print_header(stdout);
    if (ok)
        trial_print(&trial, name, request->json, stdout);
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

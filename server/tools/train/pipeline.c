#include "train/pipeline.h"

#include <stdio.h>

#include "train/evaluate.h"
#include "train/files.h"
#include "train/fit.h"
#include "train/progress_bar.h"

enum {
    DRILLS_PER_HELD_OUT = 8,
    BATCH = 128, /* drills between commits, and so the most that an interruption loses */
};

/* A request, with its samples open and its context settled. */
typedef struct Work {
    const Request *request;
    Corpus *corpus;
    int context, contexts;
    char note[MODEL_NOTE_SIZE];
} Work;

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

typedef bool Stage(Work *work, int round, Error *error);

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
    StageBar bar = {"generate", (size_t)count * (training + validation), "drills",
                    .start = clock_seconds()};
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

typedef struct DrillBatch {
    const Model *policy;
    size_t count;
    StoredDrill drills[BATCH];
    Error errors[BATCH];
} DrillBatch;

static void label_some(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    DrillBatch *batch = context;
    Oracle *oracle = oracle_create(ORACLE_NODES);
    for (size_t i = begin; i < end; i++) {
        StoredDrill *drill = &batch->drills[i];
        if (!rollout_run(drill->scenario, drill->round ? batch->policy : NULL, oracle,
                         &drill->samples, &batch->errors[i]))
            error_prefix(&batch->errors[i], "drill %lld", (long long)drill->id);
    }
    oracle_destroy(oracle);
}

static bool label_batch(Corpus *corpus, DrillBatch *batch, Jobs *jobs, Error *error)
{
    jobs_run(jobs, batch->count, 1, label_some, batch);
    for (size_t i = 0; i < batch->count; i++)
        if (batch->errors[i].code != ERROR_NONE) {
            *error = batch->errors[i];
            return false;
        }
    return corpus_store_samples(corpus, batch->drills, batch->count, error);
}

/* Has the oracle label the drills that have no samples yet. The policy steers those of every round
 * but 0. */
static bool label_drills(Work *work, int last_round, int64_t total, const Model *policy,
                         Error *error)
{
    StageBar bar = {"label", (size_t)total, "drills", .start = clock_seconds()};
    DrillBatch batch = {.policy = policy};
    bool ok;
    do {
        batch.count = BATCH;
        ok = corpus_read_unlabelled(work->corpus, work->context, last_round, batch.drills,
                                    &batch.count, error) &&
             label_batch(work->corpus, &batch, work->request->jobs, error);
        for (size_t i = 0; i < batch.count; i++) {
            free(batch.drills[i].scenario);
            ARRAY_FREE(&batch.drills[i].samples);
        }
        progress_bar_advance(&bar, ok ? batch.count : 0);
    } while (ok && batch.count == BATCH);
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
    bool ok = label_drills(work, last_round, all, &policy, error);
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
    if (ok)
        evaluate(&model, &single, &training, &validation, request->json);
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

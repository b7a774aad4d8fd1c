#include "train/label.h"

#include "train/progress_bar.h"

/* Drills between commits, and so the most that an interruption loses. */
enum {
    BATCH = 128
};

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

bool label_drills(Corpus *corpus, int context, int last_round, const Model *policy, Jobs *jobs,
                  Error *error)
{
    int64_t total;
    if (!corpus_count_unlabelled(corpus, context, last_round, &total, error))
        return false;
    ProgressBar bar = progress_bar_start("label", (size_t)total, "drills");
    DrillBatch batch = {.policy = policy};
    bool ok;
    do {
        batch.count = BATCH;
        ok = corpus_read_unlabelled(corpus, context, last_round, batch.drills, &batch.count,
                                    error) &&
             label_batch(corpus, &batch, jobs, error);
        for (size_t i = 0; i < batch.count; i++) {
            free(batch.drills[i].scenario);
            ARRAY_FREE(&batch.drills[i].samples);
        }
        progress_bar_advance(&bar, ok ? batch.count : 0);
    } while (ok && batch.count == BATCH);
    progress_bar_finish(&bar);
    return ok;
}

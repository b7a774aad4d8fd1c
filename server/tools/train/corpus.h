/* The SQLite file of contexts, drills and samples. docs/training.md lists its tables.
 *
 * A drill's samples are stored all at once or not at all, and are read back in an order that does
 * not depend on when they were made. So work can stop at any point and go on to the same result. */
#pragma once

#include "train/drill.h"
#include "train/rollout.h"

typedef struct Corpus Corpus;

#define EVERY_CONTEXT (-1)
#define EVERY_ROUND   1000

typedef struct StoredDrill {
    int64_t id;
    uint32_t round;
    char *scenario;
    StepSamples samples;
} StoredDrill;

/* A new file starts with the standard contexts. Another program's is refused untouched. */
Corpus *corpus_open(const char *path, bool create, Error *error);
void corpus_close(Corpus *corpus);

bool corpus_count_contexts(Corpus *corpus, int *count, Error *error);

/* Gives the id of a context with this text, adding it if need be. */
bool corpus_define_context(Corpus *corpus, const char *text, int *id, Error *error);

/* Adds those of a context's first `count` drills that are missing. */
bool corpus_generate(Corpus *corpus, DrillKey key, uint32_t count, Error *error);

/* These three functions cover the rounds up to `last_round`. The second fills up to `*count`
 * drills, whose scenarios the caller frees, and sets how many. */
bool corpus_count_unlabelled(Corpus *corpus, int context, int last_round, int64_t *count,
                             Error *error);
bool corpus_read_unlabelled(Corpus *corpus, int context, int last_round, StoredDrill *drills,
                            size_t *count, Error *error);
bool corpus_read_samples(Corpus *corpus, Split split, int last_round, StepSamples *samples,
                         Error *error);

bool corpus_store_samples(Corpus *corpus, const StoredDrill *drills, size_t count, Error *error);

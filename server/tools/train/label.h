/* Has the oracle label the drills that it has not yet, on every thread of the pool. */
#pragma once

#include "base/jobs.h"
#include "train/corpus.h"

/* The policy steers the drills of every round but 0, and may be null if there are none. */
bool label_drills(Corpus *corpus, int context, int last_round, const Model *policy, Jobs *jobs,
                  Error *error);

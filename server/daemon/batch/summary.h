/* A sweep's results, over its seeds. */
#pragma once

#include "run/messages.h"
#include "storage/archive.h"
#include "storage/jobs/queue.h"

Throng__V1__Summary *summarize_sweep(Archive *archive, SweepId sweep, Arena *arena, Error *error);

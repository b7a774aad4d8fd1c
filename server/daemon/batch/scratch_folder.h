/* A private folder in $TMPDIR for the archive of one run, on its way to another archive. */
#pragma once

#include "base/error.h"

/* Closed when zeroed. */
typedef struct ScratchFolder {
    char *file; /* absolute; it does not exist at first */
    int folder; /* locked while it is in use */
} ScratchFolder;

/* The first call also removes what killed daemons have left. */
bool scratch_open(ScratchFolder *scratch, Error *error);
void scratch_close(ScratchFolder *scratch);

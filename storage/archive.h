/* Stored runs in one SQLite file. docs/archive.md describes the format.
 *
 * Any thread may call the archive_ functions, several at once. They wait for the disk, so the event
 * loop's thread should not. */
#pragma once

#include "storage/queries/runs.h"
#include "storage/queries/samples.h"
#include "storage/recording/recording.h"

typedef enum ArchiveRole {
    ARCHIVE_GUEST,   /* shares the file with any other process */
    ARCHIVE_HOST,    /* likewise, but refused while another host has the file open */
    ARCHIVE_SCRATCH, /* a guest whose file is temporary, so it never waits for the disk */
} ArchiveRole;

/* Creates the file or migrates it, and marks runs whose process died. A newer or foreign database
 * is refused untouched. A process must not open the same file twice. */
Archive *archive_open(const char *path, ArchiveRole role, Error *error);

/* Call after every recording has finished and every read has returned. Takes null. */
void archive_close(Archive *archive);

/* What the files of this layer share about an open archive. */
#pragma once

#include <pthread.h>

#include "storage/sql.h"
#include "storage/upkeep.h"

/* The thread that compresses and writes for every recording. */
typedef struct Writer {
    pthread_t thread;
    pthread_mutex_t mutex; /* guards the rest, and the shared half of each Recording */
    pthread_cond_t work, progress;
    ARRAY(Recording *) recordings;
    size_t turn;
    bool stopping;
} Writer;

struct Archive {
    char *path; /* absolute */
    int file;   /* for locks.h */
    pthread_mutex_t db_mutex;
    sqlite3 *db; /* the one connection that writes */
    Writer writer;
    Retention retention;
};

bool writer_start(Writer *writer, Error *error);
void writer_stop(Writer *writer);

/* Deletes what is past the retention limits, but for one run. It logs a failure. */
void archive_prune(Archive *archive, RunId spared);

/* As sql_integer, on the shared connection: for what is asked too often to open another. */
bool archive_ask(Archive *archive, const char *query, SqlRow row, int64_t *value, Error *error);

#define JOB_HAS_NOT_ENDED "state IN ('queued', 'running', 'sent')"

/* archive_connect, for reading one run: it fails with ERROR_NOT_FOUND if there is no such run. */
sqlite3 *archive_connect_to_run(Archive *archive, RunId run, Error *error);

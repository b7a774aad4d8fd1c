/* The archive's tables. A released migration never changes: add another after it. */
#include "storage/schema/migrations.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

enum {
    APPLICATION_ID = 0x54485247, /* "THRG" */
};

/* The start of every SQLite file. Its numbers are big-endian. */
typedef struct FileHeader {
    char magic[16];
    uint8_t layout[44];
    uint32_t user_version, incremental_vacuum, application_id;
} FileHeader;

typedef struct Migration {
    const char *name, *statements;
} Migration;

/* A file's user_version is the number of migrations that it has had. */
static const Migration MIGRATIONS[] = {
    {"runs and trajectories",
     "CREATE TABLE migrations (\n"
     "  version INTEGER PRIMARY KEY, name TEXT NOT NULL, build TEXT NOT NULL,\n"
     "  applied TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP);"

     "CREATE TABLE runs (\n"
     "  id INTEGER PRIMARY KEY AUTOINCREMENT, world TEXT NOT NULL, scenario TEXT NOT NULL,\n"
     "  steering TEXT NOT NULL, detail TEXT NOT NULL, build TEXT NOT NULL, seed INTEGER NOT NULL,\n"
     "  frame_seconds REAL NOT NULL, status TEXT NOT NULL DEFAULT 'running',\n"
     "  frames INTEGER NOT NULL DEFAULT 0, agents INTEGER, arrived INTEGER, checksum TEXT,\n"
     "  started TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP, ended TEXT, failure TEXT);"

     "CREATE INDEX running_runs ON runs (id) WHERE status = 'running';"

     "CREATE TABLE inputs (\n"
     "  run INTEGER PRIMARY KEY, scenario BLOB NOT NULL, request BLOB NOT NULL);"

     "CREATE TABLE commands (\n"
     "  run INTEGER, sequence INTEGER, frame INTEGER NOT NULL, request BLOB NOT NULL,\n"
     "  PRIMARY KEY (run, sequence)) WITHOUT ROWID;"

     "CREATE TABLE agents (\n"
     "  run INTEGER, agent INTEGER, radius REAL, spawn_frame INTEGER, arrival_frame INTEGER,\n"
     "  goals_missed INTEGER, collisions INTEGER, time REAL, energy REAL, effort REAL,\n"
     "  PRIMARY KEY (run, agent)) WITHOUT ROWID;"

     "CREATE TABLE events (\n"
     "  run INTEGER, sequence INTEGER, frame INTEGER NOT NULL, kind TEXT NOT NULL,\n"
     "  agent INTEGER, other INTEGER, x REAL, y REAL,\n"
     "  PRIMARY KEY (run, sequence)) WITHOUT ROWID;"

     "CREATE TABLE metrics (\n"
     "  run INTEGER, name TEXT, value REAL, PRIMARY KEY (run, name)) WITHOUT ROWID;"

     "CREATE TABLE chunks (\n"
     "  run INTEGER, first_frame INTEGER, id INTEGER, last_frame INTEGER NOT NULL,\n"
     "  min_x INTEGER NOT NULL, min_y INTEGER NOT NULL,\n"
     "  max_x INTEGER NOT NULL, max_y INTEGER NOT NULL,\n"
     "  tracks INTEGER NOT NULL, agents BLOB NOT NULL,\n"
     "  PRIMARY KEY (run, first_frame, id)) WITHOUT ROWID;"

     "CREATE TABLE chunk_data (id INTEGER PRIMARY KEY, data BLOB NOT NULL);"},

    {"tokens",
     "CREATE TABLE tokens (\n"
     "  id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, hash BLOB NOT NULL,\n"
     "  role TEXT NOT NULL, worlds TEXT NOT NULL, view_size REAL NOT NULL, sight REAL NOT NULL,\n"
     "  agents INTEGER NOT NULL, created TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP);"},

    {"the queue of jobs",
     "CREATE TABLE sweeps (\n"
     "  id INTEGER PRIMARY KEY AUTOINCREMENT, world TEXT NOT NULL, owner TEXT NOT NULL,\n"
     "  key TEXT NOT NULL UNIQUE DEFAULT (lower(hex(randomblob(16)))),\n"
     "  keeps_runs INTEGER NOT NULL, submitted TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,\n"
     "  cancellation INTEGER UNIQUE);"

     "CREATE TABLE sweep_scenarios (\n"
     "  sweep INTEGER, input INTEGER, source BLOB NOT NULL, PRIMARY KEY (sweep, input));"

     "CREATE TABLE jobs (\n"
     "  id INTEGER PRIMARY KEY AUTOINCREMENT, sweep INTEGER NOT NULL, input INTEGER NOT NULL,\n"
     "  variant INTEGER NOT NULL, scenario TEXT NOT NULL, steering TEXT NOT NULL,\n"
     "  settings TEXT NOT NULL, seed INTEGER NOT NULL, request BLOB NOT NULL,\n"
     "  state TEXT NOT NULL DEFAULT 'queued', losses INTEGER NOT NULL DEFAULT 0, worker TEXT,\n"
     "  run INTEGER, frames INTEGER, agents INTEGER, arrived INTEGER, checksum TEXT,\n"
     "  ended TEXT, failure TEXT);"

     "CREATE INDEX jobs_by_state ON jobs (state, sweep);"
     "CREATE INDEX jobs_by_sweep ON jobs (sweep);"

     "CREATE TABLE job_metrics (\n"
     "  job INTEGER, name TEXT, value REAL, PRIMARY KEY (job, name)) WITHOUT ROWID;"},

    {"proxy time and views",
     "CREATE TRIGGER chunk_deleted AFTER DELETE ON chunks\n"
     "  BEGIN DELETE FROM chunk_data WHERE id = old.id; END;"

     "CREATE TABLE legs (\n"
     "  run INTEGER NOT NULL, first_frame INTEGER NOT NULL, last_frame INTEGER NOT NULL,\n"
     "  min_x INTEGER NOT NULL, min_y INTEGER NOT NULL,\n"
     "  max_x INTEGER NOT NULL, max_y INTEGER NOT NULL, data BLOB NOT NULL);"

     "CREATE INDEX legs_by_time ON legs (run, last_frame, first_frame);"

     "CREATE VIEW orders AS SELECT\n"
     "  run, sequence, frame, round(frame * frame_seconds, 6) AS time, agent, x, y\n"
     "  FROM events JOIN runs ON id = run WHERE kind = 'ordered';"

     "CREATE VIEW arrivals AS SELECT\n"
     "  run, sequence, frame, round(frame * frame_seconds, 6) AS time, agent, x, y\n"
     "  FROM events JOIN runs ON id = run WHERE kind = 'arrived';"

     "CREATE VIEW collisions AS SELECT\n"
     "  run, sequence, frame, round(frame * frame_seconds, 6) AS time, agent, x, y,\n"
     "  iif(kind = 'collision', other, NULL) AS other,\n"
     "  iif(kind = 'wall_collision', other, NULL) AS obstacle\n"
     "  FROM events JOIN runs ON id = run WHERE kind IN ('collision', 'wall_collision');"

     "CREATE VIEW results AS SELECT\n"
     "  id AS run, world, scenario, steering, seed, status, agents, arrived,\n"
     "  (SELECT value FROM metrics WHERE run = id AND name = 'collisions') AS collisions,\n"
     "  (SELECT value FROM metrics WHERE run = id AND name = 'time') AS time,\n"
     "  (SELECT value FROM metrics WHERE run = id AND name = 'energy') AS energy,\n"
     "  (SELECT value FROM metrics WHERE run = id AND name = 'effort') AS effort,\n"
     "  (SELECT value FROM metrics WHERE run = id AND name = 'score') AS score\n"
     "  FROM runs;"},

    {"checkpoints and hosted worlds",
     "CREATE TABLE hosted (\n"
     "  world TEXT PRIMARY KEY, run INTEGER NOT NULL UNIQUE, creator TEXT NOT NULL,\n"
     "  request BLOB NOT NULL, frame INTEGER NOT NULL, paused INTEGER NOT NULL);"

     "CREATE TABLE checkpoints (\n"
     "  id INTEGER PRIMARY KEY AUTOINCREMENT, run INTEGER NOT NULL, number INTEGER NOT NULL,\n"
     "  frame INTEGER NOT NULL, commands INTEGER NOT NULL, events INTEGER NOT NULL,\n"
     "  parent INTEGER, portable_bytes INTEGER NOT NULL, exact_bytes INTEGER NOT NULL,\n"
     "  complete INTEGER NOT NULL DEFAULT 0);"

     "CREATE INDEX checkpoints_by_run ON checkpoints (run);"

     "CREATE TABLE checkpoint_data (\n"
     "  checkpoint INTEGER, part INTEGER, start INTEGER, data BLOB NOT NULL,\n"
     "  PRIMARY KEY (checkpoint, part, start));"

     "CREATE TRIGGER checkpoint_deleted AFTER DELETE ON checkpoints\n"
     "  BEGIN DELETE FROM checkpoint_data WHERE checkpoint = old.id; END;"

     "CREATE TRIGGER run_deleted AFTER DELETE ON runs BEGIN\n"
     "  DELETE FROM checkpoints WHERE run = old.id; DELETE FROM hosted WHERE run = old.id; END;"},
};

static const int64_t LATEST_VERSION = COUNT_OF(MIGRATIONS);

static bool check_version(int64_t version, Error *error)
{
    if (version >= 0 && version <= LATEST_VERSION)
        return true;
    return error_set(error, ERROR_INVALID,
                     "it was written by a newer throng (format %u; this build reads up to %u)",
                     (unsigned)version, (unsigned)LATEST_VERSION);
}

bool schema_check(sqlite3 *db, Error *error)
{
    int64_t id, version;
    return sql_integer(db, "PRAGMA application_id", SQL_NO_VALUES, &id, error) &&
           (id == APPLICATION_ID ||
            error_set(error, ERROR_INVALID, "it is not a throng archive")) &&
           sql_integer(db, "PRAGMA user_version", SQL_NO_VALUES, &version, error) &&
           check_version(version, error);
}

/* Read by hand, because SQLite may recover or checkpoint a file that it merely opens. */
static bool check_header(int file, Error *error)
{
    FileHeader header = {0};
    ssize_t size = pread(file, &header, sizeof header, 0);
    if (size < 0)
        return error_set(error, ERROR_IO, "%s", strerror(errno));
    if (size == 0)
        return true;
    if (memcmp(header.magic, "SQLite format 3", sizeof header.magic) != 0)
        return error_set(error, ERROR_INVALID, "it is not a throng archive, nor any SQLite file");
    if (ntohl(header.application_id) != APPLICATION_ID)
        return error_set(error, ERROR_INVALID,
                         "it is not a throng archive, but another program's SQLite database");
    return check_version(ntohl(header.user_version), error);
}

static bool apply_migration(sqlite3 *db, int64_t version, Error *error)
{
    const Migration *migration = &MIGRATIONS[version - 1];
    char stamp[80];
    snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %d",
             APPLICATION_ID, (int)version);
    bool ok =
        sql_begin(db, error) && sql_script(db, migration->statements, error) &&
        sql_script(db, stamp, error) &&
        sql_run_once(db, "INSERT INTO migrations (version, name, build) VALUES (?, ?, ?)",
                     SQL_ROW(SQL_INT(version), SQL_TEXT(migration->name), SQL_TEXT(THRONG_VERSION)),
                     error);
    return sql_end(db, ok, error) || error_prefix(error, "migration %d", (int)version);
}

static bool migrate(sqlite3 *db, int64_t version, Error *error)
{
    /* A new file has nothing to lose, so it does not wait for the disk. Its tables are made before
     * WAL mode is on, which puts the application id in the file's header, where check_header looks.
     * Incremental vacuum, which gives back the space of deleted runs, can be chosen only in a new
     * file. */
    if (version == 0 &&
        !sql_script(db, "PRAGMA synchronous = OFF; PRAGMA auto_vacuum = INCREMENTAL", error))
        return false;
    while (version < LATEST_VERSION) {
        if (!apply_migration(db, ++version, error))
            return false;
    }
    return sql_script(db,
                      "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                      "PRAGMA journal_size_limit = 67108864",
                      error);
}

sqlite3 *schema_open(const char *path, int file, Error *error)
{
    sqlite3 *db = check_header(file, error) ? sql_open(path, SQLITE_OPEN_READWRITE, error) : NULL;
    if (!db)
        return NULL;

    /* A newer release's migration may be in the write-ahead log alone. Closing the refused file
     * must not checkpoint that log. */
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    int64_t version;
    if (!sql_integer(db, "PRAGMA user_version", SQL_NO_VALUES, &version, error) ||
        !check_version(version, error) || !migrate(db, version, error)) {
        sqlite3_close(db);
        return NULL;
    }
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    return db;
}

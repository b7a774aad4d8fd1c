#include "train/corpus.h"

#include <stdio.h>
#include <string.h>

#include "storage/schema/sql.h"

enum {
    APPLICATION_ID = 0x54485254, /* "THRT" */
};

static const char schema[] =
    "CREATE TABLE contexts (id INTEGER PRIMARY KEY, definition TEXT NOT NULL UNIQUE);"
    "CREATE TABLE drills (\n"
    "  id INTEGER PRIMARY KEY, context INTEGER NOT NULL REFERENCES contexts, split TEXT NOT NULL,\n"
    "  round INTEGER NOT NULL, number INTEGER NOT NULL, seed INTEGER NOT NULL,\n"
    "  steered_by TEXT, labelled_by TEXT, scenario TEXT NOT NULL,\n"
    "  UNIQUE (split, round, context, number));"
    "CREATE INDEX unlabelled ON drills (id) WHERE labelled_by IS NULL;"
    "CREATE TABLE samples (\n"
    "  drill INTEGER NOT NULL REFERENCES drills, agent INTEGER NOT NULL,\n"
    "  footstep INTEGER NOT NULL, foot INTEGER NOT NULL, context_features BLOB NOT NULL,\n"
    "  policy_features BLOB NOT NULL, step INTEGER NOT NULL,\n"
    "  PRIMARY KEY (drill, agent, footstep)) WITHOUT ROWID;";

#define UNLABELLED "FROM drills WHERE labelled_by IS NULL AND ?1 IN (context, -1) AND round <= ?2"

static const char *const split_names[] = {"training", "validation"};

struct Corpus {
    sqlite3 *db;
    const char *path;
};

static bool named(const Corpus *corpus, bool ok, Error *error)
{
    return ok || error_prefix(error, "%s", corpus->path);
}

static bool insert_context(sqlite3 *db, const char *text, Error *error)
{
    return sql_run_once(db, "INSERT OR IGNORE INTO contexts SELECT count(*), ? FROM contexts",
                        SQL_ROW(SQL_TEXT(text)), error);
}

static bool create_tables(sqlite3 *db, Error *error)
{
    char text[CONTEXT_TEXT_SIZE];
    snprintf(text, sizeof text, "PRAGMA application_id = %d; PRAGMA user_version = %u",
             APPLICATION_ID, MODEL_VERSION);
    bool ok = sql_begin(db, error) && sql_script(db, text, error) && sql_script(db, schema, error);
    for (int id = 0; ok && id < STANDARD_CONTEXTS; id++) {
        context_standard(id, text);
        ok = insert_context(db, text, error);
    }
    return sql_end(db, ok, error);
}

static bool prepare_file(sqlite3 *db, bool create, Error *error)
{
    int64_t application, version, tables;
    if (!sql_integer(db, "PRAGMA application_id", SQL_NO_VALUES, &application, error) ||
        !sql_integer(db, "PRAGMA user_version", SQL_NO_VALUES, &version, error) ||
        !sql_integer(db, "SELECT count(*) FROM sqlite_schema", SQL_NO_VALUES, &tables, error))
        return false;
    if (create && application == 0 && tables == 0)
        return create_tables(db, error);
    if (application != APPLICATION_ID)
        return error_set(error, ERROR_INVALID, "it is not a file of throng-train's samples");
    if (version != MODEL_VERSION)
        return error_set(error, ERROR_INVALID, "it has version %d, and this build reads %u",
                         (int)version, MODEL_VERSION);
    return true;
}

Corpus *corpus_open(const char *path, bool create, Error *error)
{
    Corpus *corpus = NEW(Corpus, 1);
    corpus->path = path;
    corpus->db = sql_open(path, SQLITE_OPEN_READWRITE | (create ? SQLITE_OPEN_CREATE : 0), error);
    if (named(corpus, corpus->db && prepare_file(corpus->db, create, error), error))
        return corpus;
    corpus_close(corpus);
    return NULL;
}

void corpus_close(Corpus *corpus)
{
    if (corpus)
        sqlite3_close(corpus->db);
    free(corpus);
}

bool corpus_count_contexts(Corpus *corpus, int *count, Error *error)
{
    int64_t rows;
    bool ok = sql_integer(corpus->db, "SELECT count(*) FROM contexts", SQL_NO_VALUES, &rows, error);
    if (ok && (rows < 1 || rows > MODEL_CONTEXT_LIMIT))
        ok =
            error_set(error, ERROR_LIMIT, "a model has from 1 to %d contexts", MODEL_CONTEXT_LIMIT);
    *count = (int)rows;
    return named(corpus, ok, error);
}

bool corpus_define_context(Corpus *corpus, const char *text, int *id, Error *error)
{
    Context context;
    if (!context_parse(&context, text, error))
        return false;
    int count;
    int64_t found = 0;
    bool ok = sql_begin(corpus->db, error) && insert_context(corpus->db, text, error) &&
              corpus_count_contexts(corpus, &count, error) &&
              sql_integer(corpus->db, "SELECT id FROM contexts WHERE definition = ?",
                          SQL_ROW(SQL_TEXT(text)), &found, error);
    *id = (int)found;
    return sql_end(corpus->db, ok, error);
}

static const char *column_text(sqlite3_stmt *row, int column)
{
    const unsigned char *text = sqlite3_column_text(row, column);
    return text ? (const char *)text : "";
}

static bool read_context(sqlite3 *db, uint32_t id, Context *context, Error *error)
{
    sqlite3_stmt *query;
    Next next = sql_first(db, "SELECT definition FROM contexts WHERE id = ?", SQL_ROW(SQL_INT(id)),
                          &query, error);
    if (next == NEXT_DONE)
        error_set(error, ERROR_NOT_FOUND, "there is no context %u", id);
    bool ok = next == NEXT_FOUND && context_parse(context, column_text(query, 0), error);
    sqlite3_finalize(query);
    return ok;
}

static bool insert_drills(sqlite3 *db, DrillKey key, uint32_t count, Error *error)
{
    Context context;
    int64_t seed, present;
    SqlValue split = SQL_TEXT(split_names[key.split]);
    if (!read_context(db, key.context, &context, error) ||
        !sql_integer(db, "SELECT coalesce((SELECT seed FROM drills LIMIT 1), ?)",
                     SQL_ROW(SQL_INT(key.seed)), &seed, error) ||
        !sql_integer(db,
                     "SELECT max(number) + 1 FROM drills WHERE (split, round, context) = (?, ?, ?)",
                     SQL_ROW(split, SQL_INT(key.round), SQL_INT(key.context)), &present, error))
        return false;
    if ((uint64_t)seed != key.seed)
        return error_set(error, ERROR_STATE,
                         "it was made with --seed %lld; give that or a new file", (long long)seed);

    bool ok = true;
    for (key.number = (uint32_t)present; ok && key.number < count; key.number++) {
        char *scenario = drill_draw(&context, key);
        ok = sql_run_once(db,
                          "INSERT INTO drills (context, split, round, number, seed, scenario) "
                          "VALUES (?, ?, ?, ?, ?, ?)",
                          SQL_ROW(SQL_INT(key.context), split, SQL_INT(key.round),
                                  SQL_INT(key.number), SQL_INT(key.seed), SQL_TEXT(scenario)),
                          error);
        free(scenario);
    }
    return ok;
}

bool corpus_generate(Corpus *corpus, DrillKey key, uint32_t count, Error *error)
{
    bool ok = sql_begin(corpus->db, error) && insert_drills(corpus->db, key, count, error);
    return named(corpus, sql_end(corpus->db, ok, error), error);
}

bool corpus_count_unlabelled(Corpus *corpus, int context, int last_round, int64_t *count,
                             Error *error)
{
    return named(corpus,
                 sql_integer(corpus->db, "SELECT count(*) " UNLABELLED,
                             SQL_ROW(SQL_INT(context), SQL_INT(last_round)), count, error),
                 error);
}

bool corpus_read_unlabelled(Corpus *corpus, int context, int last_round, StoredDrill *drills,
                            size_t *count, Error *error)
{
    sqlite3_stmt *query;
    Next next =
        sql_first(corpus->db, "SELECT id, round, scenario " UNLABELLED " LIMIT ?3",
                  SQL_ROW(SQL_INT(context), SQL_INT(last_round), SQL_INT(*count)), &query, error);
    for (*count = 0; next == NEXT_FOUND; next = sql_next(query, error))
        drills[(*count)++] = (StoredDrill){.id = sqlite3_column_int64(query, 0),
                                           .round = (uint32_t)sqlite3_column_int(query, 1),
                                           .scenario = memory_copy_text(column_text(query, 2))};
    sqlite3_finalize(query);
    return named(corpus, next == NEXT_DONE, error);
}

static bool read_sample(sqlite3_stmt *row, int contexts, StepSample *sample, Error *error)
{
    uint32_t context = (uint32_t)sqlite3_column_int(row, 0);
    uint32_t foot = (uint32_t)sqlite3_column_int(row, 3);
    uint32_t step = (uint32_t)sqlite3_column_int(row, 4);
    Blob context_features = sql_column_blob(row, 5), policy_features = sql_column_blob(row, 6);
    *sample = (StepSample){.context = (uint8_t)context,
                           .agent = (uint16_t)sqlite3_column_int(row, 1),
                           .number = (uint16_t)sqlite3_column_int(row, 2),
                           .foot = (uint8_t)foot,
                           .step = (uint8_t)step};
    if (context >= (uint32_t)contexts || foot >= FOOT_COUNT || step >= STEP_COUNT ||
        context_features.size != CONTEXT_FEATURES || policy_features.size != POLICY_FEATURES)
        return error_set(error, ERROR_INVALID, "a sample of drill %lld is damaged",
                         sqlite3_column_int64(row, 7));
    memcpy(sample->features.context.of, context_features.data, CONTEXT_FEATURES);
    memcpy(sample->features.policy.of, policy_features.data, POLICY_FEATURES);
    return true;
}

bool corpus_read_samples(Corpus *corpus, Split split, int last_round, StepSamples *samples,
                         Error *error)
{
    int contexts;
    if (!corpus_count_contexts(corpus, &contexts, error))
        return false;
    sqlite3_stmt *query;
    Next next = sql_first(
        corpus->db,
        "SELECT context, agent, footstep, foot, step, context_features, policy_features, drill "
        "FROM drills CROSS JOIN samples ON drill = id WHERE split = ? AND round <= ? "
        "ORDER BY round, context, number, agent, footstep",
        SQL_ROW(SQL_TEXT(split_names[split]), SQL_INT(last_round)), &query, error);
    for (StepSample sample; next == NEXT_FOUND && read_sample(query, contexts, &sample, error);
         next = sql_next(query, error))
        ARRAY_PUSH(samples, sample);
    sqlite3_finalize(query);
    if (next == NEXT_DONE && samples->count == 0)
        error_set(error, ERROR_STATE, "it has no %s samples; run generate and label first",
                  split_names[split]);
    return named(corpus, next == NEXT_DONE && samples->count > 0, error);
}

static bool store_drill(sqlite3_stmt *insert, const StoredDrill *drill, Error *error)
{
    for (size_t i = 0; i < drill->samples.count; i++) {
        const StepSample *sample = &drill->samples.items[i];
        Blob context = {sample->features.context.of, CONTEXT_FEATURES};
        Blob policy = {sample->features.policy.of, POLICY_FEATURES};
        if (!sql_run(insert,
                     SQL_ROW(SQL_INT(drill->id), SQL_INT(sample->agent), SQL_INT(sample->number),
                             SQL_INT(sample->foot), SQL_BLOB(context), SQL_BLOB(policy),
                             SQL_INT(sample->step)),
                     error))
            return false;
    }
    return sql_run_once(sqlite3_db_handle(insert),
                        "UPDATE drills SET labelled_by = 'planner', steered_by = ? WHERE id = ?",
                        SQL_ROW(SQL_TEXT(drill->round ? "policy" : "planner"), SQL_INT(drill->id)),
                        error);
}

bool corpus_store_samples(Corpus *corpus, const StoredDrill *drills, size_t count, Error *error)
{
    sqlite3_stmt *insert = sql_prepare(
        corpus->db, "INSERT OR REPLACE INTO samples VALUES (?, ?, ?, ?, ?, ?, ?)", error);
    bool ok = insert && sql_begin(corpus->db, error);
    for (size_t i = 0; ok && i < count; i++)
        ok = store_drill(insert, &drills[i], error);
    sqlite3_finalize(insert);
    return named(corpus, insert && sql_end(corpus->db, ok, error), error);
}

#include "fixture.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const float FRAME_SECONDS = 0.05f;

int fixture_setup(void **state)
{
    Fixture *fixture = *state = NEW(Fixture, 1);
    const char *temporary = getenv("TMPDIR");
    snprintf(fixture->folder, sizeof fixture->folder, "%s/throng-XXXXXX",
             temporary ? temporary : "/tmp");
    assert_non_null(mkdtemp(fixture->folder));
    snprintf(fixture->path, sizeof fixture->path, "%s/runs.db", fixture->folder);
    fixture_reopen(fixture);
    return 0;
}

int fixture_teardown(void **state)
{
    Fixture *fixture = *state;
    fixture_close(fixture);
    unlink(fixture->path);
    /* This fails if a log or a journal was left behind. */
    int result = rmdir(fixture->folder);
    arena_free(&fixture->arena);
    free(fixture);
    return result;
}

void assert_error(Fixture *fixture, ErrorCode code, const char *words)
{
    if (!strstr(fixture->error.message, words))
        fail_msg("\"%s\" does not say \"%s\"", fixture->error.message, words);
    assert_int_equal(fixture->error.code, code);
    fixture->error = (Error){0};
}

void fixture_close(Fixture *fixture)
{
    archive_close(fixture->archive);
    fixture->archive = NULL;
}

void fixture_reopen(Fixture *fixture)
{
    fixture_close(fixture);
    fixture->archive = archive_open(fixture->path, ARCHIVE_GUEST, &fixture->error);
    assert_ok(fixture, fixture->archive);
}

void fixture_open_kept(Fixture *fixture, const char *name)
{
    fixture_close(fixture);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/tests/unit/storage/%s", SOURCE_DIR, name);
    FILE *kept = fopen(path, "rb"), *copy = fopen(fixture->path, "wb");
    assert_true(kept && copy);
    for (int byte; (byte = getc(kept)) != EOF;)
        putc(byte, copy);
    fclose(kept);
    assert_int_equal(fclose(copy), 0);
    fixture_reopen(fixture);
}

Recording *fixture_record(Fixture *fixture)
{
    RunDef def = {.frame_seconds = FRAME_SECONDS};
    Recording *recording = archive_record(fixture->archive, &def, &(RunInputs){0}, &fixture->error);
    assert_ok(fixture, recording);
    return recording;
}

Run fixture_run(Fixture *fixture, RunId id)
{
    Run run;
    assert_ok(fixture, archive_run(fixture->archive, id, &fixture->arena, &run, &fixture->error));
    return run;
}

void run_sql(const char *path, const char *statements)
{
    sqlite3 *db;
    assert_int_equal(sqlite3_open(path, &db), SQLITE_OK);
    assert_int_equal(sqlite3_exec(db, statements, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(db);
}

const char *fixture_query(Fixture *fixture, const char *query)
{
    sqlite3 *db = archive_connect(fixture->archive, &fixture->error);
    assert_ok(fixture, db);
    sqlite3_stmt *statement;
    bool found = sqlite3_prepare_v2(db, query, -1, &statement, NULL) == SQLITE_OK &&
                 sqlite3_step(statement) == SQLITE_ROW;
    const char *text = found ? (const char *)sqlite3_column_text(statement, 0) : sqlite3_errmsg(db);
    text = arena_copy_text(&fixture->arena, text ? text : "NULL");
    sqlite3_finalize(statement);
    sqlite3_close(db);
    return text;
}

bool crowd_has(uint32_t agent, uint64_t frame)
{
    bool late = agent % 5 == 1 && frame < 1 + agent % 150;
    bool away = agent % 7 == 2 && frame % 50 >= 47 - agent % 9;
    return !late && !away;
}

Vec2 crowd_position(uint32_t agent, uint64_t frame)
{
    uint32_t row = agent / 20, column = agent % 20;
    double angle = agent + (double)frame * 0.02;
    double jump = agent % 11 == 3 && frame % 90 >= 60 ? (agent % 2 ? 0.5 : 700) : 0;
    return vec((float)(3.0 * column - 30 + 3 * cos(angle) + jump),
               (float)(3.0 * row - 10 + 3 * sin(angle)));
}

bool crowd_record(Recording *recording, uint32_t agents, uint64_t first, uint64_t end, Error *error)
{
    uint32_t *ids = NEW(uint32_t, agents);
    Vec2 *positions = NEW(Vec2, agents), *velocities = NEW(Vec2, agents);
    bool ok = true;
    for (uint64_t number = first; ok && number < end; number++) {
        RunFrame frame = {number, 0, ids, positions, velocities};
        for (uint32_t i = 0; i < agents; i++) {
            uint32_t agent = (uint32_t)((i + number * 13) % agents);
            if (!crowd_has(agent, number))
                continue;
            ids[frame.count] = agent;
            positions[frame.count] = crowd_position(agent, number);
            Vec2 move = vec_sub(positions[frame.count], crowd_position(agent, number - !!number));
            velocities[frame.count++] = vec_scale(move, 1 / FRAME_SECONDS);
        }
        ok = recording_frame(recording, &frame, error);
    }
    free(ids);
    free(positions);
    free(velocities);
    return ok;
}

RunId fixture_store(Fixture *fixture, uint32_t agents, uint64_t end)
{
    Recording *recording = fixture_record(fixture);
    RunId run = recording_run(recording);
    RunResult result = {.status = RUN_FINISHED, .frames = end - 1, .agents = agents};
    assert_ok(fixture, crowd_record(recording, agents, 0, end, &fixture->error));
    assert_ok(fixture, recording_finish(recording, &result, &fixture->error));
    return run;
}

static void assert_sample(const Sample *sample, uint32_t agent, uint64_t frame)
{
    assert_int_equal(sample->frame, frame);
    assert_int_equal(sample->agent, agent);
    Vec2 position = crowd_position(agent, frame);
    Vec2 move = vec_sub(position, crowd_position(agent, frame - !!frame));
    /* Half a millimetre on each axis, for each end of a move, and a float's own rounding. */
    assert_between(vec_distance(sample->position, position), 0, 0.0008);
    assert_between(vec_distance(vec_scale(sample->velocity, FRAME_SECONDS), move), 0, 0.0016);
}

void assert_crowd_stored(Fixture *fixture, RunId run, uint32_t agents, uint64_t end, size_t page)
{
    SampleQuery query = sample_query_default(run);
    query.limit = page;
    ARRAY(Sample) all = {0};
    SampleList samples;
    do {
        assert_ok(fixture, archive_samples(fixture->archive, &query, &fixture->arena, &samples,
                                           &fixture->error));
        assert_in_range(samples.count, 0, page);
        for (size_t i = 0; i < samples.count; i++)
            ARRAY_PUSH(&all, samples.items[i]);
    } while (samples.count == page);

    size_t expected = 0;
    for (uint64_t frame = 0; frame < end; frame++) {
        for (uint32_t agent = 0; agent < agents; agent++) {
            if (crowd_has(agent, frame) && expected++ < all.count)
                assert_sample(&all.items[expected - 1], agent, frame);
        }
    }
    assert_int_equal(all.count, expected);
    ARRAY_FREE(&all);
}

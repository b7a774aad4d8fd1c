/* The `positions` table answers as a plain table would, from only the chunks that it needs. */
#include <stdio.h>
#include <string.h>

#include "fixture.h"
#include "storage/trajectories/chunk.h"

static const char *digest(Fixture *f, const char *table, const char *condition)
{
    char query[400];
    snprintf(query, sizeof query,
             "SELECT count(*) || ' rows ' || total(run + frame * agent) FROM %s WHERE %s", table,
             condition);
    const char *result = fixture_query(f, query);
    if (!strstr(result, " rows "))
        fail_msg("%s: %s", query, result);
    return result;
}

static void constraints_select_what_a_full_scan_would(void **state)
{
    static const char *const conditions[] = {
        "run = 2",
        "run > 1 AND frame = 128",
        "frame >= 127 AND frame < 129",
        "frame > 10.5 AND frame <= 12.5",
        "time = 0.15",
        "time BETWEEN 6.35 AND 6.4",
        "agent = 23",
        "agent = '23'",
        "agent IN (0, 3, 99)",
        "agent > 90 AND agent < 1e30 AND frame > -9223372036854775808",
        "agent < 'text' AND frame < 2",
        "agent = 3 OR frame = 7",
        "(run = 1 AND agent = 3) OR (run = 1 AND frame = 7)",
        "x = -27.0",
        "x BETWEEN -3.3 AND 4.001 AND y > -2 AND y < 2",
        "x > 600 AND vx > 100",
    };
    Fixture *f = *state;
    fixture_store(f, 100, 140);
    fixture_store(f, 30, 135);
    /* An offset keeps SQLite from passing the condition down. */
    const char *everything = "(SELECT * FROM positions LIMIT -1 OFFSET 0)";
    for (size_t i = 0; i < COUNT_OF(conditions); i++) {
        const char *expected = digest(f, everything, conditions[i]);
        assert_int_not_equal(expected[0], '0');
        assert_string_equal(digest(f, "positions", conditions[i]), expected);
    }
    assert_string_equal(digest(f, "positions", "agent = NULL"), "0 rows 0.0");
    assert_string_equal(digest(f, "positions", "frame > 9e99 OR run = 3"), "0 rows 0.0");
}

static void a_row_is_in_metres_and_seconds(void **state)
{
    Fixture *f = *state;
    fixture_store(f, 1, 30);
    /* Agent 0 is at (-30, -10) + 3 (cos, sin)(0.02 frame). */
    assert_string_equal(fixture_query(f, "SELECT json_array(run, frame, time, agent, x, y, vx, vy)"
                                         " FROM positions WHERE frame = 25"),
                        "[1,25,1.25,0,-27.367,-8.562,-0.56,1.06]");
}

static void it_joins_with_itself(void **state)
{
    Fixture *f = *state;
    fixture_store(f, 20, 140);
    assert_string_equal(fixture_query(f, "SELECT count(*) FROM positions a JOIN positions b"
                                         " USING (run, frame) WHERE a.agent = 0 AND b.agent = 5"),
                        "140");
}

/* Damages every chunk but some, so that a query succeeds only if it decodes no other. */
static void assert_needs_only(Fixture *f, const char *condition, const char *chunks)
{
    char text[400];
    RunId run = fixture_store(f, 600, 140);
    snprintf(text, sizeof text, "run = %d AND %s", (int)run, condition);
    const char *before = digest(f, "positions", text);
    assert_int_not_equal(before[0], '0');

    char damage[400];
    snprintf(damage, sizeof damage,
             "UPDATE chunk_data SET data = x'00' WHERE id NOT IN"
             " (SELECT id FROM chunks WHERE run = %d AND %s)",
             (int)run, chunks);
    run_sql(f->path, damage);
    assert_string_equal(digest(f, "positions", text), before);
    snprintf(text, sizeof text, "SELECT count(*) FROM positions WHERE run = %d", (int)run);
    assert_non_null(strstr(fixture_query(f, text), "damaged"));
}

static void a_query_decodes_only_the_chunks_that_it_needs(void **state)
{
    Fixture *f = *state;
    assert_needs_only(f, "time >= 6.6", "last_frame >= 131");
    assert_needs_only(f, "x < -20 AND y < 0", "min_x <= -20000 AND min_y <= 0");
    assert_needs_only(f, "agent = 0", "substr(agents, 1, 1) = x'00'");
}

static void the_connection_cannot_write(void **state)
{
    assert_non_null(strstr(fixture_query(*state, "DELETE FROM runs"), "readonly"));
}

static void a_damaged_chunk_is_refused_or_unchanged(void **state)
{
    Fixture *f = *state;
    ChunkTrack tracks[] = {{4, 0, 3, {{1, -2}, {3, 4}}}, {900, 1, 2, {{-70000, 5}, {0, 0}}}};
    Residual residuals[] = {{-7, 7}, {INT16_MIN, 8}, {0, INT16_MAX}};
    Chunk chunk = {.first_frame = 10, .last_frame = 12, .track_count = 2};
    ChunkCodec codec = {0};
    ChunkContent content = {0};
    assert_ok(f, chunk_encode(&codec, &chunk, tracks, residuals, &f->arena, &f->error));

    const TrackPose expected[] = {{{1, -2}, {3, 4}},
                                  {{-3, 9}, {-4, 11}},
                                  {{-32775, 28}, {-32772, 19}},
                                  {{-70000, 5}, {0, 0}},
                                  {{-70000, 32772}, {0, 32767}}};
    assert_ok(f, chunk_decode(&codec, &chunk, &content, &f->error));
    assert_memory_equal(content.poses.items, expected, sizeof expected);
    for (size_t bit = 0; bit < chunk.data.size * 8; bit++) {
        uint8_t *byte = (uint8_t *)chunk.data.data + bit / 8;
        *byte ^= 1 << bit % 8;
        if (chunk_decode(&codec, &chunk, &content, &f->error))
            assert_memory_equal(content.poses.items, expected, sizeof expected);
        *byte ^= 1 << bit % 8;
    }

    Chunk wrong[] = {chunk, chunk, chunk, chunk, chunk};
    wrong[0].last_frame = 11;
    wrong[1].last_frame = 9;
    wrong[2].track_count = 3;
    wrong[3].agents.size--;
    wrong[4].data.size--;
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_false(chunk_decode(&codec, &wrong[i], &content, &f->error));
    chunk_codec_free(&codec);
    ARRAY_FREE(&content.tracks);
    ARRAY_FREE(&content.poses);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARCHIVE_TEST(constraints_select_what_a_full_scan_would),
        ARCHIVE_TEST(a_row_is_in_metres_and_seconds),
        ARCHIVE_TEST(it_joins_with_itself),
        ARCHIVE_TEST(a_query_decodes_only_the_chunks_that_it_needs),
        ARCHIVE_TEST(the_connection_cannot_write),
        ARCHIVE_TEST(a_damaged_chunk_is_refused_or_unchanged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

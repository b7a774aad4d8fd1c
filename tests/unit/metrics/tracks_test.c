/* Reading recordings and CSV. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "metrics/tracks.h"
#include "testing.h"

#define assert_agrees(value, expected) assert_between(value, (expected)*0.995, (expected)*1.005)

static Error error;

static bool judge(const void *content, size_t size, size_t piece, CaseScore *score)
{
    Tracks *tracks = tracks_create("run", 0);
    bool read = true;
    for (size_t at = 0; read && at < size; at += piece)
        read = tracks_feed(tracks, (const char *)content + at,
                           size - at < piece ? size - at : piece, &error);
    read = read && tracks_finish(tracks, &error);
    ScorerDef def = tracks_scorer_def(tracks);
    Scorer *scorer = read ? scorer_create(&def, &error) : NULL;
    *score = (CaseScore){0};
    if (scorer) {
        tracks_play(tracks, scorer);
        *score = scorer_case(scorer);
    }
    scorer_destroy(scorer);
    tracks_destroy(tracks);
    return scorer != NULL;
}

/* The figures are those of an independent implementation, in Python. */
static void a_real_recording_scores_as_the_referee_has_it(void **state)
{
    (void)state;
    static char content[1 << 17];
    FILE *file = fopen(shared_path("steerbench/doorway-two-way.rec"), "rb");
    size_t size = fread(content, 1, sizeof content, file);
    fclose(file);
    for (size_t piece = 1; piece < 2 * size; piece *= 7) {
        CaseScore score;
        assert_true(judge(content, size, piece, &score));
        assert_true(score.agents == 2 && score.arrived == 2);
        assert_agrees(score.mean.of[METRIC_COLLISIONS], 2);
        assert_agrees(score.mean.of[METRIC_WALL_COLLISIONS], 2);
        assert_agrees(score.max.of[METRIC_MAX_PENETRATION], 0.0783);
        assert_agrees(score.mean.of[METRIC_TIME], 50.325);
        assert_agrees(score.mean.of[METRIC_ENERGY], 825.8706);
        assert_agrees(score.mean.of[METRIC_EFFORT], 216.2844);
        assert_agrees(score.mean.of[METRIC_VELOCITY_CHANGE], 42.1517);
        assert_agrees(score.max.of[METRIC_MAX_SPEED], 1.3119);
        assert_agrees(score.score, 976.1956);
    }
}

/* One agent makes two moves of 0.1 m, 0.1 s apart, while its disc overlaps a box. */
typedef struct Recording {
    uint32_t header[17];
    char name[4];
    struct {
        uint32_t enabled;
        float position[3], direction[3], goal[3], radius;
    } frames[3];
    float box[6];
    float table[3][3];
} Recording;

static Recording recording(void)
{
    Recording made = {
        {0x0f8c2951, 2, 68, 0, 24, 44, 36, 0, 1, 1, 3, 0, offsetof(Recording, name),
         offsetof(Recording, box), offsetof(Recording, box), offsetof(Recording, table),
         offsetof(Recording, frames)},
        "abc",
        .box = {-5, 5, 0, 1, 0.25f, 2},
    };
    for (int i = 0; i < 3; i++) {
        made.frames[i].enabled = 1;
        made.frames[i].position[0] = made.table[i][0] = 0.1f * i;
        made.frames[i].radius = 0.3f;
    }
    return made;
}

static void a_recording_brings_its_times_radii_obstacles_and_goals(void **state)
{
    (void)state;
    Recording made = recording();
    CaseScore score;
    assert_true(judge(&made, sizeof made, 5, &score));
    assert_agrees(score.mean.of[METRIC_TIME], 0.2);
    assert_agrees(score.mean.of[METRIC_MAX_PENETRATION], 0.05);
    made.frames[2].goal[2] = 9;
    assert_true(judge(&made, sizeof made, 5, &score));
    assert_int_equal(score.arrived, 0);
}

static void a_cut_or_damaged_recording_is_refused(void **state)
{
    (void)state;
    Recording made = recording();
    CaseScore score;
    for (size_t size = 0; size < sizeof made; size++)
        assert_false(judge(&made, size, 9, &score));
    assert_string_equal(error.message, "run: it is cut short in its frame table, after 263 bytes");
    for (int field = 1; field < 17; field++) {
        for (int bit = 0; bit < 32; bit++) {
            made = recording();
            made.header[field] ^= 1u << bit;
            assert_true(!judge(&made, sizeof made, 64, &score) || score.agents == 1);
        }
    }
    made = recording();
    made.frames[1].position[2] = NAN;
    assert_false(judge(&made, sizeof made, 64, &score));
    assert_non_null(strstr(error.message, "frame 1, agent 0: position is (0.1, nan)"));
}

static void assert_is_the_short_walk(const void *content, size_t size)
{
    CaseScore score;
    if (!judge(content, size, 1, &score))
        fail_msg("%s", error.message);
    assert_int_equal(score.agents, 2);
    assert_agrees(score.mean.of[METRIC_TIME], 0.075);
    assert_agrees(score.max.of[METRIC_DISTANCE], 0.1);
    assert_agrees(score.mean.of[METRIC_MAX_PENETRATION], 0.5);
}

static void a_table_reads_the_same_however_it_was_saved(void **state)
{
    (void)state;
    static const char plain[] =
        "frame,id,x,y\n0,0,0,0\n0,1,0,-0.5\n1,0,0.05,0\n1,1,0,-0.5\n2,0,0.1,0\n";
    static const char spreadsheet[] = "\xEF\xBB\xBFRun 7\r\n\r\n\"ID\";Frame;X (m);Y "
                                      "(m);note\r\n9;0;0;0;\"a;\r\nb\"\r\n9;1;0,05;0;\r\n"
                                      "9;2;0,1;0;caf\xE9\r\n;;;;\r\n4;1;0;\xE2\x88\x92"
                                      "0,5;\r\n4;0;0;-0,5;";
    static const char columns[] =
        "# framerate: 20\n# id frame x/m y/m z/m\n1  5 0 0 7\n1\t6 .05 0 7\n1 7 .1 0 7\n2 5 0 .5 "
        "7\n2 6 0 .5 7";
    static const char timed[] =
        "t,agent,x,z\r1.0,0,0,0\r1.05,0,0.05,0\r1.1,0,0.1,0\r1.0,1,0,0.5\r1.05,1,0,0.5\r";
    const char *const tables[] = {plain, spreadsheet, columns, timed};
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        assert_is_the_short_walk(tables[i], strlen(tables[i]));
    for (size_t big = 0; big <= 1; big++) {
        uint8_t wide[256] = {big ? 0xFE : 0xFF, big ? 0xFF : 0xFE};
        for (size_t i = 0; tables[0][i]; i++)
            wide[2 + 2 * i + big] = (uint8_t)tables[0][i];
        assert_is_the_short_walk(wide, 2 + 2 * strlen(tables[0]));
    }
}

static void a_table_of_every_tenth_frame_keeps_its_pace(void **state)
{
    (void)state;
    static const char table[] = "frame,id,x,y\n0,0,0,0\n10,0,0.5,0\n20,0,1,0\n";
    CaseScore score;
    assert_true(judge(table, strlen(table), 64, &score));
    assert_agrees(score.mean.of[METRIC_TIME], 1);
    assert_agrees(score.mean.of[METRIC_MAX_SPEED], 1);
}

static void faults_in_a_table_name_the_line_and_the_column(void **state)
{
    (void)state;
    static const char *const faults[][2] = {
        {"", "neither a SteerSuite recording nor a CSV"},
        {"frame,id,x\n0,0,0", "the header has no column y"},
        {"frame,id,x/cm,y/cm\n0,0,0,0", "no column x; it needs frame, id, x and y, in metres"},
        {"frame,id,x,y\n", "it has no positions"},
        {"frame,id,x,y\n0,0,0,0\n1,0,nan,0", "line 3: x is \"nan\""},
        {"frame,id,x,y\n0,0,0", "line 2: y is missing"},
        {"frame,id,x,y\n0,0,0,5,1,5", "line 2: it has more fields"},
        {"frame,id,x,y\n0,-1,0,0", "line 2: id is -1"},
        {"frame,id,x,y\n0.5,1,0,0", "line 2: frame is 0.5"},
        {"frame,id,x,y\n0,0,1e30,0", "line 2: position is (1e+30, 0)"},
        {"frame,id,x,y,radius\n0,0,0,0,-1", "line 2: radius is -1"},
        {"frame,id,x,y\n3,1,0,0\n3,1,5,0", "agent 1 has two rows for frame 3"},
        {"frame,id,x,y\n0,0,\"0,0\n1,0,0,0", "line 2: a quote is left open"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        CaseScore score;
        assert_false(judge(faults[i][0], strlen(faults[i][0]), 3, &score));
        if (!strstr(error.message, faults[i][1]))
            fail_msg("expected \"%s\" in \"%s\"", faults[i][1], error.message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_real_recording_scores_as_the_referee_has_it),
        cmocka_unit_test(a_recording_brings_its_times_radii_obstacles_and_goals),
        cmocka_unit_test(a_cut_or_damaged_recording_is_refused),
        cmocka_unit_test(a_table_reads_the_same_however_it_was_saved),
        cmocka_unit_test(a_table_of_every_tenth_frame_keeps_its_pace),
        cmocka_unit_test(faults_in_a_table_name_the_line_and_the_column),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* An archive in a temporary folder, and a made-up crowd whose every position can be recomputed. */
#pragma once

#include <limits.h>
#include <sqlite3.h>

#include "storage/archive.h"
#include "testing.h"

typedef struct Fixture {
    char folder[PATH_MAX - 32], path[PATH_MAX];
    Archive *archive;
    Arena arena;
    Error error;
} Fixture;

int fixture_setup(void **state);
int fixture_teardown(void **state);

#define ARCHIVE_TEST(test) cmocka_unit_test_setup_teardown(test, fixture_setup, fixture_teardown)

#define assert_ok(fixture, call)                                                                   \
    do {                                                                                           \
        if (!(call))                                                                               \
            fail_msg("%s: %s", #call, (fixture)->error.message);                                   \
    } while (0)

/* Also clears the error, so that it cannot satisfy a later assertion. */
void assert_error(Fixture *fixture, ErrorCode code, const char *words);

void fixture_close(Fixture *fixture);
void fixture_reopen(Fixture *fixture);

/* Reopens with a copy of an archive that is kept in this folder. */
void fixture_open_kept(Fixture *fixture, const char *name);

Recording *fixture_record(Fixture *fixture);
Run fixture_run(Fixture *fixture, RunId id);

/* Runs statements on a file, as another program would. */
void run_sql(const char *path, const char *statements);

/* The first column of the first row, through archive_connect, as text in the fixture's arena. */
const char *fixture_query(Fixture *fixture, const char *query);

/* Agents walk curves 3 m apart. Some come late, some leave and return, and some jump far. */
bool crowd_has(uint32_t agent, uint64_t frame);
Vec2 crowd_position(uint32_t agent, uint64_t frame);

/* Frames [first, end), each in another order. Returns false at the first failure. */
bool crowd_record(Recording *recording, uint32_t agents, uint64_t first, uint64_t end,
                  Error *error);

/* A finished run of frames [0, end). */
RunId fixture_store(Fixture *fixture, uint32_t agents, uint64_t end);

/* Reads a run in pages, and checks that it is exactly frames [0, end) of the crowd, in order. */
void assert_crowd_stored(Fixture *fixture, RunId run, uint32_t agents, uint64_t end, size_t page);

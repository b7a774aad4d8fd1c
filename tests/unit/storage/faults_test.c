/* Files that are not ours, processes that die or share the file, and disks that fill. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/random.h"
#include "fixture.h"

static uint64_t hash_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    uint64_t hash = 0;
    for (int byte; (byte = getc(file)) != EOF;)
        hash = random_mix(hash + (uint64_t)byte + 1);
    fclose(file);
    return hash;
}

static void assert_refused_untouched(Fixture *f, const char *words)
{
    uint64_t before = hash_file(f->path);
    assert_null(archive_open(f->path, ARCHIVE_GUEST, &f->error));
    assert_non_null(strstr(f->error.message, f->path));
    assert_error(f, ERROR_INVALID, words);
    assert_int_equal(hash_file(f->path), before);
}

static void a_newer_archive_is_refused_untouched(void **state)
{
    Fixture *f = *state;
    fixture_close(f);
    run_sql(f->path, "PRAGMA user_version = 1000");
    assert_refused_untouched(f, "newer throng (format 1000");
}

static void a_newer_version_that_is_only_in_the_log_is_refused_too(void **state)
{
    Fixture *f = *state;
    fixture_close(f);
    sqlite3 *db;
    sqlite3_open(f->path, &db);
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_exec(db, "PRAGMA user_version = 1000", NULL, NULL, NULL);
    sqlite3_close(db);
    assert_refused_untouched(f, "newer throng");
    run_sql(f->path, "PRAGMA wal_checkpoint");
}

static void a_foreign_file_is_refused_untouched(void **state)
{
    Fixture *f = *state;
    fixture_close(f);
    unlink(f->path);
    run_sql(f->path, "PRAGMA journal_mode = WAL; CREATE TABLE runs (id)");
    assert_refused_untouched(f, "another program's");

    FILE *file = fopen(f->path, "w");
    fputs("frame,id,x,y\n", file);
    fclose(file);
    assert_refused_untouched(f, "not a throng archive");
}

static void a_path_that_cannot_be_a_file_is_refused(void **state)
{
    Fixture *f = *state;
    assert_null(archive_open(f->folder, ARCHIVE_GUEST, &f->error));
    assert_error(f, ERROR_IO, "Is a directory");
    char missing[PATH_MAX];
    snprintf(missing, sizeof missing, "%s/no/runs.db", f->folder);
    assert_null(archive_open(missing, ARCHIVE_GUEST, &f->error));
    assert_error(f, ERROR_IO, "No such file");
}

/* Starts a host that writes 150 frames, records some more, and stands still. */
static pid_t start_host(Fixture *f)
{
    fixture_close(f);
    pid_t host = fork();
    if (host == 0) {
        f->archive = archive_open(f->path, ARCHIVE_HOST, &f->error);
        Recording *recording = fixture_record(f);
        recording_command(recording, (RunCommand){3, {"go", 2}});
        crowd_record(recording, 40, 0, 150, &f->error);
        recording_sync(recording, &f->error);
        crowd_record(recording, 40, 150, 160, &f->error);
        raise(SIGSTOP);
        _exit(1);
    }
    int status;
    waitpid(host, &status, WUNTRACED);
    assert_true(WIFSTOPPED(status));
    return host;
}

static void kill_host(pid_t host)
{
    kill(host, SIGKILL);
    waitpid(host, NULL, 0);
}

static void a_run_cut_off_by_a_crash_is_marked_and_keeps_what_was_written(void **state)
{
    Fixture *f = *state;
    kill_host(start_host(f));
    fixture_reopen(f);
    Run run = fixture_run(f, 1);
    assert_int_equal(run.result.status, RUN_INTERRUPTED);
    assert_in_range(run.result.frames, 149, 159);
    assert_crowd_stored(f, 1, 40, run.result.frames + 1, 65536);
    assert_string_equal(fixture_query(f, "SELECT request FROM commands"), "go");
    assert_string_equal(fixture_query(f, "PRAGMA integrity_check"), "ok");
}

static void a_guest_shares_the_file_with_a_host_but_a_second_host_does_not(void **state)
{
    Fixture *f = *state;
    pid_t host = start_host(f);
    Archive *second = archive_open(f->path, ARCHIVE_HOST, &f->error);
    f->archive = archive_open(f->path, ARCHIVE_GUEST, &(Error){0});
    kill_host(host);

    assert_null(second);
    assert_error(f, ERROR_STATE, "another daemon");
    assert_non_null(f->archive);
    assert_int_equal(fixture_run(f, 1).result.status, RUN_RUNNING);
    assert_int_equal(fixture_store(f, 2, 2), 2);
}

static void processes_that_create_one_archive_at_once_all_store_their_runs(void **state)
{
    Fixture *f = *state;
    fixture_close(f);
    unlink(f->path);
    pid_t guests[6];
    for (size_t i = 0; i < COUNT_OF(guests); i++) {
        guests[i] = fork();
        if (guests[i] == 0) {
            setenv("CMOCKA_TEST_ABORT", "1", true);
            fixture_reopen(f);
            fixture_store(f, 5, 20);
            fixture_close(f);
            _exit(0);
        }
    }
    for (size_t i = 0; i < COUNT_OF(guests); i++) {
        int status;
        waitpid(guests[i], &status, 0);
        assert_int_equal(status, 0);
    }
    fixture_reopen(f);
    assert_string_equal(fixture_query(f, "SELECT sum(status = 'finished') FROM runs"), "6");
}

static void a_failed_write_is_reported_and_damages_nothing(void **state)
{
    Fixture *f = *state;
    Recording *recording = fixture_record(f);
    assert_ok(f, crowd_record(recording, 40, 0, 50, &f->error));
    assert_ok(f, recording_sync(recording, &f->error));

    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1, usual.rlim_max});
    bool synced =
        crowd_record(recording, 40, 50, 90, &f->error) && recording_sync(recording, &f->error);
    setrlimit(RLIMIT_FSIZE, &usual);

    assert_false(synced);
    assert_error(f, ERROR_IO, "cannot write to the archive");
    assert_false(crowd_record(recording, 40, 90, 91, &f->error));
    assert_error(f, ERROR_IO, "cannot write to the archive");
    assert_false(recording_finish(recording, &(RunResult){.status = RUN_FINISHED}, &f->error));

    Run run = fixture_run(f, 1);
    assert_int_equal(run.result.status, RUN_FAILED);
    assert_string_equal(run.failure, f->error.message);
    assert_crowd_stored(f, 1, 40, 50, 65536);
    assert_crowd_stored(f, fixture_store(f, 5, 5), 5, 5, 65536);
    assert_string_equal(fixture_query(f, "PRAGMA integrity_check"), "ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARCHIVE_TEST(a_newer_archive_is_refused_untouched),
        ARCHIVE_TEST(a_newer_version_that_is_only_in_the_log_is_refused_too),
        ARCHIVE_TEST(a_foreign_file_is_refused_untouched),
        ARCHIVE_TEST(a_path_that_cannot_be_a_file_is_refused),
        ARCHIVE_TEST(a_run_cut_off_by_a_crash_is_marked_and_keeps_what_was_written),
        ARCHIVE_TEST(a_guest_shares_the_file_with_a_host_but_a_second_host_does_not),
        ARCHIVE_TEST(processes_that_create_one_archive_at_once_all_store_their_runs),
        ARCHIVE_TEST(a_failed_write_is_reported_and_damages_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* throng delete and backup */
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/formats/output.h"
#include "cli/formats/present.h"
#include "cli/progress.h"
#include "cli/report.h"

typedef struct Doomed {
    uint64_t *ids;
    size_t count, capacity;
} Doomed;

static void doom(Doomed *doomed, uint64_t id)
{
    MAKE_ROOM(doomed->ids, doomed->capacity, doomed->count + 1);
    doomed->ids[doomed->count++] = id;
}

static bool doom_named(Doomed *doomed, const char *what, const Texts *texts)
{
    for (size_t i = 0; i < texts->count; i++) {
        uint64_t id;
        if (!parse_count(what, texts->items[i], 1, INT64_MAX, &id))
            return false;
        size_t same = 0;
        while (same < doomed->count && doomed->ids[same] != id)
            same++;
        if (same == doomed->count)
            doom(doomed, id);
    }
    return true;
}

static bool doom_oldest(Doomed *doomed, Daemon *daemon, uint64_t kept)
{
    Throng__V1__ListRuns page = THRONG__V1__LIST_RUNS__INIT;
    do {
        const Throng__V1__Reply *reply =
            DAEMON_CALL(daemon, WIRE_REQUEST(LIST_RUNS, list_runs, &page), RUNS);
        if (!reply)
            return false;
        for (size_t i = 0; i < reply->runs->n_runs; i++) {
            const Throng__V1__RunInfo *run = reply->runs->runs[i];
            if (run->status != THRONG__V1__RUN_STATUS__RUN_STATUS_RUNNING && !run->hosted)
                doom(doomed, run->run);
        }
        page.first = reply->runs->next;
    } while (page.first);
    doomed->count = doomed->count > kept ? doomed->count - kept : 0;
    return true;
}

static void print_deleted(const Doomed *doomed, const char *kind, bool as_json)
{
    if (!as_json) {
        printf("deleted %zu %s%s\n", doomed->count, kind, plural(doomed->count));
        return;
    }
    json_t *list = json_array();
    for (size_t i = 0; i < doomed->count; i++)
        json_array_append_new(list, json_integer(doomed->ids[i]));
    json_print(json_pack("{s:o}", "deleted", list));
}

bool command_delete(Daemon *daemon, const Options *options)
{
    bool of_sweeps = options->sweeps.count > 0;
    if ((options->arguments.count > 0) + options->keep.given + of_sweeps != 1)
        return fail("delete needs one of: some RUNs, --keep or --sweep");
    Doomed doomed = {0};
    Throng__V1__DeleteRuns body = THRONG__V1__DELETE_RUNS__INIT;
    bool ok;
    if (of_sweeps) {
        ok = doom_named(&doomed, "--sweep", &options->sweeps);
        body.sweeps = doomed.ids;
        body.n_sweeps = doomed.count;
    } else {
        ok = options->keep.given ? doom_oldest(&doomed, daemon, options->keep.value)
                                 : doom_named(&doomed, "RUN", &options->arguments);
        body.runs = doomed.ids;
        body.n_runs = doomed.count;
    }
    ok = ok && DAEMON_CALL(daemon, WIRE_REQUEST(DELETE_RUNS, delete_runs, &body), DONE);
    if (ok)
        print_deleted(&doomed, of_sweeps ? "sweep" : "run", options->json);
    free(doomed.ids);
    return ok;
}

static bool download(Daemon *daemon, Output *output)
{
    Throng__V1__ReadBackup body = THRONG__V1__READ_BACKUP__INIT;
    Progress progress = progress_start(true);
    for (uint64_t size = 1; body.offset < size;) {
        const Throng__V1__Reply *reply =
            DAEMON_CALL(daemon, WIRE_REQUEST(READ_BACKUP, read_backup, &body), BACKUP);
        if (!reply || !output_write(output, reply->backup->piece.data, reply->backup->piece.len))
            return false;
        size = reply->backup->size;
        body.offset += reply->backup->piece.len;
        if (progress_due(&progress))
            progress_draw(&progress, (double)body.offset / (double)size, "copying");
    }
    progress_erase();
    return output_flush(output);
}

static bool fail_to_write(const char *path)
{
    return fail("cannot write %s: %s", path, strerror(errno));
}

/* The copy gets its name only once it is whole. It never replaces a file, since that might be a
 * live archive, or have a log beside it that would corrupt the copy. */
static bool download_to_file(Daemon *daemon, const char *path)
{
    char *draft = format_text("%s.partial-XXXXXX", path);
    Output output = {.path = path, .descriptor = mkstemp(draft)};
    bool made = output.descriptor >= 0 || fail_to_write(path);
    bool ok =
        made && download(daemon, &output) && (fsync(output.descriptor) == 0 || fail_to_write(path));
    ok &= output_close(&output);
    ok = ok && (rename(draft, path) == 0 || fail_to_write(path));
    if (made && !ok)
        unlink(draft);
    free(draft);
    return ok;
}

bool command_backup(Daemon *daemon, const Options *options)
{
    const char *path = options->arguments.items[0];
    if (output_is_stdout(path) && options->json)
        return fail("only one of the backup and --json can go to standard output");
    if (output_is_stdout(path)) {
        Output output;
        bool ok = output_open(&output, path) && download(daemon, &output);
        return output_close(&output) && ok;
    }
    struct stat status;
    if (lstat(path, &status) == 0)
        return fail("%s exists; a backup replaces no file", path);
    if (!download_to_file(daemon, path))
        return false;
    json_int_t bytes = stat(path, &status) == 0 ? status.st_size : 0;
    if (options->json)
        return json_print(json_pack("{s:o, s:I}", "file", json_text(path), "bytes", bytes));
    put_plain(path, stdout);
    printf(": %.1f MB\n", (double)bytes / 1e6);
    return true;
}

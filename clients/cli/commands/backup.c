/* throng backup: downloads a copy of the archive. */
#include <sys/stat.h>
#include <unistd.h>

#include "cli/command_line.h"
#include "cli/formats/files.h"
#include "cli/formats/json.h"
#include "cli/progress.h"

static bool download(Daemon *daemon, Output *output)
{
    Throng__V1__ReadBackup body = THRONG__V1__READ_BACKUP__INIT;
    ProgressLine progress = progress_start(true);
    for (uint64_t size = 1; body.offset < size;) {
        const WireReply *reply = DAEMON_CALL(daemon, READ_BACKUP, read_backup, &body, BACKUP);
        if (!reply || !output_write(output, reply->backup->piece.data, reply->backup->piece.len))
            return false;
        size = reply->backup->size;
        body.offset += reply->backup->piece.len;
        progress_update(&progress, (double)body.offset / (double)size, "copying");
    }
    progress_erase();
    return output_flush(output);
}

/* Writes under a temporary name, so that a file at `path` is always complete. */
static bool download_to_file(Daemon *daemon, const char *path)
{
    char *partial = format_text("%s.partial-XXXXXX", path);
    Output output = {.path = path, .descriptor = mkstemp(partial)};
    bool made = output.descriptor >= 0 || fail_on_file("write", path);
    bool ok = made && download(daemon, &output) &&
              (fsync(output.descriptor) == 0 || fail_on_file("write", path));
    ok &= output_close(&output);
    ok = ok && (rename(partial, path) == 0 || fail_on_file("write", path));
    if (made && !ok)
        unlink(partial);
    free(partial);
    return ok;
}

static bool command_backup(Daemon *daemon, const CommandLine *line)
{
    const char *path = argument(line, 0);
    if (is_standard_stream(path) && line->json)
        return fail("only one of the backup and --json can go to standard output");
    if (is_standard_stream(path)) {
        Output output;
        bool ok = output_open(&output, path) && download(daemon, &output);
        return output_close(&output) && ok;
    }
    /* An existing file may be a live archive, or have a SQLite log that would corrupt the copy. */
    struct stat status;
    if (lstat(path, &status) == 0)
        return fail("%s exists; a backup replaces no file", path);
    if (!download_to_file(daemon, path))
        return false;
    json_int_t bytes = stat(path, &status) == 0 ? status.st_size : 0;
    if (line->json)
        return json_print(json_pack("{s:o, s:I}", "file", json_text(path), "bytes", bytes));
    print_line(stdout, "%s: %.1f MB", path, (double)bytes / 1e6);
    return true;
}

DEFINE_COMMAND(backup, "FILE", "Copy the archive, even while it is being written",
               NEED_STORED_RUNS);

/* Opens and closes an archive. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "storage/archive.h"
#include "storage/recording/writer.h"
#include "storage/schema/locks.h"
#include "storage/schema/migrations.h"

static bool system_failure(Error *error)
{
    return error_set(error, ERROR_IO, "%s", strerror(errno));
}

static bool open_file(Archive *archive, const char *path, Error *error)
{
    struct stat status;
    archive->file = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOCTTY, 0666);
    if (archive->file < 0 || fstat(archive->file, &status) != 0)
        return system_failure(error);
    if (!S_ISREG(status.st_mode))
        return error_set(error, ERROR_INVALID, "it is not a regular file");
    /* This also keeps SQLite from reading ":memory:" or "file:" as anything but a name. */
    archive->path = realpath(path, NULL);
    return archive->path || system_failure(error);
}

static bool take_role(Archive *archive, ArchiveRole role, Error *error)
{
    if (role != ARCHIVE_HOST || lock_try(archive->file, LOCK_HOST))
        return true;
    return errno == EAGAIN ? error_set(error, ERROR_STATE, "another daemon is using it")
                           : system_failure(error);
}

static bool open_database(Archive *archive, Error *error)
{
    if (!lock_wait(archive->file, LOCK_OPENING))
        return system_failure(error);
    archive->db = schema_open(archive->path, archive->file, error);
    bool ok = archive->db && write_interruptions(archive, error);
    lock_release(archive->file, LOCK_OPENING);
    return ok;
}

static void archive_free(Archive *archive)
{
    /* In this order: closing any descriptor of a file drops the locks that SQLite has on it. */
    sqlite3_close(archive->db);
    if (archive->file >= 0)
        close(archive->file);
    pthread_mutex_destroy(&archive->db_mutex);
    free(archive->path);
    free(archive);
}

Archive *archive_open(const char *path, ArchiveRole role, Error *error)
{
    Archive *archive = NEW(Archive, 1);
    pthread_mutex_init(&archive->db_mutex, NULL);
    if (open_file(archive, path, error) && take_role(archive, role, error) &&
        open_database(archive, error) &&
        (role != ARCHIVE_SCRATCH || sql_script(archive->db, "PRAGMA synchronous = OFF", error)) &&
        (archive->writer = writer_start(error)))
        return archive;
    archive_free(archive);
    error_prefix(error, "cannot open the archive %s", path);
    return NULL;
}

void archive_close(Archive *archive)
{
    if (!archive)
        return;
    writer_stop(archive->writer);
    archive_free(archive);
}

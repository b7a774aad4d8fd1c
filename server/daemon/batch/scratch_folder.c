/* Only the holder of a folder's lock puts a file in it, so a folder that has a file and no lock is
 * abandoned. */
#include "daemon/batch/scratch_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

#define FOLDER_PREFIX "throng-job-"
#define FILE_NAME     "run.db"

static const char *temporary_folder(void)
{
    const char *named = getenv("TMPDIR");
    return named && *named == '/' ? named : "/tmp";
}

static int open_folder(const char *path)
{
    return open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

static void remove_folder(int folder, const char *path)
{
    static const char *const files[] = {FILE_NAME "-journal", FILE_NAME "-wal", FILE_NAME "-shm",
                                        FILE_NAME};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        unlinkat(folder, files[i], 0);
    rmdir(path);
}

static bool is_abandoned(int folder)
{
    struct stat status;
    return fstat(folder, &status) == 0 && status.st_uid == geteuid() &&
           faccessat(folder, FILE_NAME, F_OK, 0) == 0 && flock(folder, LOCK_EX | LOCK_NB) == 0;
}

static void remove_abandoned(void)
{
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof pattern, "%s/" FOLDER_PREFIX "??????", temporary_folder());
    glob_t found = {0};
    glob(pattern, GLOB_NOSORT, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        int folder = open_folder(found.gl_pathv[i]);
        if (folder < 0)
            continue;
        if (is_abandoned(folder))
            remove_folder(folder, found.gl_pathv[i]);
        close(folder);
    }
    globfree(&found);
}

bool scratch_open(ScratchFolder *scratch, Error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, remove_abandoned);

    char path[PATH_MAX + sizeof "/" FILE_NAME];
    snprintf(path, PATH_MAX, "%s/" FOLDER_PREFIX "XXXXXX", temporary_folder());
    int folder = mkdtemp(path) ? open_folder(path) : -1;
    if (folder < 0)
        return error_set(error, ERROR_IO, "cannot make a folder in %s: %s", temporary_folder(),
                         strerror(errno));
    flock(folder, LOCK_EX);
    memcpy(path + strlen(path), "/" FILE_NAME, sizeof "/" FILE_NAME);
    *scratch = (ScratchFolder){memory_copy_text(path), folder};
    return true;
}

void scratch_close(ScratchFolder *scratch)
{
    if (!scratch->file)
        return;
    *strrchr(scratch->file, '/') = '\0';
    remove_folder(scratch->folder, scratch->file);
    close(scratch->folder);
    free(scratch->file);
    *scratch = (ScratchFolder){0};
}

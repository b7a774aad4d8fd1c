#include "cli/formats/output.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/report.h"

static bool fail_to_write(const Output *output)
{
    const char *name = output_is_stdout(output->path) ? "standard output" : output->path;
    return fail("cannot write %s: %s", name, strerror(errno));
}

bool output_is_stdout(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

bool output_open(Output *output, const char *path)
{
    *output = (Output){.path = path};
    if (!path)
        return true;
    if (output_is_stdout(path)) {
        output->descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    } else {
        output->created = access(path, F_OK) != 0;
        output->descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    }
    return output->descriptor >= 0 || fail_to_write(output);
}

static bool begin(Output *output)
{
    if (output->file)
        return true;
    struct stat status;
    bool regular = fstat(output->descriptor, &status) == 0 && S_ISREG(status.st_mode);
    if (regular && !output_is_stdout(output->path) && ftruncate(output->descriptor, 0) != 0)
        return fail_to_write(output);
    output->file = fdopen(output->descriptor, "w");
    return output->file || fail_to_write(output);
}

bool output_write(Output *output, const void *bytes, size_t size)
{
    if (!begin(output))
        return false;
    return fwrite(bytes, 1, size, output->file) == size || fail_to_write(output);
}

bool output_flush(Output *output)
{
    return !output->file || fflush(output->file) == 0 || fail_to_write(output);
}

bool output_close(Output *output)
{
    if (output->file) {
        bool reported = ferror(output->file);
        bool closed = fclose(output->file) == 0;
        return !reported && (closed || fail_to_write(output));
    }
    if (!output->path || output->descriptor < 0)
        return true;
    close(output->descriptor);
    if (output->created)
        unlink(output->path);
    return true;
}

const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

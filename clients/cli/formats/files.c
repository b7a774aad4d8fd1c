#include "cli/formats/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

bool is_standard_stream(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

FILE *input_open(const char *path)
{
    FILE *file = is_standard_stream(path) ? stdin : fopen(path, "re");
    if (!file)
        fail_on_file("read", path);
    return file;
}

void input_close(FILE *file)
{
    if (file && file != stdin)
        fclose(file);
}

const char *input_name(const char *path)
{
    return is_standard_stream(path) ? "stdin" : basename(path);
}

static bool fail_to_write(const Output *output)
{
    const char *name = is_standard_stream(output->path) ? "standard output" : output->path;
    return fail_on_file("write", name);
}

bool output_open(Output *output, const char *path)
{
    *output = (Output){.path = path};
    if (!path)
        return true;
    if (is_standard_stream(path)) {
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
    if (regular && !is_standard_stream(output->path) && ftruncate(output->descriptor, 0) != 0)
        return fail_to_write(output);
    output->file = fdopen(output->descriptor, "w");
    return output->file || fail_to_write(output);
}

bool output_write(Output *output, const void *bytes, size_t size)
{
    return begin(output) && (fwrite(bytes, 1, size, output->file) == size || fail_to_write(output));
}

bool output_print(Output *output, const char *format, ...)
{
    char *text = FORMAT_ARGUMENTS(format);
    bool ok = output_write(output, text, strlen(text));
    free(text);
    return ok;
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

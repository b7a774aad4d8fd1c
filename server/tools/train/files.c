#include "train/files.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool system_error(const char *path, Error *error)
{
    return error_set(error, ERROR_IO, "%s: %s", path, strerror(errno));
}

/* Reads one byte past the limit at most, and leaves the refusal to whoever set it. */
static void *read_file(const char *path, size_t limit, size_t *size, Error *error)
{
    FILE *file = fopen(path, "rb");
    struct stat status;
    void *content = NULL;
    if (file && fstat(fileno(file), &status) == 0) {
        size_t wanted = (size_t)status.st_size < limit ? (size_t)status.st_size : limit;
        content = memory_new(wanted + 1, 1);
        *size = fread(content, 1, wanted + 1, file);
    }
    if (!content || ferror(file)) {
        system_error(path, error);
        free(content);
        content = NULL;
    }
    if (file)
        fclose(file);
    return content;
}

bool files_read_model(const char *path, Model *model, Error *error)
{
    size_t size;
    void *content = read_file(path, MODEL_BYTE_LIMIT, &size, error);
    bool ok =
        content && (model_read(model, content, size, error) || error_prefix(error, "%s", path));
    free(content);
    return ok;
}

static FILE *open_draft(const char *path, char draft[PATH_MAX])
{
    snprintf(draft, PATH_MAX, "%s.%d.part", path, (int)getpid());
    return fopen(draft, "wb");
}

bool files_write_model(const char *path, const Model *model, Error *error)
{
    char draft[PATH_MAX];
    FILE *file = open_draft(path, draft);
    if (!file)
        return system_error(path, error);
    size_t size;
    void *content = model_write(model, &size);
    bool ok =
        fwrite(content, 1, size, file) == size && fflush(file) == 0 && fsync(fileno(file)) == 0;
    ok = (fclose(file) == 0 && ok && rename(draft, path) == 0) || system_error(path, error);
    if (!ok)
        unlink(draft);
    free(content);
    return ok;
}

bool files_check_model_path(const char *path, Error *error)
{
    if (access(path, F_OK) == 0) {
        size_t size;
        void *start = read_file(path, sizeof MODEL_MAGIC, &size, error);
        if (!start)
            return false;
        bool is_model =
            size >= strlen(MODEL_MAGIC) && !memcmp(start, MODEL_MAGIC, strlen(MODEL_MAGIC));
        free(start);
        if (!is_model)
            return error_set(error, ERROR_EXISTS, "%s: it is not a model, so it is not replaced",
                             path);
    }
    char draft[PATH_MAX];
    FILE *file = open_draft(path, draft);
    if (!file)
        return system_error(path, error);
    fclose(file);
    unlink(draft);
    return true;
}

bool files_read_scenario(const char *name, uint64_t seed, Scenario *scenario, Error *error)
{
    if (access(name, F_OK) != 0 && !strpbrk(name, "./"))
        return scenario_builtin(scenario, name, seed, error);
    size_t size;
    void *content = read_file(name, SCENARIO_BYTE_LIMIT, &size, error);
    bool ok = content && scenario_read(scenario, name, content, size, seed, error);
    free(content);
    return ok;
}

#include "cli/input.h"

#include <errno.h>
#include <sys/stat.h>

#include "cli/report.h"

enum {
    READ_BYTES = 256 * 1024
};

static bool read_all(FILE *file, const char *path, size_t limit, Bytes *content)
{
    struct stat status;
    bool too_large = fstat(fileno(file), &status) == 0 && (size_t)status.st_size > limit;
    while (!too_large && !feof(file)) {
        if (!bytes_reserve(content, READ_BYTES))
            return fail("%s does not fit in memory", path);
        content->size += fread(content->data + content->size, 1, READ_BYTES, file);
        if (ferror(file))
            return fail("cannot read %s: %s", path, strerror(errno));
        too_large = content->size > limit;
    }
    if (too_large)
        return fail("%s is larger than the daemon's limit of %zu MB", path, limit >> 20);
    return content->size > 0 || fail("%s is empty", path);
}

bool input_read(const char *path, size_t limit, Bytes *content)
{
    if (strcmp(path, "-") == 0)
        return read_all(stdin, "standard input", limit, content);
    FILE *file = fopen(path, "re");
    if (!file)
        return fail("cannot read %s: %s", path, strerror(errno));
    bool ok = read_all(file, path, limit, content);
    fclose(file);
    return ok;
}

/* A built-in name has no slash or dot, and a file of that name comes first. */
static bool names_a_file(const char *scenario)
{
    struct stat status;
    return strpbrk(scenario, "/.") || strcmp(scenario, "-") == 0 ||
           (stat(scenario, &status) == 0 && !S_ISDIR(status.st_mode));
}

static void read_settings(WorldInput *input, const Texts *given)
{
    input->settings = NEW(ThrongSetting, given->count);
    for (size_t i = 0; i < given->count; i++) {
        char *name = format_text("%s", given->items[i]), *equals = strchr(name, '=');
        *equals = '\0';
        input->settings[i] = (ThrongSetting){name, equals + 1};
    }
    input->def.settings = input->settings;
    input->def.setting_count = given->count;
}

bool world_input_read(WorldInput *input, const Options *options, const char *scenario, size_t limit)
{
    *input = (WorldInput){.def = throng_world_def()};
    ThrongWorldDef *def = &input->def;
    def->steering = options->steering;
    def->guard = !options->guard || strcmp(options->guard, "on") == 0;
    def->archived = !options->no_archive;
    if (options->seed.given)
        def->seed = options->seed.value;
    if (options->detail)
        def->detail =
            strcmp(options->detail, "full") == 0 ? THRONG_DETAIL_FULL : THRONG_DETAIL_PROXY;
    read_settings(input, &options->settings);

    def->scenario = scenario;
    if (!names_a_file(scenario))
        return *scenario || fail("the scenario's name is empty");
    if (!input_read(scenario, limit, &input->content))
        return false;
    def->scenario = strcmp(scenario, "-") == 0 ? "stdin" : basename(scenario);
    def->content = input->content.data;
    def->content_size = input->content.size;
    return true;
}

void world_input_free(WorldInput *input)
{
    for (size_t i = 0; i < input->def.setting_count; i++)
        free((char *)input->settings[i].name);
    free(input->settings);
    bytes_free(&input->content);
}

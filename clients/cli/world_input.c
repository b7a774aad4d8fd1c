#include "cli/world_input.h"

#include <fnmatch.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/formats/files.h"

/* How the daemon names a missing map. */
#define MAP_REQUEST "it needs the map \""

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
            return fail_on_file("read", path);
        too_large = content->size > limit;
    }
    if (too_large)
        return fail("%s is larger than the daemon's limit of %zu MB", path, limit >> 20);
    return content->size > 0 || fail("%s is empty", path);
}

static bool read_file(const WorldInput *input, const char *path, Bytes *content)
{
    FILE *file = input_open(path);
    bool ok = file && read_all(file, is_standard_stream(path) ? "standard input" : path,
                               wire_request_limit(input->daemon->client), content);
    input_close(file);
    return ok;
}

/* Takes ownership of the path. */
static bool read_map(WorldInput *input, char *path)
{
    input->map_path = path;
    bool ok = read_file(input, path, &input->map);
    input->def.map_name = input_name(path);
    input->def.map = input->map.data;
    input->def.map_size = input->map.size;
    input->source = wire_scenario(&input->def);
    return ok;
}

static bool read_model(WorldInput *input, const char *path)
{
    bool ok = read_file(input, path, &input->model);
    input->def.model_name = input_name(path);
    input->def.model = input->model.data;
    input->def.model_size = input->model.size;
    if (!input->def.steering)
        input->def.steering = "learned";
    return ok;
}

/* A built-in name has no slash or dot, and a file of that name comes first. */
static bool names_a_file(const char *scenario)
{
    struct stat status;
    return strpbrk(scenario, "/.") || is_standard_stream(scenario) ||
           (stat(scenario, &status) == 0 && !S_ISDIR(status.st_mode));
}

static void read_settings(WorldInput *input, const TextList *given)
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

static ThrongWorldDef define_world(const WorldOptions *options)
{
    ThrongWorldDef def = throng_world_def();
    def.steering = options->steering;
    def.guard = !options->guard || strcmp(options->guard, "on") == 0;
    def.cell_size = options->cell;
    def.quarter_turns = options->turn.value;
    def.mirror = options->mirror;
    if (options->seed.given)
        def.seed = options->seed.value;
    if (options->detail)
        def.detail =
            strcmp(options->detail, "full") == 0 ? THRONG_DETAIL_FULL : THRONG_DETAIL_PROXY;
    return def;
}

static bool read_scenario(WorldInput *input, const char *scenario, const char *map)
{
    input->def.scenario = scenario;
    if (!scenario)
        return true;
    if (!names_a_file(scenario))
        return *scenario || fail("the scenario's name is empty");
    if (!read_file(input, scenario, &input->content))
        return false;
    input->def.scenario = input_name(scenario);
    input->def.content = input->content.data;
    input->def.content_size = input->content.size;
    return !map || read_map(input, format_text("%s", map));
}

bool world_input_read(WorldInput *input, Daemon *daemon, const WorldOptions *options,
                      const char *scenario)
{
    *input = (WorldInput){.def = define_world(options), .daemon = daemon, .path = scenario};
    read_settings(input, &options->settings);
    bool ok = (!options->model || read_model(input, options->model)) &&
              read_scenario(input, scenario, options->map);
    input->source = wire_scenario(&input->def);
    return ok;
}

void world_input_free(WorldInput *input)
{
    for (size_t i = 0; i < input->def.setting_count; i++)
        free((char *)input->settings[i].name);
    free(input->settings);
    free(input->map_path);
    bytes_free(&input->content);
    bytes_free(&input->map);
    bytes_free(&input->model);
}

/* Frees the path unless it is that of a map. The daemon chose the name, and must not be able to ask
 * for any other file. */
static char *keep_if_map(char *path)
{
    bool is_map =
        fnmatch("*.map", path, FNM_CASEFOLD) == 0 || fnmatch("*.wkt", path, FNM_CASEFOLD) == 0;
    if (is_map && access(path, F_OK) == 0)
        return path;
    free(path);
    return NULL;
}

/* Tries `name` as a path from the scenario's folder if the scenario's text has it, then its last
 * part in that folder, and then X.map for X.map.scen. */
static char *locate_map(const WorldInput *input, const char *name)
{
    const char *scenario = input->path, *dot = strrchr(scenario, '.');
    int folder = (int)(basename(scenario) - scenario);
    char *path = NULL;
    if (memmem(input->content.data, input->content.size, name, strlen(name)))
        path = keep_if_map(format_text("%.*s%s", name[0] == '/' ? 0 : folder, scenario, name));
    if (!path)
        path = keep_if_map(format_text("%.*s%s", folder, scenario, basename(name)));
    if (!path && dot)
        path = keep_if_map(format_text("%.*s", (int)(dot - scenario), scenario));
    return path;
}

bool world_input_recover(WorldInput *input)
{
    const char *message = input->daemon->error.message, *request = strstr(message, MAP_REQUEST);
    if (!request || !input->content.data || input->map_path)
        return fail("%s", message);
    request += strlen(MAP_REQUEST);
    char *name = format_text("%.*s", (int)strcspn(request, "\""), request);
    char *path = locate_map(input, name);
    free(name);
    return path ? read_map(input, path) : fail("%s; --map names the file", message);
}

const WireReply *world_input_call(WorldInput *input, Throng__V1__Request request,
                                  WireReplyCase expected)
{
    const WireReply *reply;
    do
        reply = wire_call(input->daemon->client, &request, expected, &input->daemon->error);
    while (!reply && world_input_recover(input));
    return reply;
}

const ThrongWorld *world_input_create(WorldInput *input)
{
    Daemon *daemon = input->daemon;
    const ThrongWorld *world;
    do
        world = throng_create_world(daemon->client, &input->def, &daemon->error);
    while (!world && world_input_recover(input));
    for (size_t i = 0; world && i < world->warning_count; i++)
        warning("%s", world->warnings[i]);
    return world;
}

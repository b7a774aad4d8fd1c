/* throng path: has the daemon find shortest paths, and prints or draws them. */
#include "cli/formats/table.h"
#include "cli/formats/trajectory.h"
#include "cli/pictures/plot_paths.h"
#include "cli/world_input.h"

typedef Throng__V1__Path WirePath;
typedef Throng__V1__PathList WirePathList;

typedef struct PathOptions {
    PointList from, to;
    double radius;
    OutputOptions output;
    WorldOptions world;
} PathOptions;

static const Flag FLAGS[] = {
    {"--json", COMMON},
    {"--plot", GROUP(OUTPUT_FLAGS, PathOptions, output)},
    {"--world", COMMON},
    {"--from", "X,Y", "the start", FIELD(PathOptions, from)},
    {"--to", "X,Y", "the goal", FIELD(PathOptions, to)},
    {"--radius", "METRES", "of the body (an agent's own, else 0.5)", FIELD(PathOptions, radius)},
    {SCENARIO_FLAG_NAMES, GROUP(WORLD_FLAGS, PathOptions, world)},
    {0},
};

/* `world` is null for the input's scenario. */
static const WirePathList *find_paths(WorldInput *input, const char *world,
                                      const PathOptions *options)
{
    ThrongVec2 ends[2];
    Throng__V1__FindPaths body = THRONG__V1__FIND_PATHS__INIT;
    body.scenario = world ? NULL : &input->source;
    body.seed = input->def.seed;
    body.world = wire_text(world);
    body.radius = options->radius;
    if (options->from.count > 0) {
        ends[0] = options->from.items[0];
        ends[1] = options->to.items[0];
        body.queries = (float *)ends;
        body.n_queries = 4;
    }
    const WireReply *reply =
        world_input_call(input, WIRE_REQUEST(FIND_PATHS, find_paths, &body), REPLY_BODY(PATHS));
    return reply ? reply->paths : NULL;
}

static json_t *path_json(const WirePath *path)
{
    if (*path->error)
        return json_pack("{sbso}", "reaches", false, "error", json_text(path->error));
    json_t *object = json_object();
    json_put(object, "reaches", json_boolean(path->reaches));
    json_put(object, "length", json_number(path->length));
    if (path->reference_length > 0)
        json_put(object, "reference_length", json_number(path->reference_length));
    json_put(object, "points", json_points(path->points, path->n_points));
    return object;
}

static bool print_json(const WirePathList *list)
{
    json_t *object = json_object(), *paths = json_array();
    for (size_t i = 0; i < list->n_paths; i++)
        json_array_append_new(paths, path_json(list->paths[i]));
    json_put(object, "paths", paths);
    json_put(object, "prepare_seconds", json_number(list->prepare_seconds));
    json_put(object, "query_seconds", json_number(list->query_seconds));
    return json_print(object);
}

static void print_points(const WirePath *path, FILE *file)
{
    fprintf(file, "%.3f m\n", path->length);
    for (size_t i = 0; i + 1 < path->n_points; i += 2)
        fprintf(file, "%.3f,%.3f\n", path->points[i], path->points[i + 1]);
}

static void print_lengths(const WirePathList *list, FILE *file)
{
    TextTable table = table_new("rrrrl", "AGENT\tLENGTH\tREFERENCE\tPOINTS\t");
    for (size_t i = 0; i < list->n_paths; i++) {
        const WirePath *path = list->paths[i];
        table_cell(&table, "%zu", i);
        table_cell(&table, *path->error ? "-" : "%.3f", path->length);
        table_cell(&table, path->reference_length > 0 ? "%.3f" : "-", path->reference_length);
        table_cell(&table, "%zu", path->n_points / 2);
        table_cell(&table, "%s",
                   *path->error || path->reaches ? path->error : "ends short of its goal");
    }
    table_print(&table, file);
    fprintf(file, "%zu path%s in %.3g s, after %.3g s to prepare the map\n", list->n_paths,
            plural(list->n_paths), list->query_seconds, list->prepare_seconds);
}

/* `asked` is true for the one path of --from and --to. */
static bool print_paths(const WirePathList *list, bool asked, bool as_json, FILE *file)
{
    if (list->n_paths == 0)
        return fail("the scenario has no agents; give --from and --to");
    if (asked && *list->paths[0]->error)
        return fail("%s", list->paths[0]->error);
    if (asked && !list->paths[0]->reaches)
        warning("the goal is unreachable, so the path ends as near to it as it can");
    if (as_json)
        return print_json(list);
    if (asked)
        print_points(list->paths[0], file);
    else
        print_lengths(list, file);
    return true;
}

static void trace_paths(Trajectory *picture, const WirePathList *list, const PathOptions *options)
{
    for (size_t i = 0; i < list->n_paths; i++) {
        const WirePath *path = list->paths[i];
        const ThrongVec2 *points = (const ThrongVec2 *)path->points;
        size_t count = path->n_points / 2;
        for (size_t k = 0; k < count; k++)
            polylines_add(&picture->polylines, i, points[k], options->radius);
        if (options->to.count > 0)
            scene_set_goal(&picture->scene, i, options->to.items[0]);
        else if (path->reaches && count > 0)
            scene_set_goal(&picture->scene, i, points[count - 1]);
    }
}

/* Obstacles are read from a world, so for a scenario this makes a world that never moves. */
static bool draw_paths(Trajectory *picture, WorldInput *input, const char *hosted,
                       const WirePathList *list)
{
    char *caption = list->n_paths == 1
                        ? format_text("the shortest path, %.2f m", list->paths[0]->length)
                        : format_text("%zu shortest paths", list->n_paths);
    input->def.paused = input->def.transient = true;
    input->def.archived = false;
    const ThrongWorld *world =
        hosted ? CLIENT_CALL(input->daemon, throng_get_world, hosted) : world_input_create(input);
    char *name = world ? format_text("%s", world->name) : NULL; /* outlives the next call */
    bool ok =
        world &&
        scene_read(input->daemon, (WorldOrRun){.world = name}, world->scenario, &picture->scene) &&
        plot_paths(&picture->plot, &picture->scene, &picture->polylines, caption);
    free(name);
    free(caption);
    return ok;
}

static bool find_and_show(Trajectory *picture, WorldInput *input, const CommandLine *line)
{
    const PathOptions *options = line->options;
    const WirePathList *list = find_paths(input, line->world, options);
    FILE *file = trajectory_takes_stdout(picture) ? stderr : stdout;
    if (!list || !print_paths(list, options->from.count > 0, line->json, file))
        return false;
    if (!options->output.plot)
        return true;
    trace_paths(picture, list, options);
    return draw_paths(picture, input, line->world, list);
}

static bool command_path(Daemon *daemon, const CommandLine *line)
{
    const PathOptions *options = line->options;
    if (options->from.count != options->to.count || options->from.count > 1)
        return fail("path takes one --from and one --to, or neither");
    if ((line->arguments.count > 0) == (line->world != NULL))
        return fail("path takes a SCENARIO or --world; see `throng path --help`");
    if (line->world && options->from.count == 0)
        return fail("path takes --from and --to with --world");
    Trajectory picture;
    WorldInput input = {0};
    bool ok = trajectory_open(&picture, &options->output, line, THRONG_EXACT) &&
              world_input_read(&input, daemon, &options->world, argument(line, 0)) &&
              find_and_show(&picture, &input, line);
    world_input_free(&input);
    return trajectory_close(&picture) && ok;
}

DEFINE_COMMAND(
    path, "[SCENARIO]", "Find shortest paths among a scenario's obstacles", NEED_TO_COMPUTE,
    OPTIONS(PathOptions, FLAGS),
    .notes = "Without --from and --to it finds each agent's path to its first goal, which for a\n"
             "MovingAI .scen answers the file's queries.\n\n"
             "  throng path arena.map --from 3.5,4.5 --to 40.5,30.5 --radius 0.3 --plot path.png");

/* throng path */
#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/formats/table.h"
#include "cli/formats/trajectory.h"
#include "cli/input.h"
#include "cli/pictures/plot.h"
#include "cli/report.h"

typedef Throng__V1__Path Path;
typedef Throng__V1__PathList PathList;

static const PathList *find_paths(WorldInput *input, const Options *options)
{
    ThrongVec2 ends[2];
    Throng__V1__FindPaths body = THRONG__V1__FIND_PATHS__INIT;
    body.seed = input->def.seed;
    body.world = wire_text(options->world);
    body.radius = options->radius;
    if (options->from.count > 0) {
        ends[0] = options->from.items[0];
        ends[1] = options->to.items[0];
        body.queries = (float *)ends;
        body.n_queries = 4;
    }
    const Throng__V1__Reply *reply;
    do {
        Throng__V1__ScenarioSource source = wire_scenario(&input->def);
        body.scenario = options->world ? NULL : &source;
        Throng__V1__Request request = WIRE_REQUEST(FIND_PATHS, find_paths, &body);
        reply = wire_call(input->daemon->client, &request, THRONG__V1__REPLY__BODY_PATHS,
                          &input->daemon->error);
    } while (!reply && world_input_recover(input));
    return reply ? reply->paths : NULL;
}

static json_t *path_json(const Path *path)
{
    if (*path->error)
        return json_pack("{sbso}", "reaches", false, "error", json_text(path->error));
    json_t *object = json_object(), *points = json_array();
    json_put(object, "reaches", json_boolean(path->reaches));
    json_put(object, "length", json_figure(path->length));
    if (path->reference_length > 0)
        json_put(object, "reference_length", json_figure(path->reference_length));
    for (size_t i = 0; i + 1 < path->n_points; i += 2)
        json_array_append_new(points, json_pack("[oo]", json_figure(path->points[i]),
                                                json_figure(path->points[i + 1])));
    json_put(object, "points", points);
    return object;
}

static bool print_json(const PathList *list)
{
    json_t *object = json_object(), *paths = json_array();
    for (size_t i = 0; i < list->n_paths; i++)
        json_array_append_new(paths, path_json(list->paths[i]));
    json_put(object, "paths", paths);
    json_put(object, "prepare_seconds", json_figure(list->prepare_seconds));
    json_put(object, "query_seconds", json_figure(list->query_seconds));
    return json_print(object);
}

static void print_points(const Path *path, FILE *file)
{
    fprintf(file, "%.3f m\n", path->length);
    for (size_t i = 0; i + 1 < path->n_points; i += 2)
        fprintf(file, "%.3f,%.3f\n", path->points[i], path->points[i + 1]);
}

static void print_lengths(const PathList *list, FILE *file)
{
    Table table = table_new("rrrrl", "AGENT\tLENGTH\tREFERENCE\tPOINTS\t");
    for (size_t i = 0; i < list->n_paths; i++) {
        const Path *path = list->paths[i];
        table_cell(&table, "%zu", i);
        table_cell(&table, *path->error ? "-" : "%.3f", path->length);
        table_cell(&table, path->reference_length > 0 ? "%.3f" : "-", path->reference_length);
        table_cell(&table, "%zu", path->n_points / 2);
        table_cell(&table, "%s",
                   *path->error || path->reaches ? path->error : "ends short of its goal");
    }
    table_print(&table, file);
    table_free(&table);
    fprintf(file, "%zu path%s in %.3g s, after %.3g s to prepare the map\n", list->n_paths,
            plural(list->n_paths), list->query_seconds, list->prepare_seconds);
}

static bool print_paths(const PathList *list, const Options *options, FILE *file)
{
    bool asked = options->from.count > 0;
    if (list->n_paths == 0)
        return fail("the scenario has no agents; give --from and --to");
    if (asked && *list->paths[0]->error)
        return fail("%s", list->paths[0]->error);
    if (asked && !list->paths[0]->reaches)
        warning("the goal is unreachable, so the path ends as near to it as it can");
    if (options->json)
        return print_json(list);
    if (asked)
        print_points(list->paths[0], file);
    else
        print_lengths(list, file);
    return true;
}

static void trace_paths(Trajectory *picture, const PathList *list, const Options *options)
{
    for (size_t i = 0; i < list->n_paths; i++) {
        const Path *path = list->paths[i];
        const ThrongVec2 *points = (const ThrongVec2 *)path->points;
        size_t count = path->n_points / 2;
        for (size_t k = 0; k < count; k++)
            tracks_add(&picture->tracks, i, points[k], options->radius);
        if (options->to.count > 0)
            scene_set_goal(&picture->scene, i, options->to.items[0]);
        else if (path->reaches && count > 0)
            scene_set_goal(&picture->scene, i, points[count - 1]);
    }
}

static const ThrongWorld *find_world(Daemon *daemon, const char *name)
{
    const ThrongWorld *world = throng_get_world(daemon->client, name, &daemon->error);
    return daemon_check(daemon, world) ? world : NULL;
}

/* Obstacles are read from a world, so for a scenario this makes one that never moves. */
static bool draw_paths(Trajectory *picture, WorldInput *input, const PathList *list,
                       const Options *options)
{
    trace_paths(picture, list, options);
    char *caption = list->n_paths == 1
                        ? format_text("the shortest path, %.2f m", list->paths[0]->length)
                        : format_text("%zu shortest paths", list->n_paths);
    input->def.paused = input->def.transient = true;
    input->def.archived = false;
    const ThrongWorld *world =
        options->world ? find_world(input->daemon, options->world) : world_input_create(input);
    char *name = world ? format_text("%s", world->name) : NULL;
    picture->scene.name = world ? format_text("%s", world->scenario) : NULL;
    bool ok = world &&
              subject_read_obstacles(input->daemon, (Subject){.world = name}, &picture->scene) &&
              plot_write(&picture->plot, &picture->scene, &picture->tracks, caption);
    free(name);
    free(caption);
    return ok;
}

static bool answer(Trajectory *picture, WorldInput *input, const Options *options)
{
    const PathList *list = find_paths(input, options);
    return list && print_paths(list, options, trajectory_takes_stdout(picture) ? stderr : stdout) &&
           (!options->plot || draw_paths(picture, input, list, options));
}

bool command_path(Daemon *daemon, const Options *options)
{
    if (options->from.count != options->to.count || options->from.count > 1)
        return fail("path takes one --from and one --to, or neither");
    if ((options->arguments.count > 0) == (options->world != NULL))
        return fail("path takes a SCENARIO or --world; see `throng path --help`");
    if (options->world && options->from.count == 0)
        return fail("path takes --from and --to with --world");
    Trajectory picture;
    WorldInput input = {0};
    bool ok = trajectory_open(&picture, options, THRONG_EXACT) &&
              world_input_read(&input, daemon, options,
                               options->world ? NULL : options->arguments.items[0]) &&
              answer(&picture, &input, options);
    world_input_free(&input);
    return trajectory_close(&picture) && ok;
}

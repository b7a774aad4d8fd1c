/* What archiving a batch run costs in time and bytes, and what the chunks' index saves a query. */
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "measure.h"
#include "storage/archive.h"
#include "world/world.h"

static const char *const DEFAULT_SCENARIOS[] = {"random", "town-10000", NULL};

typedef struct Query {
    const char *name, *condition;
} Query;

/* The first is the one that the others are compared with. The square is around where an agent is,
 * a quarter into the run, so it is never empty. */
static const Query QUERIES[] = {
    {"full scan", "1"},
    {"one agent's path", "agent = :agent"},
    {"a 20 m square for 10 s", "time BETWEEN :time AND :time + 10"
                               " AND x BETWEEN :x - 10 AND :x + 10"
                               " AND y BETWEEN :y - 10 AND :y + 10"},
};

typedef struct Bench {
    int frames, repeats, threads;
    char path[PATH_MAX];
    Error error;
} Bench;

typedef struct Cost {
    double wall_seconds;
    double other_cpu_seconds; /* of all threads, but for this one's steps */
    double agent_frames;
} Cost;

static void require(const Bench *bench, bool done)
{
    if (!done)
        bench_fail("%s", bench->error.message);
}

static Archive *open_archive(Bench *bench)
{
    Archive *archive = archive_open(bench->path, ARCHIVE_GUEST, &bench->error);
    require(bench, archive);
    return archive;
}

static Recording *start_recording(Bench *bench, Archive *archive)
{
    RunDef def = {.frame_seconds = world_def_default().frame_seconds};
    Recording *recording = archive_record(archive, &def, &(RunInputs){0}, &bench->error);
    require(bench, recording);
    return recording;
}

/* Every event is stored as the longest-named kind: only its cost matters here. */
static void record_frame(Bench *bench, Recording *recording, Frame frame)
{
    RunFrame stored = {frame.number, frame.count, frame.id, frame.position, frame.velocity};
    require(bench, recording_frame(recording, &stored, &bench->error));
    for (size_t i = 0; i < frame.event_count; i++) {
        const Event *event = &frame.events[i];
        RunEvent row = {frame.number, RUN_EVENT_WALL_COLLISION, event->agent, 0, event->position};
        recording_events(recording, &row, 1);
    }
}

static void finish_recording(Bench *bench, Recording *recording, const World *world)
{
    float frame_seconds = world_def_default().frame_seconds;
    RunResult result = {.status = RUN_FINISHED,
                        .frames = world_frame(world).number,
                        .agents = world_stats(world).agents};
    for (AgentId id = 0; id < result.agents; id++) {
        AgentReport report = world_agent(world, id);
        RunAgent row = {.id = id,
                        .radius = report.params.radius,
                        .spawn_frame = report.spawn_frame,
                        .arrival_frame = report.arrival_frame,
                        .time = (double)report.tally.frames * frame_seconds,
                        .energy = report.tally.energy,
                        .effort = tally_effort(&report.tally, frame_seconds)};
        recording_agents(recording, &row, 1);
    }
    require(bench, recording_finish(recording, &result, &bench->error));
}

/* From opening a new archive, if there is to be one, to closing it. */
static Cost step_world(Bench *bench, World *world, bool archived)
{
    Cost cost = {-clock_seconds(), -cpu_seconds(), 0};
    Archive *archive = archived ? open_archive(bench) : NULL;
    Recording *recording = archived ? start_recording(bench, archive) : NULL;
    for (int steps = 0;; steps++) {
        Frame frame = world_frame(world);
        cost.agent_frames += (double)frame.count;
        if (archived)
            record_frame(bench, recording, frame);
        if (steps == bench->frames || world_stats(world).busy == 0)
            break;
        double before = thread_cpu_seconds();
        world_step(world);
        cost.other_cpu_seconds -= thread_cpu_seconds() - before;
    }
    if (archived)
        finish_recording(bench, recording, world);
    archive_close(archive);
    cost.wall_seconds += clock_seconds();
    cost.other_cpu_seconds += cpu_seconds();
    return cost;
}

static Cost run_world(Bench *bench, const Scenario *scenario, bool archived)
{
    WorldDef def = world_def_default();
    def.scenario = scenario;
    def.jobs = jobs_create(bench->threads);
    World *world = world_create(&def, &bench->error);
    require(bench, world);
    unlink(bench->path);
    Cost cost = step_world(bench, world, archived);
    world_destroy(world);
    jobs_destroy(def.jobs);
    return cost;
}

static void print_figure(const char *name, const Figure *figure, int decimals)
{
    printf("  %-44s %s\n", name, figure_text(figure, decimals).text);
}

/* Leaves the run in the archive, and returns its agent-frames. */
static double measure_writing(Bench *bench, const Scenario *scenario)
{
    Figure step = {0}, slowdown = {0}, added_cpu = {0};
    double agent_frames = 0;
    for (int repeat = 0; repeat < bench->repeats; repeat++) {
        Cost bare = run_world(bench, scenario, false), kept = run_world(bench, scenario, true);
        agent_frames = kept.agent_frames;
        figure_add(&step, 1e9 * bare.wall_seconds / agent_frames);
        figure_add(&slowdown, 100 * (kept.wall_seconds / bare.wall_seconds - 1));
        if (bench->threads == 1)
            figure_add(&added_cpu, 1e9 * kept.other_cpu_seconds / agent_frames);
    }
    struct stat file;
    if (stat(bench->path, &file) != 0)
        bench_fail("the archive has gone");
    printf("  %-44s %.0f\n", "agent-frames", agent_frames);
    printf("  %-44s %.2f\n", "bytes an agent-frame, whole file",
           (double)file.st_size / agent_frames);
    print_figure("ns an agent-frame, without the archive", &step, 0);
    print_figure("CPU ns an agent-frame spent archiving", &added_cpu, 1);
    print_figure("% by which it slows the run", &slowdown, 1);
    return agent_frames;
}

static sqlite3_stmt *prepare(sqlite3 *db, const char *text)
{
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(db, text, -1, &statement, NULL) != SQLITE_OK)
        bench_fail("%s", sqlite3_errmsg(db));
    return statement;
}

static void step_to_row(sqlite3_stmt *statement)
{
    if (sqlite3_step(statement) != SQLITE_ROW)
        bench_fail("%s: %s", sqlite3_sql(statement), sqlite3_errmsg(sqlite3_db_handle(statement)));
}

/* The columns of `subject` are named for the parameters. */
static double time_query(sqlite3_stmt *subject, const Query *query, double *rows)
{
    double start = clock_seconds();
    char *text = sqlite3_mprintf("SELECT count(*), sum(x) FROM positions WHERE run = 1 AND %s",
                                 query->condition);
    sqlite3_stmt *statement = prepare(sqlite3_db_handle(subject), text);
    for (int i = 0; i < sqlite3_column_count(subject); i++) {
        int place = sqlite3_bind_parameter_index(statement, sqlite3_column_name(subject, i));
        sqlite3_bind_value(statement, place, sqlite3_column_value(subject, i));
    }
    step_to_row(statement);
    *rows = sqlite3_column_double(statement, 0);
    sqlite3_finalize(statement);
    sqlite3_free(text);
    return clock_seconds() - start;
}

static void measure_queries(Bench *bench, Archive *archive, double agent_frames)
{
    sqlite3 *db = archive_connect(archive, &bench->error);
    require(bench, db);
    sqlite3_stmt *subject =
        prepare(db, "SELECT agent AS ':agent', time AS ':time', x AS ':x', y AS ':y' FROM positions"
                    " WHERE frame = (SELECT frames / 4 FROM runs) ORDER BY agent LIMIT 1");
    step_to_row(subject);

    Figure milliseconds[COUNT_OF(QUERIES)] = {0};
    double rows[COUNT_OF(QUERIES)] = {0};
    for (int repeat = 0; repeat < bench->repeats; repeat++) {
        for (size_t i = 0; i < COUNT_OF(QUERIES); i++)
            figure_add(&milliseconds[i], 1e3 * time_query(subject, &QUERIES[i], &rows[i]));
    }
    if (rows[0] != agent_frames)
        bench_fail("%.0f agent-frames were recorded, but %.0f came back", agent_frames, rows[0]);
    for (size_t i = 0; i < COUNT_OF(QUERIES); i++)
        printf("  ms for %-37s %s: %.0f rows, %.0f times the full scan's speed\n", QUERIES[i].name,
               figure_text(&milliseconds[i], 1).text, rows[i],
               figure_median(&milliseconds[0]) / figure_median(&milliseconds[i]));
    sqlite3_finalize(subject);
    sqlite3_close(db);
}

static void measure_export(Bench *bench, Archive *archive, double agent_frames)
{
    SampleQuery query = sample_query_default(1);
    SampleList page;
    peak_memory_reset();
    double start = clock_seconds();
    do {
        Arena arena = {0};
        require(bench, archive_samples(archive, &query, &arena, &page, &bench->error));
        arena_free(&arena);
    } while (page.count == query.limit);
    printf("  %-44s %.0f, in %.0f MB\n", "ns an agent-frame to read it all in order",
           1e9 * (clock_seconds() - start) / agent_frames, peak_memory_bytes() / 1e6);
}

static void run_case(Bench *bench, const char *name)
{
    Scenario scenario = bench_load_scenario(name, world_def_default().seed);
    printf("\n%s: %zu agents, at most %d frames, %d repeats\n", scenario.name,
           scenario.agents.count, bench->frames, bench->repeats);
    double agent_frames = measure_writing(bench, &scenario);
    Archive *archive = open_archive(bench);
    measure_queries(bench, archive, agent_frames);
    measure_export(bench, archive, agent_frames);
    archive_close(archive);
    scenario_free(&scenario);
}

static void measure_tiny_run(Bench *bench)
{
    Scenario scenario = bench_load_scenario("open-2", world_def_default().seed);
    Figure milliseconds = {0};
    for (int repeat = 0; repeat < bench->repeats; repeat++)
        figure_add(&milliseconds, 1e3 * run_world(bench, &scenario, true).wall_seconds);
    printf("\n");
    print_figure("ms for two agents into a new archive", &milliseconds, 1);
    scenario_free(&scenario);
}

int main(int argc, const char **argv)
{
    static Bench bench = {.frames = 6000, .repeats = 3, .threads = 1};
    static const struct poptOption table[] = {
        {"frames", 0, POPT_ARG_INT, &bench.frames, 0, "the most frames of a run (6000)", "N"},
        {"repeats", 0, POPT_ARG_INT, &bench.repeats, 0, "of each measurement (3)", "N"},
        {"threads", 0, POPT_ARG_INT, &bench.threads, 0, "that step the world (1)", "N"},
        POPT_AUTOHELP POPT_TABLEEND};
    poptContext context = bench_parse(argc, argv, table, "[SCENARIO]...");
    bench_require_range("--frames", bench.frames, 1, INT32_MAX);
    bench_require_range("--repeats", bench.repeats, 1, REPEAT_LIMIT);
    bench_require_range("--threads", bench.threads, 1, 256);

    const char *folder = getenv("TMPDIR");
    snprintf(bench.path, sizeof bench.path, "%s/throng-bench-XXXXXX", folder ? folder : "/tmp");
    int file = mkstemp(bench.path);
    if (file < 0)
        bench_fail("cannot create %s", bench.path);
    close(file);

    bench_print_machine();
    const char *const *names = poptPeekArg(context) ? poptGetArgs(context) : DEFAULT_SCENARIOS;
    for (; *names; names++)
        run_case(&bench, *names);
    measure_tiny_run(&bench);
    unlink(bench.path);
    poptFreeContext(context);
    return 0;
}

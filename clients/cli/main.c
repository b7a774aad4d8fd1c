/* throng: the command line. It is only a client; a throngd does the work. */
#include <errno.h>
#include <signal.h>

#include "cli/commands.h"
#include "cli/interrupt.h"
#include "cli/report.h"
#include "cli/suggest.h"

enum {
    EXIT_USAGE = 2
};

typedef struct Command {
    bool (*run)(Daemon *daemon, const Options *options);
    Need need;
    Usage usage;
} Command;

#define SCENARIO_FLAGS " seed map cell turn mirror"
#define DAEMON_FLAGS   " server token-file ca db"

static const Command COMMANDS[] = {
    {command_run,
     NEED_TO_STORE,
     {.name = "run",
      .arguments = "SCENARIO",
      .summary = "Run a scenario to its end, as fast as it goes",
      .flags = "json metrics per-agent csv rec plot frames:run steering model set settings guard "
               "detail:run "
               "view" SCENARIO_FLAGS " threads no-archive" DAEMON_FLAGS,
      .notes = "SCENARIO is a file, - for standard input, or a name from `throng scenarios`.\n"
               "The run is stored in ./throng.db (or $THRONG_DB) unless a flag says otherwise.\n"
               "Ctrl-C stops it and keeps what has been computed.\n\n"
               "  throng run urban --plot urban.png"}},
    {command_scenarios,
     NEED_TO_COMPUTE,
     {.name = "scenarios",
      .arguments = "",
      .summary = "List the built-in scenarios",
      .flags = "json" DAEMON_FLAGS}},
    {command_bench,
     NEED_TO_COMPUTE,
     {.name = "bench",
      .arguments = "[DIR]",
      .summary = "Run and score the built-in suite, or a folder of cases",
      .flags = "json only steering:bench model set:bench guard frames:run seed turn mirror "
               "threads" DAEMON_FLAGS,
      .notes = "Each case runs once for every combination of the values between commas.\n\n"
               "  throng bench --only small --set steer.schedule=static,adaptive"}},
    {command_score,
     NEED_TO_COMPUTE,
     {.name = "score",
      .arguments = "[FILE]",
      .summary = "Judge a .rec or CSV from any simulator",
      .flags =
          "json per-agent run scenario" SCENARIO_FLAGS " radius:score frame-seconds" DAEMON_FLAGS,
      .notes =
          "A CSV has the columns frame (or time), id, x and y. It holds no obstacles or goals,\n"
          "so give its --scenario.\n\n"
          "  throng score walk.csv --scenario hall.xml"}},
    {command_path,
     NEED_TO_COMPUTE,
     {.name = "path",
      .arguments = "[SCENARIO]",
      .summary = "Find shortest paths among a scenario's obstacles",
      .flags = "json plot world from to:path radius:path" SCENARIO_FLAGS DAEMON_FLAGS,
      .notes =
          "Without --from and --to it finds each agent's path to its first goal, which for a\n"
          "MovingAI .scen answers the file's queries.\n\n"
          "  throng path arena.map --from 3.5,4.5 --to 40.5,30.5 --radius 0.3 --plot path.png"}},
    {command_inspect,
     NEED_TO_COMPUTE,
     {.name = "inspect",
      .arguments = "[SCENARIO]",
      .summary = "Show why an agent moves as it does",
      .flags = "agent frame world plot:inspect json steering model set guard" SCENARIO_FLAGS
               " threads" DAEMON_FLAGS,
      .notes = "It draws a fields agent's fields, and a hybrid agent's path, threats and feelers.\n"
               "Looking changes nothing in a world.\n\n"
               "  throng inspect crossing-1 --steering fields --frame 60 --plot why.png\n"
               "  throng inspect --world plaza --agent 12 --plot why.svg"}},
    {command_calibrate,
     NEED_TO_COMPUTE,
     {.name = "calibrate",
      .arguments = "SCENARIO",
      .summary = "Fit the delays of unseen agents to a scenario",
      .flags =
          "out:calibrate json steering model set settings guard frames:calibrate" SCENARIO_FLAGS
              DAEMON_FLAGS,
      .notes =
          "It runs the scenario at full detail, and prints the settings with which the proxy's\n"
          "travel times match best.\n\n"
          "  throng calibrate station.json --out station.txt\n"
          "  throng create station station.json --settings station.txt"}},
    {command_create,
     NEED_HOSTED_WORLDS,
     {.name = "create",
      .arguments = "WORLD SCENARIO",
      .summary = "Host a real-time world in a running daemon",
      .flags = "json paused lockstep steering model set settings guard detail:create" SCENARIO_FLAGS
               " threads no-archive" DAEMON_FLAGS,
      .notes = "SCENARIO is a file, - for standard input, or a name from `throng scenarios`.\n\n"
               "  throngd &\n"
               "  throng create plaza demo"}},
    {command_fork,
     NEED_HOSTED_WORLDS,
     {.name = "fork",
      .arguments = "RUN WORLD",
      .summary = "Host a world that goes on from a frame of a stored run",
      .flags = "json frame:fork paused lockstep" DAEMON_FLAGS,
      .notes = "  throng fork 12 what-if --frame 400 --paused"}},
    {command_watch,
     NEED_HOSTED_WORLDS,
     {.name = "watch",
      .arguments = "WORLD",
      .summary = "Follow the agents in a view of a hosted world",
      .flags = "view follow frames:watch every precision afar density csv" DAEMON_FLAGS,
      .notes = "Without --view it shows every agent. That, --afar and --density take none out of\n"
               "the proxy.\n\n"
               "  throng watch plaza --view=-10,-10,10,10 --frames 100 --csv -"}},
    {command_order,
     NEED_HOSTED_WORLDS,
     {.name = "order",
      .arguments = "WORLD",
      .summary = "Send agents somewhere, or stop them",
      .flags = "agents to speed queue spread stop json" DAEMON_FLAGS,
      .notes = "  throng order plaza --agents 0-9 --to=-5,12 --spread"}},
    {command_assign,
     NEED_HOSTED_WORLDS,
     {.name = "assign",
      .arguments = "WORLD [PLAYER]",
      .summary = "Give agents to a player, or take them back",
      .flags = "agents json" DAEMON_FLAGS,
      .notes = "PLAYER is the name of a token. Without it the agents belong to no one.\n\n"
               "  throng assign plaza ada --agents 0-9"}},
    {command_token,
     NEED_HOSTED_WORLDS,
     {.name = "token",
      .arguments = "ACTION [NAME]",
      .summary = "Create, list or revoke access tokens",
      .flags = "role world:token view-size sight spawn json" DAEMON_FLAGS,
      .notes =
          "A new token is printed once; only its hash is kept. With --db it works on an archive,\n"
          "whether or not a daemon is using that.\n\n"
          "  throng token create root --role admin --db throng.db\n"
          "  throng token create ada --role player --world plaza --sight 30\n"
          "  throng token list\n"
          "  throng token revoke ada"}},
    {command_status,
     NEED_HOSTED_WORLDS,
     {.name = "status",
      .arguments = "",
      .summary = "Show how a daemon and its worlds are doing",
      .flags = "json" DAEMON_FLAGS}},
    {command_worlds,
     NEED_HOSTED_WORLDS,
     {.name = "worlds",
      .arguments = "",
      .summary = "List the hosted worlds",
      .flags = "json" DAEMON_FLAGS}},
    {command_pause,
     NEED_HOSTED_WORLDS,
     {.name = "pause",
      .arguments = "WORLD",
      .summary = "Hold a world still",
      .flags = "json" DAEMON_FLAGS}},
    {command_resume,
     NEED_HOSTED_WORLDS,
     {.name = "resume",
      .arguments = "WORLD",
      .summary = "Let a paused world go on",
      .flags = "json" DAEMON_FLAGS}},
    {command_step,
     NEED_HOSTED_WORLDS,
     {.name = "step",
      .arguments = "WORLD",
      .summary = "Advance a paused or lockstep world",
      .flags = "frames:step json" DAEMON_FLAGS}},
    {command_close,
     NEED_HOSTED_WORLDS,
     {.name = "close",
      .arguments = "WORLD",
      .summary = "End a world, keeping its run in the archive",
      .flags = "json" DAEMON_FLAGS}},
    {command_submit,
     NEED_TO_STORE,
     {.name = "submit",
      .arguments = "SCENARIO...",
      .summary = "Queue a sweep of jobs, and return at once",
      .flags =
          "json seeds steering:bench model set:bench settings guard frames:submit map cell turn "
          "mirror name:submit results-only jobs" DAEMON_FLAGS,
      .notes = "There is a job for each scenario, seed and combination of the values between\n"
               "commas. Without a server, a daemon in the background runs them and then exits.\n\n"
               "  throng submit crowded-door --steering hybrid,fields --seeds 1-20\n"
               "  throng wait"}},
    {command_jobs,
     NEED_STORED_RUNS,
     {.name = "jobs",
      .arguments = "[SWEEP]",
      .summary = "List the sweeps, or the jobs of one",
      .flags = "json" DAEMON_FLAGS}},
    {command_wait,
     NEED_STORED_RUNS,
     {.name = "wait",
      .arguments = "[SWEEP]",
      .summary = "Follow a sweep to its end, then print its results",
      .flags = "json jobs" DAEMON_FLAGS,
      .notes =
          "SWEEP is the latest by default. Ctrl-C leaves its jobs running. The exit status is\n"
          "1 if any failed or were cancelled."}},
    {command_results,
     NEED_STORED_RUNS,
     {.name = "results",
      .arguments = "[SWEEP]",
      .summary = "Print a sweep's means and confidence intervals",
      .flags = "json" DAEMON_FLAGS,
      .notes =
          "SWEEP is the latest by default. The intervals are 95%, over the seeds that are done."}},
    {command_cancel,
     NEED_STORED_RUNS,
     {.name = "cancel",
      .arguments = "SWEEP",
      .summary = "Stop a sweep, keeping the jobs that are done",
      .flags = "json" DAEMON_FLAGS}},
    {command_runs,
     NEED_STORED_RUNS,
     {.name = "runs",
      .arguments = "",
      .summary = "List the stored runs",
      .flags = "json" DAEMON_FLAGS}},
    {command_show,
     NEED_STORED_RUNS,
     {.name = "show",
      .arguments = "RUN",
      .summary = "Describe a stored run",
      .flags = "json" DAEMON_FLAGS}},
    {command_compare,
     NEED_STORED_RUNS,
     {.name = "compare",
      .arguments = "RUN RUN",
      .summary = "Set two stored runs side by side, and find where their paths part",
      .flags = "json start end proxy" DAEMON_FLAGS}},
    {command_query,
     NEED_STORED_RUNS,
     {.name = "query",
      .arguments = "SQL",
      .summary = "Ask the archive a question",
      .flags = "param text json csv:query timeout:query memory" DAEMON_FLAGS,
      .notes =
          "SQL is one SELECT, or - for standard input. The tables are runs, results, agents,\n"
          "events, orders, arrivals, collisions, metrics and positions.\n\n"
          "  throng query \"SELECT time, x, y FROM positions WHERE run = 1 AND agent = :a\" \\\n"
          "               --param a=7"}},
    {command_plot,
     NEED_STORED_RUNS,
     {.name = "plot",
      .arguments = "RUN FILE",
      .summary = "Draw a stored run's paths, density, flow, or speed against density",
      .flags = "kind line view cell:plot start end proxy json" DAEMON_FLAGS,
      .notes = "FILE ends in .png or .svg. --json prints the figures that are drawn.\n\n"
               "  throng plot 1 heat.png --kind density --start 10\n"
               "  throng plot 1 door.png --line 0,-2,0,2"}},
    {command_export,
     NEED_STORED_RUNS,
     {.name = "export",
      .arguments = "RUN",
      .summary = "Write or draw the trajectories of a stored run",
      .flags = "csv rec pedpy gif plot start end proxy view speed:gif" DAEMON_FLAGS,
      .notes = "RUN is a number from `throng runs`. Positions are stored to 1 mm."}},
    {command_import,
     NEED_TO_STORE,
     {.name = "import",
      .arguments = "FILE",
      .summary = "Store a .rec or CSV from any simulator as a run",
      .flags =
          "json name:import scenario" SCENARIO_FLAGS " radius:score frame-seconds" DAEMON_FLAGS,
      .notes = "FILE is read as by `throng score`."}},
    {command_play,
     NEED_HOSTED_WORLDS,
     {.name = "play",
      .arguments = "RUN [WORLD]",
      .summary = "Play a stored run as a world that clients can watch",
      .flags = "frame:play speed:play paused:play json" DAEMON_FLAGS,
      .notes = "It pauses at either end. `throng seek`, pause, resume and close control it."}},
    {command_seek,
     NEED_HOSTED_WORLDS,
     {.name = "seek",
      .arguments = "WORLD",
      .summary = "Move a playback to another frame, or change its speed",
      .flags = "frame:play speed:play json" DAEMON_FLAGS}},
    {command_delete,
     NEED_STORED_RUNS,
     {.name = "delete",
      .arguments = "[RUN...]",
      .summary = "Delete stored runs or sweeps",
      .flags = "keep sweep json" DAEMON_FLAGS}},
    {command_backup,
     NEED_STORED_RUNS,
     {.name = "backup",
      .arguments = "FILE",
      .summary = "Copy the archive, even while it is being written",
      .flags = "json" DAEMON_FLAGS}},
    {command_replay,
     NEED_STORED_RUNS,
     {.name = "replay",
      .arguments = "RUN",
      .summary = "Compute a stored run again and compare the checksums",
      .flags = "threads json" DAEMON_FLAGS,
      .notes = "RUN is a number from `throng runs`. The exit status is 1 if they differ."}},
};

static void print_overview(FILE *file)
{
    fputs("Usage: throng COMMAND [ARGUMENTS] [FLAGS]\n\nSimulates crowds of walking agents.\n\n",
          file);
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        const Usage *usage = &COMMANDS[i].usage;
        fprintf(file, "  %s %-*s %s\n", usage->name, 22 - (int)strlen(usage->name),
                usage->arguments, usage->summary);
    }
    fputs("\nCommands about hosted worlds talk to the throngd at " PROTOCOL_ADDRESS
          ", and the others\n"
          "start a private one. --server or $THRONG_SERVER names another for either kind.\n\n"
          "`throng COMMAND --help` tells more. Try `throng run urban --plot urban.png`.\n",
          file);
}

static const Command *find_command(const char *name)
{
    Suggestion suggestion = {.word = name};
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        if (strcmp(COMMANDS[i].usage.name, name) == 0)
            return &COMMANDS[i];
        suggestion_consider(&suggestion, COMMANDS[i].usage.name);
    }
    if (name[0] == '-')
        fail("the command comes first, before %s; see `throng --help`", name);
    else if (suggestion.nearest)
        fail("there is no command \"%s\"; did you mean \"%s\"?", name, suggestion.nearest);
    else
        fail("there is no command \"%s\"; see `throng --help`", name);
    return NULL;
}

static int print_help(const char *topic)
{
    const Command *command = topic ? find_command(topic) : NULL;
    if (command)
        options_print_help(&command->usage);
    else if (!topic)
        print_overview(stdout);
    return command || !topic ? EXIT_SUCCESS : EXIT_USAGE;
}

/* In a cluster, a command about a world goes to the daemon that hosts it. */
static const char *world_to_follow(const Command *command, const Options *options)
{
    return strcmp(command->usage.arguments, "WORLD") == 0 ? options->arguments.items[0]
                                                          : options->world;
}

static bool carry_out(const Command *command, const Options *options)
{
    Daemon daemon;
    Need need = options->run.given ? NEED_STORED_RUNS
                : options->world   ? NEED_HOSTED_WORLDS
                                   : command->need;
    if (!daemon_open(&daemon, options, need, world_to_follow(command, options)))
        return false;
    bool done = command->run(&daemon, options);
    return daemon_close(&daemon) && done;
}

static int dispatch(int argc, const char **argv)
{
    const char *name = argv[0];
    if (strcmp(name, "help") == 0 || strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0)
        return print_help(argv[1]);
    if (strcmp(name, "--version") == 0) {
        printf("throng %s\n", throng_version());
        return EXIT_SUCCESS;
    }
    const Command *command = find_command(name);
    if (!command)
        return EXIT_USAGE;

    Options options;
    Parsed parsed = options_parse(&options, &command->usage, argc, argv);
    bool failed = parsed == PARSED_OK && !carry_out(command, &options);
    options_free(&options);
    return parsed == PARSED_BAD ? EXIT_USAGE : failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, const char **argv)
{
    signal(SIGPIPE, SIG_DFL); /* a closed pipe ends the command quietly, whatever it inherited */
    setvbuf(stderr, NULL, _IOLBF, 0);
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    int status = dispatch(argc - 1, argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fail("cannot write standard output: %s", strerror(errno));
        status = EXIT_FAILURE;
    }
    interrupt_honour();
    return status;
}

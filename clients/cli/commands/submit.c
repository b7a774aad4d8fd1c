/* throng submit: queues a job for each scenario, seed and variant of the steering. */
#include <inttypes.h>

#include "cli/command_line.h"
#include "cli/sweep.h"
#include "cli/world_input.h"

enum {
    SEED_LIMIT = 100000 /* the most jobs that a sweep can have */
};

typedef struct SubmitOptions {
    const char *seeds, *name;
    bool results_only;
    WorldOptions world;
} SubmitOptions;

static const Flag FLAGS[] = {
    {"--json", COMMON},
    {"--seeds", "SEEDS", "such as 1-20,35 (1)", FIELD(SubmitOptions, seeds)},
    {"--steering", GROUP(VARIANT_FLAGS, SubmitOptions, world)},
    {"--model", GROUP(WORLD_FLAGS, SubmitOptions, world)},
    {"--set", GROUP(VARIANT_FLAGS, SubmitOptions, world)},
    {"--settings --guard", GROUP(WORLD_FLAGS, SubmitOptions, world)},
    {"--frames", "N", "stop each job after N frames (72000: an hour)",
     FIELD(SubmitOptions, world.frames), .least = 1},
    {"--map --cell --turn --mirror", GROUP(WORLD_FLAGS, SubmitOptions, world)},
    {"--name", "NAME", "of the sweep, and of its runs' world (sweep)", FIELD(SubmitOptions, name)},
    {"--results-only", NULL, "keep each job's results, but store no run",
     FIELD(SubmitOptions, results_only)},
    {"--jobs", COMMON},
    {0},
};

/* A request, and what it points to. */
typedef struct SweepRequest {
    Throng__V1__SubmitSweep request;
    WorldInput *inputs;
    TextList words; /* owns the texts that were cut out of flags */
} SweepRequest;

/* The distinct values between commas. The caller frees the array, and `words` owns the texts. */
static char **split(const char *text, TextList *words, size_t *count)
{
    TextList list = {0};
    for (bool has_more = true; has_more;) {
        text += strspn(text, " ");
        int span = (int)strcspn(text, ","), length = span;
        while (length > 0 && text[length - 1] == ' ')
            length--;
        char *word = format_text("%.*s", length, text);
        size_t known = 0;
        while (known < list.count && strcmp(list.items[known], word) != 0)
            known++;
        APPEND(words, word);
        if (known == list.count)
            APPEND(&list, word);
        has_more = text[span] == ',';
        text += span + has_more;
    }
    *count = list.count;
    return list.items;
}

static bool add_seeds(Throng__V1__SubmitSweep *request, char *range)
{
    uint64_t first, last;
    if (!parse_range("--seeds", range, INT64_MAX, &first, &last))
        return false;
    size_t count = request->n_seeds + (last - first) + 1;
    if (count > SEED_LIMIT)
        return fail("--seeds: the limit is %d jobs in a sweep", SEED_LIMIT);
    request->seeds = grow(request->seeds, request->n_seeds, count, sizeof *request->seeds);
    while (request->n_seeds < count)
        request->seeds[request->n_seeds++] = first++;
    return true;
}

static bool read_seeds(SweepRequest *submission, const char *text)
{
    size_t count = 0;
    char **ranges = text ? split(text, &submission->words, &count) : NULL;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_seeds(&submission->request, ranges[i]);
    free(ranges);
    return ok;
}

static void read_parameters(SweepRequest *submission, const TextList *settings)
{
    Throng__V1__SubmitSweep *request = &submission->request;
    request->parameters = messages_new(&throng__v1__swept_parameter__descriptor, settings->count);
    request->n_parameters = settings->count;
    for (size_t i = 0; i < settings->count; i++) {
        const char *given = settings->items[i], *equals = strchr(given, '=');
        Throng__V1__SweptParameter *parameter = request->parameters[i];
        parameter->name = format_text("%.*s", (int)(equals - given), given);
        APPEND(&submission->words, parameter->name);
        parameter->values = split(equals + 1, &submission->words, &parameter->n_values);
    }
}

static bool read_scenarios(SweepRequest *submission, Daemon *daemon, const TextList *scenarios,
                           WorldOptions options)
{
    Throng__V1__SubmitSweep *request = &submission->request;
    submission->inputs = NEW(WorldInput, scenarios->count);
    request->scenarios = NEW(Throng__V1__ScenarioSource *, scenarios->count);
    for (size_t i = 0; i < scenarios->count; i++) {
        request->scenarios[request->n_scenarios++] = &submission->inputs[i].source;
        if (!world_input_read(&submission->inputs[i], daemon, &options, scenarios->items[i]))
            return false;
        options.model = NULL; /* it is read once, with the first scenario */
    }
    const WorldInput *first = &submission->inputs[0];
    request->model = (ProtobufCBinaryData){first->model.size, first->model.data};
    request->model_name = wire_text(first->def.model_name);
    return true;
}

static bool read_options(SweepRequest *submission, const SubmitOptions *options)
{
    const WorldOptions *world = &options->world;
    Throng__V1__SubmitSweep *request = &submission->request;
    request->world = wire_text(options->name);
    request->guard_off = world->guard && strcmp(world->guard, "off") == 0;
    request->frame_limit = world->frames.value;
    request->results_only = options->results_only;
    if (world->steering)
        request->steerings = split(world->steering, &submission->words, &request->n_steerings);
    read_parameters(submission, &world->settings);
    return read_seeds(submission, options->seeds);
}

static void free_submission(SweepRequest *submission)
{
    Throng__V1__SubmitSweep *request = &submission->request;
    for (size_t i = 0; i < request->n_scenarios; i++)
        world_input_free(&submission->inputs[i]);
    for (size_t i = 0; i < request->n_parameters; i++)
        free(request->parameters[i]->values);
    free(request->scenarios);
    free(request->steerings);
    free(request->parameters);
    free(request->seeds);
    free(submission->inputs);
    text_list_free(&submission->words);
}

/* As world_input_recover, for the scenario whose number the daemon's error gives. */
static bool recover(SweepRequest *submission, const Daemon *daemon)
{
    static const char prefix[] = "scenario ";
    const char *message = daemon->error.message;
    bool is_about_one = strncmp(message, prefix, strlen(prefix)) == 0;
    size_t number = is_about_one ? strtoul(message + strlen(prefix), NULL, 10) : 0;
    if (number < 1 || number > submission->request.n_scenarios)
        return fail("%s", message);
    return world_input_recover(&submission->inputs[number - 1]);
}

static const WireSweep *send_sweep(SweepRequest *submission, Daemon *daemon)
{
    Throng__V1__Request request = WIRE_REQUEST(SUBMIT_SWEEP, submit_sweep, &submission->request);
    const WireReply *reply;
    do
        reply = wire_call(daemon->client, &request, REPLY_BODY(SWEEP), &daemon->error);
    while (!reply && recover(submission, daemon));
    return reply ? reply->sweep : NULL;
}

static bool command_submit(Daemon *daemon, const CommandLine *line)
{
    const SubmitOptions *options = line->options;
    SweepRequest submission = {.request = THRONG__V1__SUBMIT_SWEEP__INIT};
    bool ok = read_options(&submission, options) &&
              read_scenarios(&submission, daemon, &line->arguments, options->world);
    const WireSweep *sweep = ok ? send_sweep(&submission, daemon) : NULL;
    free_submission(&submission);
    if (!sweep)
        return false;
    for (size_t i = 0; i < sweep->n_warnings; i++)
        warning("%s", sweep->warnings[i]);
    if (line->json)
        json_print(sweep_json(sweep));
    else
        printf("sweep %" PRIu64 ": %u job%s queued; `throng wait %" PRIu64 "` follows it\n",
               sweep->sweep, sweep_jobs(sweep), plural(sweep_jobs(sweep)), sweep->sweep);
    pid_t process;
    return sweep_ensure_worker(daemon, sweep, &process);
}

DEFINE_COMMAND(
    submit, "SCENARIO...", "Queue a sweep of jobs, and return at once", NEED_TO_STORE,
    OPTIONS(SubmitOptions, FLAGS),
    .notes = "There is a job for each scenario, seed and combination of the values between\n"
             "commas. Without a server, a daemon in the background runs them and then exits.\n\n"
             "  throng submit crowded-door --steering hybrid,fields --seeds 1-20\n"
             "  throng wait");

/* throng submit */
#include <inttypes.h>

#include "cli/commands.h"
#include "cli/input.h"
#include "cli/report.h"
#include "cli/sweep.h"

enum {
    SEEDS_MOST = 100000 /* as many as a sweep has jobs */
};

/* A request, and what it points to. */
typedef struct Submission {
    Throng__V1__SubmitSweep request;
    WorldInput *inputs;
    Throng__V1__ScenarioSource *sources;
    Throng__V1__SweptParameter *parameters;
    Texts words;
} Submission;

/* A value given twice counts once. The caller frees the list, and `words` gets the texts. */
static char **split(const char *text, Texts *words, size_t *count)
{
    Texts list = {0};
    for (bool has_more = true; has_more;) {
        text += strspn(text, " ");
        int span = (int)strcspn(text, ","), length = span;
        while (length > 0 && text[length - 1] == ' ')
            length--;
        char *word = format_text("%.*s", length, text);
        size_t known = 0;
        while (known < list.count && strcmp(list.items[known], word) != 0)
            known++;
        texts_append(words, word);
        if (known == list.count)
            texts_append(&list, word);
        has_more = text[span] == ',';
        text += span + has_more;
    }
    *count = list.count;
    return (char **)list.items;
}

static bool add_seeds(Throng__V1__SubmitSweep *request, char *range)
{
    char *dash = *range ? strchr(range + 1, '-') : NULL;
    if (dash)
        *dash = '\0';
    uint64_t first, last;
    if (!parse_count("--seeds", range, 0, INT64_MAX, &first) ||
        !parse_count("--seeds", dash ? dash + 1 : range, first, INT64_MAX, &last))
        return false;
    size_t count = request->n_seeds + (last - first) + 1;
    if (count > SEEDS_MOST)
        return fail("--seeds: the limit is %d jobs in a sweep", SEEDS_MOST);
    request->seeds = grow(request->seeds, request->n_seeds, count, sizeof *request->seeds);
    while (request->n_seeds < count)
        request->seeds[request->n_seeds++] = first++;
    return true;
}

static bool read_seeds(Submission *submission, const char *text)
{
    size_t count = 0;
    char **ranges = text ? split(text, &submission->words, &count) : NULL;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_seeds(&submission->request, ranges[i]);
    free(ranges);
    return ok;
}

static void read_parameters(Submission *submission, const Texts *settings)
{
    Throng__V1__SubmitSweep *request = &submission->request;
    submission->parameters = NEW(Throng__V1__SweptParameter, settings->count);
    request->parameters = NEW(Throng__V1__SweptParameter *, settings->count);
    request->n_parameters = settings->count;
    for (size_t i = 0; i < settings->count; i++) {
        const char *given = settings->items[i], *equals = strchr(given, '=');
        Throng__V1__SweptParameter *parameter = request->parameters[i] = &submission->parameters[i];
        throng__v1__swept_parameter__init(parameter);
        parameter->name = format_text("%.*s", (int)(equals - given), given);
        texts_append(&submission->words, parameter->name);
        parameter->values = split(equals + 1, &submission->words, &parameter->n_values);
    }
}

static bool read_scenarios(Submission *submission, Daemon *daemon, const Options *options)
{
    Throng__V1__SubmitSweep *request = &submission->request;
    size_t count = options->arguments.count;
    submission->inputs = NEW(WorldInput, count);
    submission->sources = NEW(Throng__V1__ScenarioSource, count);
    request->scenarios = NEW(Throng__V1__ScenarioSource *, count);
    Options rest = *options;
    rest.model = NULL; /* it is read once, with the first */
    for (size_t i = 0; i < count; i++) {
        request->scenarios[request->n_scenarios++] = &submission->sources[i];
        if (!world_input_read(&submission->inputs[i], daemon, i == 0 ? options : &rest,
                              options->arguments.items[i]))
            return false;
    }
    const WorldInput *first = &submission->inputs[0];
    request->model = (ProtobufCBinaryData){first->model.size, first->model.data};
    request->model_name = wire_text(first->def.model_name);
    return true;
}

static bool prepare(Submission *submission, Daemon *daemon, const Options *options)
{
    Throng__V1__SubmitSweep *request = &submission->request;
    request->world = wire_text(options->sweep_name);
    request->guard_off = options->guard && strcmp(options->guard, "off") == 0;
    request->frame_limit = options->frames.value;
    request->results_only = options->results_only;
    if (options->steering)
        request->steerings = split(options->steering, &submission->words, &request->n_steerings);
    read_parameters(submission, &options->settings);
    return read_seeds(submission, options->seeds) && read_scenarios(submission, daemon, options);
}

static void free_submission(Submission *submission)
{
    Throng__V1__SubmitSweep *request = &submission->request;
    for (size_t i = 0; i < request->n_scenarios; i++)
        world_input_free(&submission->inputs[i]);
    for (size_t i = 0; i < request->n_parameters; i++)
        free(submission->parameters[i].values);
    void *arrays[] = {request->scenarios,    request->steerings, request->parameters,
                      request->seeds,        submission->inputs, submission->sources,
                      submission->parameters};
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
    texts_free(&submission->words);
}

/* The scenario that an error is about may only lack its map. */
static bool recover(Submission *submission, const Daemon *daemon)
{
    static const char prefix[] = "scenario ";
    const char *message = daemon->error.message;
    bool is_about_one = strncmp(message, prefix, strlen(prefix)) == 0;
    size_t number = is_about_one ? strtoul(message + strlen(prefix), NULL, 10) : 0;
    if (number < 1 || number > submission->request.n_scenarios)
        return fail("%s", message);
    return world_input_recover(&submission->inputs[number - 1]);
}

static const Sweep *send_sweep(Submission *submission, Daemon *daemon)
{
    Throng__V1__Request request = WIRE_REQUEST(SUBMIT_SWEEP, submit_sweep, &submission->request);
    const Throng__V1__Reply *reply;
    do {
        for (size_t i = 0; i < submission->request.n_scenarios; i++)
            submission->sources[i] = wire_scenario(&submission->inputs[i].def);
        reply = wire_call(daemon->client, &request, THRONG__V1__REPLY__BODY_SWEEP, &daemon->error);
    } while (!reply && recover(submission, daemon));
    return reply ? reply->sweep : NULL;
}

static bool announce(const Daemon *daemon, const Options *options, const Sweep *sweep)
{
    for (size_t i = 0; i < sweep->n_warnings; i++)
        warning("%s", sweep->warnings[i]);
    if (options->json)
        json_print(sweep_json(sweep));
    else
        printf("sweep %" PRIu64 ": %u job%s queued; `throng wait %" PRIu64 "` follows it\n",
               sweep->sweep, sweep_jobs(sweep), plural(sweep_jobs(sweep)), sweep->sweep);
    pid_t process;
    return sweep_attend(daemon, options, sweep, &process);
}

bool command_submit(Daemon *daemon, const Options *options)
{
    Submission submission = {.request = THRONG__V1__SUBMIT_SWEEP__INIT};
    const Sweep *sweep =
        prepare(&submission, daemon, options) ? send_sweep(&submission, daemon) : NULL;
    free_submission(&submission);
    return sweep && announce(daemon, options, sweep);
}

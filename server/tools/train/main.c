/* throng-train: its commands and flags. docs/training.md describes them. */
#include <errno.h>
#include <limits.h>
#include <popt.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

#include "base/simd.h"
#include "train/corpus.h"
#include "train/pipeline.h"

#define DEFAULT_MODEL "learned.model"

enum {
    EXIT_USAGE = 2,
    THREAD_LIMIT = 256,
    ROUND_LIMIT = 100,
    DRILL_LIMIT = 100000,
};

typedef struct Verb {
    const char *name;
    bool (*run)(const Request *request, Error *error);
    const char *flags; /* those that it takes, each between spaces */
    const char *help;
} Verb;

static const Verb verbs[] = {
    {"generate", pipeline_generate, " samples seed drills round context define ",
     "draw drills for each context"},
    {"label", pipeline_label, " samples model context threads ",
     "have the oracle label the drills that it has not yet"},
    {"fit", pipeline_fit, " samples model trees context threads ", "fit a model to the samples"},
    {"evaluate", pipeline_evaluate, " samples model json threads ",
     "measure the model on held-out samples"},
    {"all", pipeline_all, " samples model seed drills rounds trees context define json threads ",
     "generate, label and fit in each round, then evaluate"},
    {"trial", pipeline_trial, " model seed frames guard set json threads ",
     "steer each SCENARIO, and count what decided the footsteps"},
};

typedef struct Invocation {
    const Verb *verb;
    Request request;
    int threads;
    ARRAY(Setting) settings;
    ARRAY(char *) texts; /* the flags' values */
} Invocation;

typedef struct TrainFlag {
    const char *name, *value, *help;
    bool (*read)(const struct TrainFlag *flag, char *text, Invocation *invocation, Error *error);
    size_t offset; /* in Invocation */
    int least, most;
} TrainFlag;

#define FIELD(Type, flag, invocation) (*(Type *)((char *)(invocation) + (flag)->offset))
#define IN_REQUEST(field)             offsetof(Invocation, request.field)

static bool read_text(const TrainFlag *flag, char *text, Invocation *invocation, Error *error)
{
    FIELD(char *, flag, invocation) = text;
    return *text || error_set(error, ERROR_INVALID, "it is empty");
}

static bool read_count(const TrainFlag *flag, char *text, Invocation *invocation, Error *error)
{
    char *end;
    long count = strtol(text, &end, 10);
    if (end == text || *end || count < flag->least || count > flag->most)
        return error_set(error, ERROR_INVALID, "'%s' is not a whole number from %d to %d", text,
                         flag->least, flag->most);
    FIELD(int, flag, invocation) = (int)count;
    return true;
}

/* A flag without a value is on. */
static bool read_switch(const TrainFlag *flag, char *text, Invocation *invocation, Error *error)
{
    const char *word = text ? text : "on";
    bool on = FIELD(bool, flag, invocation) = strcasecmp(word, "on") == 0;
    return on || strcasecmp(word, "off") == 0 ||
           error_set(error, ERROR_INVALID, "'%s' is neither on nor off", word);
}

static bool read_setting(const TrainFlag *flag, char *text, Invocation *invocation, Error *error)
{
    char *equals = strchr(text, '=');
    if (!equals)
        return error_set(error, ERROR_INVALID, "'%s' is not %s", text, flag->value);
    *equals = '\0';
    ARRAY_PUSH(&invocation->settings, (Setting){text, equals + 1});
    return true;
}

// clang-format off
static const TrainFlag flags[] = {
    {"samples", "FILE", "the drills and samples (default samples.db)",
     read_text, IN_REQUEST(samples), 0, 0},
    {"model", "FILE", "the model (default " DEFAULT_MODEL "; for a trial, the built-in one)",
     read_text, IN_REQUEST(model), 0, 0},
    {"seed", "N", "of all that is drawn (default 1)", read_count, IN_REQUEST(seed), 0, INT_MAX},
    {"drills", "N", "for training, in each context and round (default 360)",
     read_count, IN_REQUEST(drills), 1, DRILL_LIMIT},
    {"round", "N", "0 is steered by the oracle, later ones by the model (default 0)",
     read_count, IN_REQUEST(round), 0, ROUND_LIMIT},
    {"rounds", "N", "steered by the model, after round 0 (default 1)",
     read_count, IN_REQUEST(rounds), 0, ROUND_LIMIT},
    {"trees", "N", "for each class; 0 makes an untrained model (default 16)",
     read_count, IN_REQUEST(trees), 0, 100},
    {"context", "N", "keep to this context, and leave the others as they are",
     read_count, IN_REQUEST(context), 0, MODEL_CONTEXT_LIMIT - 1},
    {"define", "WORDS", "add a context, such as 'open north=away:high', and keep to it",
     read_text, IN_REQUEST(define), 0, 0},
    {"frames", "N", "stop after this many (default 20000)",
     read_count, IN_REQUEST(frames), 1, INT_MAX},
    {"guard", "on|off", "whether overlap is prevented (default on)",
     read_switch, IN_REQUEST(guard), 0, 0},
    {"set", "NAME=VALUE", "a steering parameter; may be repeated", read_setting, 0, 0, 0},
    {"json", NULL, "print JSON", read_switch, IN_REQUEST(json), 0, 0},
    {"threads", "N", "to work on (default: one a core)",
     read_count, offsetof(Invocation, threads), 1, THREAD_LIMIT},
};
// clang-format on

static const Request defaults = {.samples = "samples.db",
                                 .context = EVERY_CONTEXT,
                                 .seed = 1,
                                 .drills = 360,
                                 .rounds = 1,
                                 .trees = 16,
                                 .frames = 20000,
                                 .guard = true};

static void print_usage(FILE *out)
{
    fputs("usage: throng-train COMMAND [FLAG]...\n\n", out);
    for (size_t i = 0; i < COUNT_OF(verbs); i++)
        fprintf(out, "  %-9s %s\n", verbs[i].name, verbs[i].help);
    fputs("\n`throng-train COMMAND --help` lists a command's flags.\n", out);
}

/* Fills in the flags that a verb takes. An option's value is one more than its flag's index. */
static void list_options(const Verb *verb, struct poptOption *option)
{
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        char word[32];
        snprintf(word, sizeof word, " %s ", flags[i].name);
        if (strstr(verb->flags, word))
            *option++ = (struct poptOption){
                flags[i].name, 0,          flags[i].value ? POPT_ARG_STRING : POPT_ARG_NONE,
                NULL,          (int)i + 1, flags[i].help,
                flags[i].value};
    }
    *option = (struct poptOption){.argInfo = POPT_ARG_INCLUDE_TABLE, .arg = poptHelpOptions};
}

static bool read_arguments(poptContext parser, Invocation *invocation, Error *error)
{
    Request *request = &invocation->request;
    bool is_trial = invocation->verb->run == pipeline_trial;
    poptSetOtherOptionHelp(parser, is_trial ? "SCENARIO... [FLAG]..." : "[FLAG]...");
    int status;
    while ((status = poptGetNextOpt(parser)) > 0) {
        const TrainFlag *flag = &flags[status - 1];
        char *text = flag->value ? poptGetOptArg(parser) : NULL;
        ARRAY_PUSH(&invocation->texts, text);
        if (!flag->read(flag, text, invocation, error))
            return error_prefix(error, "--%s", flag->name);
    }
    if (status < -1)
        return error_set(error, ERROR_INVALID, "%s: %s", poptBadOption(parser, 0),
                         poptStrerror(status));

    request->scenarios = poptGetArgs(parser);
    request->settings = invocation->settings.items;
    request->setting_count = invocation->settings.count;
    if (!is_trial && !request->model)
        request->model = DEFAULT_MODEL;
    if (is_trial && !request->scenarios)
        return error_set(error, ERROR_INVALID, "trial needs a scenario");
    if (!is_trial && request->scenarios)
        return error_set(error, ERROR_INVALID, "%s: unexpected argument", request->scenarios[0]);
    if (request->define && request->context != EVERY_CONTEXT)
        return error_set(error, ERROR_INVALID, "give either --context or --define");
    return true;
}

static int count_cores(void)
{
    cpu_set_t cores;
    int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return count < THREAD_LIMIT ? count : THREAD_LIMIT;
}

static int run_verb(const Verb *verb, int argc, const char **argv)
{
    struct poptOption options[COUNT_OF(flags) + 2] = {0};
    list_options(verb, options);
    char name[32];
    snprintf(name, sizeof name, "throng-train %s", verb->name);
    argv[0] = name;
    poptContext parser = poptGetContext(name, argc, argv, options, 0);

    Invocation invocation = {.verb = verb, .request = defaults, .threads = count_cores()};
    Error error;
    int status = EXIT_USAGE;
    if (read_arguments(parser, &invocation, &error) && simd_choose(getenv("THRONG_SIMD"), &error)) {
        invocation.request.jobs = jobs_create(invocation.threads);
        bool ok = verb->run(&invocation.request, &error) &&
                  ((fflush(stdout) == 0 && !ferror(stdout)) ||
                   error_set(&error, ERROR_IO, "standard output: %s", strerror(errno)));
        status = ok ? EXIT_SUCCESS : EXIT_FAILURE;
        jobs_destroy(invocation.request.jobs);
    }
    if (status != EXIT_SUCCESS)
        fprintf(stderr, "throng-train: %s\n", error.message);

    for (size_t i = 0; i < invocation.texts.count; i++)
        free(invocation.texts.items[i]);
    ARRAY_FREE(&invocation.texts);
    ARRAY_FREE(&invocation.settings);
    poptFreeContext(parser);
    return status;
}

int main(int argc, const char **argv)
{
    const char *word = argc > 1 ? argv[1] : "";
    for (size_t i = 0; i < COUNT_OF(verbs); i++)
        if (strcmp(word, verbs[i].name) == 0)
            return run_verb(&verbs[i], argc - 1, argv + 1);
    if (strcmp(word, "--version") == 0) {
        Model builtin;
        model_builtin(&builtin);
        printf("throng-train %s\nbuilt-in model: %s\n", THRONG_VERSION, builtin.note);
        return EXIT_SUCCESS;
    }
    bool asked = strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
    if (!asked && *word)
        fprintf(stderr, "throng-train: there is no command '%s'\n", word);
    print_usage(asked ? stdout : stderr);
    return asked ? EXIT_SUCCESS : EXIT_USAGE;
}

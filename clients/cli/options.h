/* A command's line: its flags, read and checked, and its help. */
#pragma once

#include "throng.h"

typedef struct Texts {
    const char **items;
    size_t count;
} Texts;

void texts_append(Texts *texts, const char *text);

/* Frees the texts too. */
void texts_free(Texts *texts);

typedef struct Points {
    ThrongVec2 *items;
    size_t count;
} Points;

typedef struct Count {
    uint64_t value;
    bool given;
} Count;

typedef struct Area {
    ThrongBox box;
    bool given;
} Area;

/* What was not given is zero.
 * NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): there is one, grouped by command */
typedef struct Options {
    Texts arguments;

    const char *server, *db, *token_file, *ca;
    bool no_archive;
    Count threads;

    const char *scenario, *map;
    double cell;
    Count turn;
    bool mirror;

    const char *steering, *model, *detail, *guard;
    Texts settings;
    Count seed, frames;
    bool paused, lockstep, results_only;

    bool json, metrics, per_agent;
    const char *csv, *rec, *plot, *out;

    const char *sweep_name, *seeds;
    Count jobs;

    Area view;
    Count every;
    double precision, density;
    bool afar;

    const char *agents;
    Points to;
    double speed;
    bool queue, spread, stop;

    Texts parameters, texts, sweeps;
    double query_seconds;
    Count megabytes, keep;

    const char *pedpy, *gif, *kind, *run_name;
    double start, end; /* s */
    bool proxy;
    Points line; /* two for each */

    Count run, frame;
    Texts only;
    Points from;
    double radius, frame_seconds;

    const char *world;
    Count agent;

    const char *role;
    Texts worlds;
    double view_size, sight;
    Count spawn, follow;

    Texts owned; /* the texts above */
} Options;

/* What a command takes, and what its help says. */
typedef struct Usage {
    const char *name;
    const char *arguments; /* as help shows them; those in brackets may be left out, and
                              one that ends in "..." repeated */
    const char *summary;
    const char *flags; /* names, separated by spaces */
    const char *notes; /* ends the help; may be null */
} Usage;

typedef enum Parsed {
    PARSED_OK,
    PARSED_HELP, /* which has been printed */
    PARSED_BAD,  /* and the cause has been reported */
} Parsed;

/* argv[0] is the command's name. Free the options whatever this returns. */
Parsed options_parse(Options *options, const Usage *usage, int argc, const char **argv);
void options_free(Options *options);
void options_print_help(const Usage *usage);

/* `what` names the flag or argument in the complaint. */
bool parse_count(const char *what, const char *text, uint64_t least, uint64_t most,
                 uint64_t *count);

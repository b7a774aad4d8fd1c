#include "cli/flags.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

#include "cli/report.h"
#include "cli/settings.h"

void texts_append(Texts *texts, const char *text)
{
    texts->items = grow(texts->items, texts->count, texts->count + 1, sizeof *texts->items);
    texts->items[texts->count++] = text;
}

void texts_free(Texts *texts)
{
    for (size_t i = 0; i < texts->count; i++)
        free((char *)texts->items[i]);
    free(texts->items);
}

bool parse_count(const char *what, const char *text, uint64_t least, uint64_t most, uint64_t *count)
{
    char *end;
    errno = 0;
    *count = strtoull(text, &end, 10);
    if (errno || end == text || *end || strchr(text, '-') || *count < least || *count > most)
        return fail("%s: \"%s\" is not a whole number from %" PRIu64 " to %" PRIu64, what, text,
                    least, most);
    return true;
}

/* Exactly that many finite numbers, separated by commas. */
static bool parse_numbers(const char *text, double *numbers, int count)
{
    for (int i = 0; i < count; i++) {
        char *end;
        numbers[i] = strtod(text, &end);
        if (end == text || !isfinite((float)numbers[i]))
            return false;
        end += strspn(end, " ");
        if (*end != (i + 1 < count ? ',' : '\0'))
            return false;
        text = end + 1;
    }
    return true;
}

static bool read_switch(Reading reading)
{
    *(bool *)reading.field = true;
    return true;
}

static bool read_text(Reading reading)
{
    *(const char **)reading.field = reading.text;
    return *reading.text || fail("%s needs a value: %s", reading.name, reading.flag->value);
}

/* The flag's `value` lists the choices, as "on|off". */
static bool read_choice(Reading reading)
{
    for (const char *choice = reading.flag->value; *choice;) {
        size_t length = strcspn(choice, "|");
        if (length == strlen(reading.text) && strncmp(choice, reading.text, length) == 0)
            return read_text(reading);
        choice += length + (choice[length] == '|');
    }
    return fail("%s: \"%s\" is not one of %s", reading.name, reading.text, reading.flag->value);
}

static bool read_texts(Reading reading)
{
    texts_append(reading.field, reading.text);
    return true;
}

static bool read_setting(Reading reading)
{
    read_texts(reading);
    return (reading.text[0] != '=' && strchr(reading.text, '=')) ||
           fail("%s: \"%s\" is not NAME=VALUE", reading.name, reading.text);
}

static bool read_settings_file(Reading reading)
{
    return settings_read_file((Options *)((char *)reading.field - reading.flag->offset),
                              reading.text);
}

static bool read_count(Reading reading)
{
    Count *count = reading.field;
    count->given = true;
    return parse_count(reading.name, reading.text, reading.flag->least, reading.flag->most,
                       &count->value);
}

static bool read_positive(Reading reading)
{
    double *number = reading.field;
    return (parse_numbers(reading.text, number, 1) && (float)*number > 0) ||
           fail("%s: \"%s\" is not a number above 0", reading.name, reading.text);
}

static bool read_time(Reading reading)
{
    double *number = reading.field;
    return (parse_numbers(reading.text, number, 1) && *number >= 0) ||
           fail("%s: \"%s\" is not a number from 0 up", reading.name, reading.text);
}

static bool read_nonzero(Reading reading)
{
    double *number = reading.field;
    return (parse_numbers(reading.text, number, 1) && (float)*number != 0) ||
           fail("%s: \"%s\" is not a number other than 0", reading.name, reading.text);
}

static void points_append(Points *points, double x, double y)
{
    points->items = grow(points->items, points->count, points->count + 1, sizeof *points->items);
    points->items[points->count++] = (ThrongVec2){x, y};
}

static bool read_line(Reading reading)
{
    double at[4];
    if (!parse_numbers(reading.text, at, 4))
        return fail("%s: \"%s\" is not two ends X0,Y0,X1,Y1", reading.name, reading.text);
    points_append(reading.field, at[0], at[1]);
    points_append(reading.field, at[2], at[3]);
    return true;
}

static bool read_point(Reading reading)
{
    double at[2];
    if (!parse_numbers(reading.text, at, 2))
        return fail("%s: \"%s\" is not a point X,Y", reading.name, reading.text);
    points_append(reading.field, at[0], at[1]);
    return true;
}

static bool read_area(Reading reading)
{
    double at[4];
    if (!parse_numbers(reading.text, at, 4))
        return fail("%s: \"%s\" is not two corners X0,Y0,X1,Y1", reading.name, reading.text);
    *(Area *)reading.field = (Area){
        .box = {{fmin(at[0], at[2]), fmin(at[1], at[3])}, {fmax(at[0], at[2]), fmax(at[1], at[3])}},
        .given = true};
    return true;
}

#define INTO(field, reader) .offset = offsetof(Options, field), .read = read_##reader

static const Flag FLAGS[] = {
    {"server", "HOST:PORT", "use this daemon (or tls:HOST:PORT, or unix:PATH)", INTO(server, text)},
    {"token-file", "FILE", "holds the token for that daemon ($THRONG_TOKEN)",
     INTO(token_file, text)},
    {"ca", "FILE", "trust these certificates for TLS (the system's)", INTO(ca, text)},
    {"db", "FILE", "use a private daemon with this archive", INTO(db, text)},
    {"no-archive", NULL, "do not store the run", INTO(no_archive, switch)},
    {"threads", "N", "step on this many threads (all cores)", INTO(threads, count), .least = 1,
     .most = 256},

    {"map", "FILE", "the scenario's map (the one that it names)", INTO(map, text)},
    {"cell", "METRES", "the size of a MovingAI map's cell (1)", INTO(cell, positive)},
    {"turn", "N", "turn the scenario by N quarters, anticlockwise", INTO(turn, count), .most = 3},
    {"mirror", NULL, "negate its x, before any turn", INTO(mirror, switch)},

    {"steering", "MODULE", "the steering module (hybrid)", INTO(steering, text)},
    {"seed", "N", "the seed of every random value (1)", INTO(seed, count), .least = 0,
     .most = INT64_MAX},
    {"model", "FILE", "steer by this model from throng-train", INTO(model, text)},
    {"set", "NAME=VALUE", "set a tuning parameter; may be repeated", INTO(settings, setting)},
    {"settings", "FILE", "set those that a file lists, one a line", INTO(settings, settings_file)},
    {"guard", "on|off", "off lets agents overlap if steering fails (on)", INTO(guard, choice)},
    {"detail:run", "full|proxy", "proxy steers only agents near a view (full)",
     INTO(detail, choice)},
    {"detail:create", "full|proxy", "full steers unseen agents too (proxy)", INTO(detail, choice)},
    {"frames:run", "N", "stop after N frames (72000: an hour)", INTO(frames, count), .least = 0,
     .most = INT64_MAX},
    {"paused", NULL, "wait for `throng resume` or `throng step`", INTO(paused, switch)},
    {"lockstep", NULL, "move only on `throng step`", INTO(lockstep, switch)},

    {"json", NULL, "print JSON", INTO(json, switch)},
    {"metrics", NULL, "add SteerBench's metrics and constraints", INTO(metrics, switch)},
    {"per-agent", NULL, "add each agent's metrics and verdict", INTO(per_agent, switch)},
    {"csv", "FILE", "write frame,id,x,y; - is standard output", INTO(csv, text)},
    {"rec", "FILE", "write a SteerSuite recording", INTO(rec, text)},
    {"plot", "FILE", "draw obstacles and paths, as .png or .svg", INTO(plot, text)},

    {"view", "X0,Y0,X1,Y1", "look at this box only (everywhere)", INTO(view, area)},
    {"frames:watch", "N", "stop after receiving N frames", INTO(frames, count), .least = 1,
     .most = INT64_MAX},
    {"every", "N", "receive every Nth frame (1)", INTO(every, count), .least = 1,
     .most = UINT32_MAX},
    {"precision", "METRES", "round positions to this (0.01)", INTO(precision, positive)},
    {"afar", NULL, "take no one out of the proxy", INTO(afar, switch)},
    {"density", "METRES", "from afar, count the agents in cells this wide",
     INTO(density, positive)},
    {"frames:step", "N", "take N steps (1)", INTO(frames, count), .least = 1, .most = UINT32_MAX},

    {"agents", "IDS", "such as 0,4,10-19 (all that are present)", INTO(agents, text)},
    {"to", "X,Y", "the goal; repeat it for a route", INTO(to, point)},
    {"speed", "M/S", "the desired speed (1.3)", INTO(speed, positive)},
    {"queue", NULL, "go there after their present goals", INTO(queue, switch)},
    {"spread", NULL, "give each a spot of its own around the goal", INTO(spread, switch)},
    {"stop", NULL, "drop their goals", INTO(stop, switch)},

    {"scenario", "SCENARIO", "judge by its obstacles, goals and constraints", INTO(scenario, text)},
    {"frame:fork", "N", "where it branches off (the last stored)", INTO(frame, count),
     .most = INT64_MAX},
    {"run", "RUN", "judge a stored run in place of a file", INTO(run, count), .least = 1,
     .most = INT64_MAX},
    {"radius:score", "METRES", "of agents that have none (0.5)", INTO(radius, positive)},
    {"frame-seconds", "S", "between frames (the file's own, else 0.05)",
     INTO(frame_seconds, positive)},

    {"steering:bench", "A,B", "the steering modules to compare (hybrid)", INTO(steering, text)},
    {"set:bench", "NAME=A,B", "a tuning parameter, or its values to compare",
     INTO(settings, setting)},
    {"only", "PATTERN", "only these names or categories; may be repeated", INTO(only, texts)},

    {"seeds", "SEEDS", "such as 1-20,35 (1)", INTO(seeds, text)},
    {"frames:submit", "N", "stop each job after N frames (72000: an hour)", INTO(frames, count),
     .least = 1, .most = INT64_MAX},
    {"name:submit", "NAME", "of the sweep, and of its runs' world (sweep)", INTO(sweep_name, text)},
    {"results-only", NULL, "keep each job's results, but store no run", INTO(results_only, switch)},
    {"jobs", "N", "without a server, run N jobs at once (all cores)", INTO(jobs, count), .least = 1,
     .most = 256},

    {"agent", "ID", "the agent to explain (0)", INTO(agent, count), .most = UINT32_MAX},
    {"frame", "N", "run the scenario to this frame first (0)", INTO(frames, count),
     .most = INT64_MAX},
    {"world", "WORLD", "look into a hosted world in place of a scenario", INTO(world, text)},
    {"plot:inspect", "FILE", "draw its reasons, as .png or .svg", INTO(plot, text)},

    {"out:calibrate", "FILE", "write the settings here (standard output)", INTO(out, text)},
    {"frames:calibrate", "N", "end each run at full detail after N frames (12000)",
     INTO(frames, count), .least = 1, .most = UINT32_MAX},

    {"param", "NAME=VALUE", "a number or text for :NAME; may be repeated",
     INTO(parameters, setting)},
    {"text", "NAME=VALUE", "the same, but always text", INTO(texts, setting)},
    {"csv:query", "FILE", "write CSV; - is standard output", INTO(csv, text)},
    {"timeout:query", "S", "stop the query after this long (10)", INTO(query_seconds, positive)},
    {"memory", "MB", "or when it and its result take this much (256)", INTO(megabytes, count),
     .least = 1, .most = UINT32_MAX},
    {"keep", "N", "delete all but the newest N runs", INTO(keep, count), .most = INT64_MAX},
    {"sweep", "SWEEP", "delete a sweep and its runs; may be repeated", INTO(sweeps, texts)},

    {"start", "S", "leave out the frames before this time (0)", INTO(start, time)},
    {"end", "S", "and those after this (the run's end)", INTO(end, positive)},
    {"proxy", NULL, "add estimates for the agents in the proxy", INTO(proxy, switch)},
    {"pedpy", "FILE", "write PedPy's text format", INTO(pedpy, text)},
    {"gif", "FILE", "write an animation", INTO(gif, text)},
    {"speed:gif", "FACTOR", "of the animation (1, or so as to last 30 s)", INTO(speed, positive)},
    {"kind", "paths|density|flow|speed", "what to draw (paths; flow with --line)",
     INTO(kind, choice)},
    {"line", "X0,Y0,X1,Y1", "count those who cross this", INTO(line, line)},
    {"cell:plot", "METRES", "the side of the cells that are measured", INTO(cell, positive)},
    {"name:import", "NAME", "the run's world (the file's name)", INTO(run_name, text)},
    {"frame:play", "N", "go to this frame", INTO(frames, count), .most = INT64_MAX},
    {"speed:play", "FACTOR", "against real time; negative is backwards", INTO(speed, nonzero)},
    {"paused:play", NULL, "wait for `throng resume`", INTO(paused, switch)},

    {"role", "admin|player|viewer|batch", "what a new token may do", INTO(role, choice)},
    {"world:token", "WORLD", "only there, or PREFIX*; may be repeated (all)", INTO(worlds, texts)},
    {"view-size", "METRES", "the longest side of a player's view (100)", INTO(view_size, positive)},
    {"sight", "METRES", "a player sees only this near its own agents", INTO(sight, positive)},
    {"spawn", "N", "a player may spawn until it has N agents (0)", INTO(spawn, count),
     .most = UINT32_MAX},
    {"follow", "ID", "measure --view from this agent, and move with it", INTO(follow, count),
     .most = UINT32_MAX},

    {"from", "X,Y", "the start", INTO(from, point)},
    {"to:path", "X,Y", "the goal", INTO(to, point)},
    {"radius:path", "METRES", "of the walker (an agent's own, else 0.5)", INTO(radius, positive)},
};

const Flag *flag_find(const char *key, size_t length)
{
    for (size_t i = 0; i < COUNT_OF(FLAGS); i++)
        if (strlen(FLAGS[i].key) == length && strncmp(FLAGS[i].key, key, length) == 0)
            return &FLAGS[i];
    abort();
}

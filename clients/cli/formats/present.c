#include "cli/formats/present.h"

#include <inttypes.h>
#include <math.h>

#include "cli/report.h"

/* More would show the binary rounding of single-precision values. */
#define JSON_DIGITS 8

json_t *json_text(const char *text)
{
    json_t *value = json_string(text);
    if (value)
        return value;
    char *ascii = format_text("%s", text);
    for (char *at = ascii; *at; at++)
        if (*at & 0x80)
            *at = '?';
    value = json_string(ascii);
    free(ascii);
    return value;
}

json_t *json_figure(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_run_id(uint64_t run)
{
    return run ? json_integer(run) : json_null();
}

json_t *json_checksum(uint64_t checksum)
{
    return json_sprintf("%016" PRIx64, checksum);
}

bool json_print(json_t *value)
{
    if (!value)
        return fail("out of memory");
    json_dumpf(value, stdout, JSON_REAL_PRECISION(JSON_DIGITS));
    putchar('\n');
    json_decref(value);
    return true;
}

const char *name_in(const char *const *names, size_t count, size_t value)
{
    return value < count && names[value] ? names[value] : "unknown";
}

const char *name_of_mode(ThrongMode mode)
{
    static const char *const names[] = {"real-time", "batch", "lockstep"};
    return name_in(names, COUNT_OF(names), mode);
}

const char *name_of_detail(ThrongDetail detail)
{
    static const char *const names[] = {NULL, "full", "proxy"};
    return name_in(names, COUNT_OF(names), detail);
}

const char *name_of_state(ThrongState state)
{
    static const char *const names[] = {NULL, "loading", "running", "paused", "finished", "closed"};
    return name_in(names, COUNT_OF(names), state);
}

const char *name_of_run_status(unsigned status)
{
    static const char *const names[] = {"running", "finished", "stopped", "interrupted", "failed"};
    return name_in(names, COUNT_OF(names), status);
}

json_t *world_json(const ThrongWorld *world)
{
    json_t *object = json_object();
    json_put(object, "world", json_text(world->name));
    json_put(object, "state", json_text(name_of_state(world->state)));
    json_put(object, "mode", json_text(name_of_mode(world->mode)));
    json_put(object, "run_id", json_run_id(world->run));
    json_put(object, "scenario", json_text(world->scenario));
    json_put(object, "steering", json_text(world->steering));
    json_put(object, "detail", json_text(name_of_detail(world->detail)));
    json_put(object, "seed", json_integer(world->seed));
    json_put(object, "frame", json_integer(world->frame));
    json_put(object, "agents", json_integer(world->agents));
    json_put(object, "present", json_integer(world->present));
    json_put(object, "steered", json_integer(world->steered));
    json_put(object, "busy", json_integer(world->busy));
    return object;
}

void results_json_means(json_t *object, const ThrongResults *results)
{
    json_put(object, "agents", json_integer(results->agents));
    json_put(object, "arrived", json_integer(results->arrived));
    json_put(object, "collisions", json_figure(results->collisions));
    json_put(object, "time", json_figure(results->time));
    json_put(object, "energy", json_figure(results->energy));
    json_put(object, "score", json_figure(results->score));
    json_put(object, "effort", json_figure(results->effort));
    json_put(object, "velocity_change", json_figure(results->velocity_change));
    json_put(object, "had_proxy_time", json_boolean(results->had_proxy_time));
}

void results_json_cost(json_t *object, const ThrongResults *results)
{
    json_put(object, "guard_trims", json_integer(results->guard_trims));
    json_put(object, "agent_steps", json_integer(results->agent_steps));
    json_put(object, "step_seconds", json_figure(results->step_seconds));
}

void results_json(json_t *object, const ThrongResults *results)
{
    results_json_means(object, results);
    results_json_cost(object, results);
    json_put(object, "goals_missed", json_integer(results->goals_missed));
    json_put(object, "frames", json_integer(results->frames));
    json_put(object, "checksum", json_checksum(results->checksum));
}

char *results_headline(const ThrongResults *results, double frame_seconds)
{
    char collisions[64] = "";
    if (!results->had_proxy_time && results->collisions == 0)
        snprintf(collisions, sizeof collisions, ", with no collision");
    else if (!results->had_proxy_time)
        snprintf(collisions, sizeof collisions, ", with %.3g collisions each", results->collisions);
    return format_text("%u of %u agent%s arrived in %.6g s%s", results->arrived, results->agents,
                       plural(results->agents), results->frames * frame_seconds, collisions);
}

void results_print_means(const ThrongResults *results, FILE *file)
{
    if (results->had_proxy_time) {
        fprintf(file, "  mean time %.2f s; the other figures need full detail\n", results->time);
        return;
    }
    fprintf(file,
            "  mean time %.2f s, effort %.1f J/kg, velocity change %.2f m/s, energy %.1f, "
            "score %.1f\n",
            results->time, results->effort, results->velocity_change, results->energy,
            results->score);
}

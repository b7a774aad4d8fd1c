#include "cli/formats/describe.h"

const char *name_in(const char *const *names, size_t count, size_t value)
{
    return value < count && names[value] ? names[value] : "unknown";
}

json_t *world_json(const ThrongWorld *world)
{
    json_t *object = json_object();
    json_put(object, "world", json_text(world->name));
    json_put(object, "state", json_text(NAME_IN(STATE_NAMES, world->state)));
    json_put(object, "mode", json_text(NAME_IN(MODE_NAMES, world->mode)));
    json_put(object, "run_id", json_run_id(world->run));
    json_put(object, "scenario", json_text(world->scenario));
    json_put(object, "steering", json_text(world->steering));
    json_put(object, "detail", json_text(NAME_IN(DETAIL_NAMES, world->detail)));
    json_put(object, "seed", json_integer(world->seed));
    json_put(object, "frame", json_integer(world->frame));
    json_put(object, "agents", json_integer(world->agents));
    json_put(object, "present", json_integer(world->present));
    json_put(object, "steered", json_integer(world->steered));
    json_put(object, "busy", json_integer(world->busy));
    return object;
}

json_t *run_json(const Throng__V1__RunInfo *run)
{
    json_t *object = json_object();
    json_put(object, "run_id", json_run_id(run->run));
    json_put(object, "started", json_text(run->started));
    json_put(object, "world", json_text(run->world));
    json_put(object, "scenario", json_text(run->scenario));
    json_put(object, "status", json_text(NAME_IN(RUN_STATUS_NAMES, run->status)));
    json_put(object, "steering", json_text(run->steering));
    json_put(object, "detail",
             json_text(run->imported ? "imported" : NAME_IN(DETAIL_NAMES, run->detail)));
    json_put(object, "frames", json_integer(run->frames));
    json_put(object, "seed", json_integer(run->seed));
    json_put(object, "build", json_text(run->build));
    outcome_json(object, run->failure, run->results);
    return object;
}

void results_json_means(json_t *object, const ThrongResults *results)
{
    json_put(object, "agents", json_integer(results->agents));
    json_put(object, "arrived", json_integer(results->arrived));
    json_put(object, "collisions", json_number(results->collisions));
    json_put(object, "time", json_number(results->time));
    json_put(object, "energy", json_number(results->energy));
    json_put(object, "score", json_number(results->score));
    json_put(object, "effort", json_number(results->effort));
    json_put(object, "velocity_change", json_number(results->velocity_change));
    json_put(object, "had_proxy_time", json_boolean(results->had_proxy_time));
}

void results_json_cost(json_t *object, const ThrongResults *results)
{
    json_put(object, "guard_trims", json_integer(results->guard_trims));
    json_put(object, "agent_steps", json_integer(results->agent_steps));
    json_put(object, "step_seconds", json_number(results->step_seconds));
}

void results_json(json_t *object, const ThrongResults *results)
{
    results_json_means(object, results);
    results_json_cost(object, results);
    json_put(object, "goals_missed", json_integer(results->goals_missed));
    json_put(object, "frames", json_integer(results->frames));
    json_put(object, "checksum", json_checksum(results->checksum));
}

void outcome_json(json_t *object, const char *failure, const Throng__V1__Results *results)
{
    if (*failure)
        json_put(object, "failure", json_text(failure));
    if (results) {
        ThrongResults native = wire_results(results);
        results_json(object, &native);
    }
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

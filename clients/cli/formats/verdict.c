#include "cli/formats/verdict.h"

#include <math.h>

#include "cli/formats/table.h"

/* The metrics in the table of agents. The JSON has all of them. */
static const char *const AGENT_COLUMNS[] = {"collisions", "seconds", "effort", "velocity_change"};

const Verdict *verdict_fetch(Daemon *daemon, WorldOrRun source, bool per_agent)
{
    Throng__V1__GetScore body = THRONG__V1__GET_SCORE__INIT;
    body.world = wire_text(source.world);
    body.run = source.run;
    body.per_agent = per_agent;
    const WireReply *reply = DAEMON_CALL(daemon, GET_SCORE, get_score, &body, SCORE);
    return reply ? reply->score : NULL;
}

/* The index among the verdict's metrics, or their count if there is no such metric. */
static size_t index_of(const Verdict *verdict, const char *metric)
{
    size_t index = 0;
    while (index < verdict->n_metrics && strcmp(verdict->metrics[index]->name, metric) != 0)
        index++;
    return index;
}

static double mean_of(const Verdict *verdict, const char *metric)
{
    size_t index = index_of(verdict, metric);
    return index < verdict->n_metrics ? verdict->metrics[index]->mean : NAN;
}

static double value_of(const Throng__V1__AgentScore *agent, size_t index)
{
    return index < agent->n_metrics ? agent->metrics[index] : NAN;
}

void verdict_fill_results(const Verdict *verdict, ThrongResults *results)
{
    results->agents = verdict->agents;
    results->arrived = verdict->arrived;
    results->had_proxy_time = verdict->had_proxy_time;
    results->collisions = mean_of(verdict, "collisions");
    results->time = mean_of(verdict, "seconds");
    results->energy = mean_of(verdict, "energy");
    results->score = verdict->plain_score;
    results->effort = mean_of(verdict, "effort");
    results->velocity_change = mean_of(verdict, "velocity_change");
}

static void put_outcome(json_t *object, bool passed, const char *failure, double score,
                        double hybrid_score)
{
    json_put(object, "passed", json_boolean(passed));
    json_put(object, "failure", json_text_or_null(failure));
    json_put(object, "weighted_score", json_number(score));
    json_put(object, "hybrid_score", json_number(hybrid_score));
}

static json_t *agent_json(const Verdict *verdict, const Throng__V1__AgentScore *agent)
{
    json_t *object = json_object(), *metrics = json_object();
    json_put(object, "id", json_integer(agent->id));
    json_put(object, "scripted", json_boolean(agent->scenery));
    json_put(object, "arrived", json_boolean(agent->arrived));
    put_outcome(object, agent->passed, agent->failure, agent->score, agent->hybrid_score);
    for (size_t i = 0; i < verdict->n_metrics; i++)
        json_put(metrics, verdict->metrics[i]->name, json_number(value_of(agent, i)));
    json_put(object, "metrics", metrics);
    return object;
}

void verdict_json(json_t *object, const Verdict *verdict)
{
    put_outcome(object, verdict->passed, verdict->failure, verdict->score, verdict->hybrid_score);
    json_t *metrics = json_object();
    for (size_t i = 0; i < verdict->n_metrics; i++) {
        const Throng__V1__Metric *metric = verdict->metrics[i];
        json_put(metrics, metric->name,
                 json_pack("{sososo}", "unit", json_text(metric->unit), "mean",
                           json_number(metric->mean), "max", json_number(metric->max)));
    }
    json_put(object, "metrics", metrics);
    if (verdict->n_per_agent == 0)
        return;
    json_t *agents = json_array();
    for (size_t i = 0; i < verdict->n_per_agent; i++)
        json_array_append_new(agents, agent_json(verdict, verdict->per_agent[i]));
    json_put(object, "per_agent", agents);
}

static void print_metrics(const Verdict *verdict, FILE *file)
{
    TextTable table = table_new("lrrl", "METRIC\tMEAN\tMAX\tUNIT");
    for (size_t i = 0; i < verdict->n_metrics; i++) {
        const Throng__V1__Metric *metric = verdict->metrics[i];
        table_cell(&table, "%s", metric->name);
        table_cell(&table, "%.3f", metric->mean);
        table_cell(&table, "%.3f", metric->max);
        table_cell(&table, "%s", metric->unit);
    }
    fputc('\n', file);
    table_print(&table, file);
}

static void print_agents(const Verdict *verdict, FILE *file)
{
    TextTable table = table_new("rrrrrrl", "AGENT\tCOLLISIONS\tTIME\tEFFORT\t|DV|\tSCORE\tVERDICT");
    for (size_t i = 0; i < verdict->n_per_agent; i++) {
        const Throng__V1__AgentScore *agent = verdict->per_agent[i];
        table_cell(&table, "%u", agent->id);
        for (size_t column = 0; column < COUNT_OF(AGENT_COLUMNS); column++)
            table_cell(&table, "%.2f", value_of(agent, index_of(verdict, AGENT_COLUMNS[column])));
        table_cell(&table, "%.1f", agent->score);
        table_cell(&table, "%s",
                   agent->scenery  ? "scripted"
                   : agent->passed ? "pass"
                                   : agent->failure);
    }
    fputc('\n', file);
    table_print(&table, file);
}

void verdict_print(const Verdict *verdict, FILE *file)
{
    if (verdict->had_proxy_time)
        warning("only the frames in which agents were steered are judged");
    fprintf(file, "  weighted score %.1f, hybrid score %.1f\n", verdict->score,
            verdict->hybrid_score);
    print_line(file, "  %s%s", verdict->passed ? "passed" : "failed: ", verdict->failure);
    print_metrics(verdict, file);
    if (verdict->n_per_agent > 0)
        print_agents(verdict, file);
}

#include "table.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

double outcome_cost(const Outcome *outcome)
{
    return outcome->wall_seconds * 1e6 / (double)outcome->agent_steps;
}

void row_add(Row *row, Run run, size_t agents, const Row *peer, const Row *one_thread)
{
    /* Standing still is cheap, so the cost of a crowd that does not walk means nothing. */
    const double least_speed = 0.01; /* m/s */
    const Outcome *outcome = &run.outcome;
    if (!(outcome->speed_sum > least_speed * (double)outcome->agent_steps))
        bench_fail("the agents did not walk");

    double cost = outcome_cost(outcome);
    row->last = run;
    figure_add(&row->wall, cost);
    figure_add(&row->cpu, outcome->cpu_seconds * 1e6 / (double)outcome->agent_steps);
    figure_add(&row->bytes, outcome->peak_bytes / (double)agents);
    if (run.median_frame > 0) {
        figure_add(&row->frame_rate, 1 / run.median_frame);
        figure_add(&row->unevenness, run.slow_frame / run.median_frame);
    }
    if (peer)
        figure_add(&row->ratio, outcome_cost(&peer->last.outcome) / cost);
    if (one_thread)
        figure_add(&row->speed_up, outcome_cost(&one_thread->last.outcome) / cost);
}

static FigureText row_name(const Row *row)
{
    const Variant *variant = &row->variant;
    FigureText name = {"DetourCrowd"};
    if (variant->steering)
        snprintf(name.text, sizeof name.text, "%s %s, %d thread%s", variant->steering,
                 variant->simd, variant->threads, variant->threads == 1 ? "" : "s");
    return name;
}

static void print_row(const Row *row)
{
    const Outcome *outcome = &row->last.outcome;
    printf("%-26s %-23s %-20s %-20s %6.3f %6.0f %5.2f %7u\n", row_name(row).text,
           figure_text(&row->wall, 3).text, figure_text(&row->ratio, 1).text,
           figure_text(&row->unevenness, 2).text, figure_median(&row->cpu),
           figure_median(&row->bytes), outcome->speed_sum / (double)outcome->agent_steps,
           outcome->arrived);
}

static void compare_checksums(const Rows *rows)
{
    const Row *first = rows->items;
    for (const Row *row = rows->items; row < rows->items + rows->count; row++) {
        if (strcmp(row->variant.steering, first->variant.steering) != 0)
            first = row;
        if (row == first)
            printf("%s: checksum %016" PRIx64 "\n", row->variant.steering, row->last.checksum);
        else if (row->last.checksum != first->last.checksum)
            bench_fail("%s has another checksum", row_name(row).text);
    }
}

void table_print(const Row *peer, const Rows *rows)
{
    printf("%-26s %-23s %-20s %-20s %6s %6s %5s %7s\n", "", "us an agent-step", "times faster",
           "p99 / median frame", "CPU us", "bytes", "m/s", "arrived");
    if (peer)
        print_row(peer);
    for (size_t i = 0; i < rows->count; i++)
        print_row(&rows->items[i]);
    compare_checksums(rows);
    for (const Row *row = rows->items; row < rows->items + rows->count; row++)
        if (row->speed_up.count > 0)
            printf("%s: %s times one, %s frames a second\n", row_name(row).text,
                   figure_text(&row->speed_up, 2).text, figure_text(&row->frame_rate, 1).text);
}

void table_print_shares(const double shares[PHASE_COUNT])
{
    const char *separator = "phases: ";
    for (int phase = PHASE_NONE + 1; phase < PHASE_COUNT; phase++)
        if (shares[phase] >= 0.005) {
            printf("%s%s %.0f%%", separator, phase_name((Phase)phase), 100 * shares[phase]);
            separator = ", ";
        }
    printf("\n");
}

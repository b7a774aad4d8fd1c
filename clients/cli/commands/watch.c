/* throng watch: subscribes to a view of a hosted world, and prints its frames. */
#include <inttypes.h>

#include "cli/formats/csv.h"
#include "cli/formats/trajectory.h"
#include "cli/interrupt.h"

enum {
    LISTED_IDS = 8
};

typedef struct WatchOptions {
    OutputOptions output;
    OptionalCount follow, frames, every;
    double precision, density;
    bool afar;
} WatchOptions;

static const Flag FLAGS[] = {
    {"--view", GROUP(OUTPUT_FLAGS, WatchOptions, output)},
    {"--follow", "ID", "measure --view from this agent, and move with it",
     FIELD(WatchOptions, follow), .most = UINT32_MAX},
    {"--frames", "N", "stop after receiving N frames", FIELD(WatchOptions, frames), .least = 1},
    {"--every", "N", "receive every Nth frame (1)", FIELD(WatchOptions, every), .least = 1,
     .most = UINT32_MAX},
    {"--precision", "METRES", "round positions to this (0.01)", FIELD(WatchOptions, precision)},
    {"--afar", NULL, "take no one out of the proxy", FIELD(WatchOptions, afar)},
    {"--density", "METRES", "from afar, count the agents in cells this wide",
     FIELD(WatchOptions, density)},
    {"--csv", GROUP(OUTPUT_FLAGS, WatchOptions, output)},
    {0},
};

/* Reads only the first LISTED_IDS of the ids. */
static void print_ids(const char *label, const uint32_t *ids, size_t count)
{
    if (count > 0)
        printf("; %s", label);
    for (size_t i = 0; i < count && i < LISTED_IDS; i++)
        printf(" %u", ids[i]);
    if (count > LISTED_IDS)
        printf(" and %zu more", count - LISTED_IDS);
}

static void print_events(const char *label, const ThrongFrame *frame, ThrongEventKind kind)
{
    uint32_t ids[LISTED_IDS];
    size_t count = 0;
    for (size_t i = 0; i < frame->event_count; i++)
        if (frame->events[i].kind == kind && ++count <= LISTED_IDS)
            ids[count - 1] = frame->events[i].agent;
    print_ids(label, ids, count);
}

static bool write_density(Output *csv, const ThrongFrame *frame)
{
    const ThrongDensity *density = &frame->density;
    double side = ((double)density->box.max.x - density->box.min.x) / density->columns;
    bool ok = true;
    for (uint32_t row = 0, cell = 0; row < density->rows; row++)
        for (uint32_t column = 0; ok && column < density->columns; column++, cell++)
            if (density->counts[cell] > 0)
                ok = output_print(csv, "%" PRIu64 ",%.7g,%.7g,%u\n", frame->number,
                                  density->box.min.x + (column + 0.5) * side,
                                  density->box.min.y + (row + 0.5) * side, density->counts[cell]);
    return ok && output_flush(csv);
}

static bool print_density(const ThrongFrame *frame)
{
    const ThrongDensity *density = &frame->density;
    uint32_t total = 0, most = 0;
    for (size_t cell = 0; cell < (size_t)density->columns * density->rows; cell++) {
        total += density->counts[cell];
        most = density->counts[cell] > most ? density->counts[cell] : most;
    }
    printf("frame %" PRIu64 ": %u in %u by %u cells; at most %u in one\n", frame->number, total,
           density->columns, density->rows, most);
    return fflush(stdout) == 0;
}

static bool show_frame(const ThrongFrame *frame, Output *csv, double precision)
{
    if (frame->density.counts)
        return csv->path ? write_density(csv, frame) : print_density(frame);
    if (csv->path)
        return csv_write_frame(csv, frame, precision) && output_flush(csv);
    printf("frame %" PRIu64 ": %zu in view", frame->number, frame->count);
    print_ids("entered", frame->entered, frame->entered_count);
    print_ids("left", frame->left, frame->left_count);
    print_events("arrived", frame, THRONG_EVENT_ARRIVED);
    print_events("unreachable goal", frame, THRONG_EVENT_UNREACHABLE);
    print_events("collided", frame, THRONG_EVENT_COLLISION);
    putchar('\n');
    return fflush(stdout) == 0;
}

static bool show_frames(Daemon *daemon, OptionalCount limit, Output *csv, double precision)
{
    interrupt_defer();
    for (uint64_t seen = 0; !interrupt_pending() && !(limit.given && seen == limit.value);) {
        const ThrongMessage *message = CLIENT_CALL(daemon, throng_poll, INTERRUPT_CHECK_MS);
        if (!message)
            return false;
        if (message->kind == THRONG_MESSAGE_WORLD_ENDED) {
            warning("%s ended at frame %" PRIu64, message->world->name, message->world->frame);
            break;
        }
        if (message->kind == THRONG_MESSAGE_FRAME && !show_frame(message->frame, csv, precision))
            return false;
        seen += message->kind == THRONG_MESSAGE_FRAME;
    }
    return true;
}

static bool command_watch(Daemon *daemon, const CommandLine *line)
{
    const WatchOptions *options = line->options;
    ThrongViewDef view = throng_view_def();
    view.box = options->output.view.given ? &options->output.view.box : NULL;
    uint32_t followed = options->follow.value;
    view.follow = options->follow.given ? &followed : NULL;
    view.afar = options->afar;
    view.density_cell = (float)options->density;
    if (options->precision > 0)
        view.precision = options->precision;
    if (options->every.given)
        view.interval = options->every.value;

    Output csv;
    bool ok =
        output_open(&csv, options->output.csv) && outputs_are_distinct(&options->output, line) &&
        CLIENT_CALL(daemon, throng_subscribe, argument(line, 0), &view) &&
        (!csv.path || output_print(&csv, options->density ? "frame,x,y,count\n" : CSV_HEADER)) &&
        show_frames(daemon, options->frames, &csv, view.precision);
    return output_close(&csv) && ok;
}

DEFINE_COMMAND(
    watch, "WORLD", "Follow the agents in a view of a hosted world", NEED_HOSTED_WORLDS,
    OPTIONS(WatchOptions, FLAGS),
    .notes = "Without --view it shows every agent. That, --afar and --density take none out of\n"
             "the proxy.\n\n"
             "  throng watch plaza --view=-10,-10,10,10 --frames 100 --csv -");

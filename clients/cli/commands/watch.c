/* throng watch */
#include <inttypes.h>

#include "cli/commands.h"
#include "cli/formats/trajectory.h"
#include "cli/interrupt.h"
#include "cli/report.h"

enum {
    LISTED_IDS = 8
};

typedef struct IdList {
    uint32_t first[LISTED_IDS];
    size_t count;
} IdList;

static void list_add(IdList *list, uint32_t id)
{
    if (list->count < LISTED_IDS)
        list->first[list->count] = id;
    list->count++;
}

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
    IdList list = {.count = 0};
    for (size_t i = 0; i < frame->event_count; i++)
        if (frame->events[i].kind == kind)
            list_add(&list, frame->events[i].agent);
    print_ids(label, list.first, list.count);
}

static bool write_density(Output *csv, const ThrongFrame *frame)
{
    const ThrongDensity *density = &frame->density;
    double side = ((double)density->box.max.x - density->box.min.x) / density->columns;
    bool ok = true;
    for (uint32_t row = 0, cell = 0; row < density->rows; row++)
        for (uint32_t column = 0; ok && column < density->columns; column++, cell++) {
            if (density->counts[cell] == 0)
                continue;
            char line[96];
            int size = snprintf(line, sizeof line, "%" PRIu64 ",%.7g,%.7g,%u\n", frame->number,
                                density->box.min.x + (column + 0.5) * side,
                                density->box.min.y + (row + 0.5) * side, density->counts[cell]);
            ok = output_write(csv, line, size);
        }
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

static bool begin(Trajectory *trajectory, const Options *options)
{
    static const char heading[] = "frame,x,y,count\n";
    return options->density > 0 && options->csv
               ? output_write(&trajectory->csv, heading, sizeof heading - 1)
               : trajectory_begin(trajectory);
}

static bool show_frame(Trajectory *trajectory, const ThrongFrame *frame)
{
    if (frame->density.counts)
        return trajectory_is_wanted(trajectory) ? write_density(&trajectory->csv, frame)
                                                : print_density(frame);
    if (trajectory_is_wanted(trajectory))
        return trajectory_add(trajectory, frame) && output_flush(&trajectory->csv);
    printf("frame %" PRIu64 ": %zu in view", frame->number, frame->count);
    print_ids("entered", frame->entered, frame->entered_count);
    print_ids("left", frame->left, frame->left_count);
    print_events("arrived", frame, THRONG_EVENT_ARRIVED);
    print_events("unreachable goal", frame, THRONG_EVENT_UNREACHABLE);
    print_events("collided", frame, THRONG_EVENT_COLLISION);
    putchar('\n');
    return fflush(stdout) == 0;
}

static bool follow(Daemon *daemon, Trajectory *trajectory, Count limit)
{
    interrupt_defer();
    for (uint64_t seen = 0; !interrupt_pending() && !(limit.given && seen == limit.value);) {
        const ThrongMessage *message =
            throng_poll(daemon->client, INTERRUPT_CHECK_MS, &daemon->error);
        if (!daemon_check(daemon, message))
            return false;
        if (message->kind == THRONG_MESSAGE_WORLD_ENDED) {
            warning("%s ended at frame %" PRIu64, message->world->name, message->world->frame);
            break;
        }
        if (message->kind == THRONG_MESSAGE_FRAME && !show_frame(trajectory, message->frame))
            return false;
        seen += message->kind == THRONG_MESSAGE_FRAME;
    }
    return true;
}

bool command_watch(Daemon *daemon, const Options *options)
{
    const char *world = options->arguments.items[0];
    ThrongViewDef view = throng_view_def();
    view.box = options->view.given ? &options->view.box : NULL;
    uint32_t followed = options->follow.value;
    view.follow = options->follow.given ? &followed : NULL;
    view.afar = options->afar;
    view.density_cell = (float)options->density;
    if (options->precision > 0)
        view.precision = options->precision;
    if (options->every.given)
        view.interval = options->every.value;

    Trajectory trajectory;
    bool ok =
        trajectory_open(&trajectory, options, view.precision) &&
        daemon_check(daemon, throng_subscribe(daemon->client, world, &view, &daemon->error)) &&
        begin(&trajectory, options) && follow(daemon, &trajectory, options->frames);
    return trajectory_close(&trajectory) && ok;
}

/* The flow across a line: how many agents have crossed in each direction, against time. */
#include <math.h>

#include "cli/pictures/axes.h"
#include "cli/pictures/measured_plots.h"

/* An agent that crosses back within this time has only swayed, and neither crossing counts. */
#define SWAY_SECONDS 1.0

/* Pixels. */
#define CHART_WIDTH  720.0
#define CHART_HEIGHT 460.0
#define MAP_WIDTH    340.0

enum {
    SPANS = 2048 /* of time, in which crossings are counted */
};

/* Looking along the line from its first point. */
typedef enum CrossingDirection {
    RIGHTWARD,
    LEFTWARD,
    DIRECTION_COUNT,
} CrossingDirection;

static const char *const DIRECTION_NAMES[DIRECTION_COUNT] = {"rightward", "leftward"};
static const Colour *const DIRECTION_COLOURS[DIRECTION_COUNT] = {&BLUE, &ORANGE};

/* An agent's latest crossing, which is counted once the agent can no longer sway back. */
typedef struct Crossing {
    bool pending;
    CrossingDirection direction;
    uint64_t frame;
} Crossing;

typedef struct CrossingCounts {
    uint64_t count, first_frame, last_frame;
    uint64_t spans[SPANS]; /* the crossings in each span of time */
} CrossingCounts;

typedef struct FlowPlot {
    const PlotInput *input;
    ThrongVec2 from, along; /* the line's first end, and the vector to its second */
    Crossing *latest;       /* by id */
    size_t capacity;
    uint64_t span_frames;
    CrossingCounts counts[DIRECTION_COUNT];
} FlowPlot;

static void count_crossing(FlowPlot *flow, Crossing *crossing)
{
    if (!crossing->pending)
        return;
    CrossingCounts *counts = &flow->counts[crossing->direction];
    if (counts->count++ == 0 || crossing->frame < counts->first_frame)
        counts->first_frame = crossing->frame;
    if (crossing->frame > counts->last_frame)
        counts->last_frame = crossing->frame;
    counts->spans[(crossing->frame - flow->input->reader->first_frame) / flow->span_frames]++;
    crossing->pending = false;
}

static double offset_to_left(const FlowPlot *flow, ThrongVec2 point)
{
    return flow->along.x * ((double)point.y - flow->from.y) -
           flow->along.y * ((double)point.x - flow->from.x);
}

static bool crosses(const FlowPlot *flow, ThrongVec2 from, ThrongVec2 to,
                    CrossingDirection *direction)
{
    double before = offset_to_left(flow, from), after = offset_to_left(flow, to);
    if ((before > 0) == (after > 0))
        return false;
    *direction = after > 0 ? LEFTWARD : RIGHTWARD;
    double share = before / (before - after);
    double x = from.x + (to.x - from.x) * share - flow->from.x;
    double y = from.y + (to.y - from.y) * share - flow->from.y;
    double reach = x * flow->along.x + y * flow->along.y;
    return reach >= 0 && reach <= pow(flow->along.x, 2) + pow(flow->along.y, 2);
}

static void add_frame(FlowPlot *flow, const ThrongFrame *frame)
{
    for (size_t i = 0; i < frame->count; i++) {
        ThrongVec2 from;
        CrossingDirection direction;
        if (!run_reader_last_position(flow->input->reader, i, &from) ||
            !crosses(flow, from, frame->positions[i], &direction))
            continue;
        MAKE_ROOM(flow->latest, flow->capacity, (size_t)frame->ids[i] + 1);
        Crossing *latest = &flow->latest[frame->ids[i]];
        double since = (double)(frame->number - latest->frame) * flow->input->reader->frame_seconds;
        bool sways = latest->pending && latest->direction != direction && since <= SWAY_SECONDS;
        if (!sways)
            count_crossing(flow, latest);
        *latest = (Crossing){!sways, direction, frame->number};
    }
}

static double seconds_at(const FlowPlot *flow, uint64_t frame)
{
    return (double)frame * flow->input->reader->frame_seconds;
}

/* Agents a second, from the first crossing to the last; NAN if they are in the same frame. */
static double rate_of(const FlowPlot *flow, const CrossingCounts *counts)
{
    double seconds = seconds_at(flow, counts->last_frame - counts->first_frame);
    return seconds > 0 ? (double)(counts->count - 1) / seconds : NAN;
}

static double length_of(const FlowPlot *flow)
{
    return hypotf(flow->along.x, flow->along.y);
}

static void draw_counts(const FlowPlot *flow, const Axes *axes, CrossingDirection direction)
{
    const CrossingCounts *counts = &flow->counts[direction];
    double total = 0;
    for (uint64_t span = 0; span < SPANS; span++) {
        uint64_t frame = flow->input->reader->first_frame + span * flow->span_frames;
        if (span > 0 && span < SPANS - 1 && counts->spans[span] == 0)
            continue;
        Pixel at = axes_pixel(axes, fmin(seconds_at(flow, frame), axes->x.most), total);
        cairo_line_to(axes->cairo, at.x, at.y);
        total += (double)counts->spans[span];
        cairo_line_to(axes->cairo, at.x, axes_pixel(axes, 0, total).y);
    }
    cairo_line_to(axes->cairo, axes->corner.x + axes->width, axes_pixel(axes, 0, total).y);
    stroke(axes->cairo, *DIRECTION_COLOURS[direction], 1, 2);

    double rate = rate_of(flow, counts);
    char *text = isnan(rate) ? format_text("%.0f", total)
                             : format_text("%.0f at %.2f / s, or %.2f / s / m", total, rate,
                                           rate / length_of(flow));
    axes_draw_legend(axes, (int)direction, *DIRECTION_COLOURS[direction], text);
    free(text);
}

static void draw_arrow(cairo_t *cairo, Pixel from, double angle, Colour colour)
{
    const double gap = 6, length = 34, head = 8;
    cairo_save(cairo);
    cairo_translate(cairo, from.x, from.y);
    cairo_rotate(cairo, angle);
    cairo_move_to(cairo, gap, 0);
    cairo_line_to(cairo, length, 0);
    cairo_move_to(cairo, length - head, -head / 2);
    cairo_line_to(cairo, length, 0);
    cairo_line_to(cairo, length - head, head / 2);
    set_colour(cairo, colour, 1);
    cairo_stroke(cairo);
    cairo_restore(cairo);
}

static void draw_location(const FlowPlot *flow, cairo_t *cairo, double left)
{
    const ThrongVec2 *ends = flow->input->line.items;
    ThrongBox view = flow->input->view.box;
    box_include(&view, ends[0], 0);
    box_include(&view, ends[1], 0);
    MapPanel map = map_fit(view, MAP_WIDTH, MAP_WIDTH, MAP_WIDTH);
    map.cairo = cairo;
    map.corner.x = left;
    map_begin(&map, &flow->input->scene);
    trace_line(&map, ends, 2);
    stroke(cairo, INK, 1, 2.5);
    Pixel a = to_pixel(&map, ends[0]), b = to_pixel(&map, ends[1]);
    for (CrossingDirection direction = 0; direction < DIRECTION_COUNT; direction++)
        draw_arrow(cairo, (Pixel){(a.x + b.x) / 2, (a.y + b.y) / 2},
                   atan2(b.y - a.y, b.x - a.x) + (direction == RIGHTWARD ? M_PI : -M_PI) / 2,
                   *DIRECTION_COLOURS[direction]);
    map_end(&map);
    draw_scale_bar(&map, map.corner.y + map.height + 26);
}

static bool draw(const FlowPlot *flow, Output *output)
{
    const RunReader *reader = flow->input->reader;
    const ThrongVec2 *ends = flow->input->line.items;
    cairo_t *cairo = picture_open(output, 3 * MARGIN + AXES_LEFT + CHART_WIDTH + MAP_WIDTH,
                                  HEADER_HEIGHT + CHART_HEIGHT + AXES_BELOW);
    draw_header(cairo, flow->input->scene.name, "flow across the %.4g m from (%g, %g) to (%g, %g)",
                length_of(flow), ends[0].x, ends[0].y, ends[1].x, ends[1].y);

    const double headroom = 1.2, fewest = 4; /* for the legend, and for whole-numbered ticks */
    double most = fmax((double)flow->counts[0].count, (double)flow->counts[1].count);
    uint64_t end = reader->last_frame + (reader->last_frame == reader->first_frame);
    Axis x = {"time, s", seconds_at(flow, reader->first_frame), seconds_at(flow, end)};
    Axis y = {"agents that have crossed", 0, round_up_to_tick(fmax(most * headroom, fewest))};
    Axes axes = axes_draw(cairo, CHART_WIDTH, CHART_HEIGHT, x, y);
    for (CrossingDirection direction = 0; direction < DIRECTION_COUNT; direction++)
        draw_counts(flow, &axes, direction);
    draw_location(flow, cairo, axes.corner.x + axes.width + MARGIN);
    return picture_close(cairo, output);
}

static void report(const FlowPlot *flow, json_t *object)
{
    json_put(object, "length", json_number(length_of(flow)));
    for (CrossingDirection direction = 0; direction < DIRECTION_COUNT; direction++) {
        const CrossingCounts *counts = &flow->counts[direction];
        json_t *figures = json_object();
        json_put(figures, "crossings", json_integer((json_int_t)counts->count));
        json_put(figures, "first",
                 json_number(counts->count ? seconds_at(flow, counts->first_frame) : NAN));
        json_put(figures, "last",
                 json_number(counts->count ? seconds_at(flow, counts->last_frame) : NAN));
        json_put(figures, "flow", json_number(rate_of(flow, counts)));
        json_put(object, DIRECTION_NAMES[direction], figures);
    }
}

bool plot_flow(const PlotInput *input, Output *output, json_t *figures)
{
    if (input->line.count != 2)
        return fail("--kind flow needs one --line X0,Y0,X1,Y1");
    RunReader *reader = input->reader;
    const ThrongVec2 *ends = input->line.items;
    FlowPlot flow = {.input = input,
                     .from = ends[0],
                     .along = {ends[1].x - ends[0].x, ends[1].y - ends[0].y},
                     .span_frames = (reader->last_frame - reader->first_frame) / SPANS + 1};
    if (length_of(&flow) == 0)
        return fail("--line: its ends are the same point");

    run_reader_begin(reader, true);
    for (const ThrongFrame *frame; (frame = run_reader_next(reader));)
        add_frame(&flow, frame);
    for (size_t id = 0; id < flow.capacity; id++)
        count_crossing(&flow, &flow.latest[id]);
    free(flow.latest);

    if (figures)
        report(&flow, figures);
    return !reader->failed && draw(&flow, output);
}

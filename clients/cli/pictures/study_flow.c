/* The flow across a line: how many have crossed it each way, against time. */
#include <math.h>

#include "cli/formats/present.h"
#include "cli/pictures/axes.h"
#include "cli/pictures/study.h"
#include "cli/report.h"

/* One who steps back over the line within this long has only swayed. */
#define SWAY_SECONDS 1.0

/* Pixels. */
#define CHART_WIDTH  720.0
#define CHART_HEIGHT 460.0
#define MAP_WIDTH    340.0

enum {
    SPANS = 2048 /* of time, in which crossings are counted */
};

/* As seen by one who looks along the line from its first point. */
typedef enum Way {
    RIGHTWARD,
    LEFTWARD,
    WAY_COUNT,
} Way;

static const char *const WAY_NAMES[WAY_COUNT] = {"rightward", "leftward"};

/* An agent's latest, which is counted once it is sure to stand. */
typedef struct Crossing {
    bool pending;
    Way way;
    uint64_t frame;
} Crossing;

typedef struct Tally {
    uint64_t count, first_frame, last_frame;
    uint64_t spans[SPANS];
} Tally;

typedef struct Flow {
    const Setting *setting;
    ThrongVec2 from, along;
    Crossing *latest; /* by id */
    size_t capacity;
    uint64_t span_frames;
    Tally tallies[WAY_COUNT];
} Flow;

static bool begin(void *state, const Setting *setting)
{
    Flow *flow = state;
    const Points *line = &setting->options->line;
    if (line->count != 2)
        return fail("--kind flow needs one --line X0,Y0,X1,Y1");
    flow->setting = setting;
    flow->from = line->items[0];
    flow->along = (ThrongVec2){line->items[1].x - flow->from.x, line->items[1].y - flow->from.y};
    flow->span_frames = (setting->stored->last_frame - setting->stored->first_frame) / SPANS + 1;
    return flow->along.x != 0 || flow->along.y != 0 || fail("--line: its ends are the same point");
}

static void count(Flow *flow, Crossing *crossing)
{
    if (!crossing->pending)
        return;
    Tally *tally = &flow->tallies[crossing->way];
    if (tally->count++ == 0 || crossing->frame < tally->first_frame)
        tally->first_frame = crossing->frame;
    if (crossing->frame > tally->last_frame)
        tally->last_frame = crossing->frame;
    tally->spans[(crossing->frame - flow->setting->stored->first_frame) / flow->span_frames]++;
    crossing->pending = false;
}

static double leftness(const Flow *flow, ThrongVec2 point)
{
    return flow->along.x * ((double)point.y - flow->from.y) -
           flow->along.y * ((double)point.x - flow->from.x);
}

static bool crosses(const Flow *flow, ThrongVec2 from, ThrongVec2 to, Way *way)
{
    double before = leftness(flow, from), after = leftness(flow, to);
    if ((before > 0) == (after > 0))
        return false;
    *way = after > 0 ? LEFTWARD : RIGHTWARD;
    double share = before / (before - after);
    double x = from.x + (to.x - from.x) * share - flow->from.x;
    double y = from.y + (to.y - from.y) * share - flow->from.y;
    double reach = x * flow->along.x + y * flow->along.y;
    return reach >= 0 && reach <= pow(flow->along.x, 2) + pow(flow->along.y, 2);
}

static void add(void *state, const ThrongFrame *frame)
{
    Flow *flow = state;
    for (size_t i = 0; i < frame->count; i++) {
        ThrongVec2 from;
        Way way;
        if (!motion_came_from(&flow->setting->motion, frame, i, &from) ||
            !crosses(flow, from, frame->positions[i], &way))
            continue;
        MAKE_ROOM(flow->latest, flow->capacity, (size_t)frame->ids[i] + 1);
        Crossing *latest = &flow->latest[frame->ids[i]];
        double since =
            (double)(frame->number - latest->frame) * flow->setting->stored->frame_seconds;
        bool sways = latest->pending && latest->way != way && since <= SWAY_SECONDS;
        if (!sways)
            count(flow, latest);
        *latest = (Crossing){!sways, way, frame->number};
    }
}

static double seconds_at(const Flow *flow, uint64_t frame)
{
    return (double)frame * flow->setting->stored->frame_seconds;
}

/* Agents a second, from the first crossing to the last; NAN if those are at one time. */
static double rate_of(const Flow *flow, const Tally *tally)
{
    double seconds = seconds_at(flow, tally->last_frame - tally->first_frame);
    return seconds > 0 ? (double)(tally->count - 1) / seconds : NAN;
}

static double length_of(const Flow *flow)
{
    return hypotf(flow->along.x, flow->along.y);
}

static Colour colour_of_way(Way way)
{
    return way == RIGHTWARD ? BLUE : ORANGE;
}

static void draw_tally(const Flow *flow, const Axes *axes, Way way)
{
    const Tally *tally = &flow->tallies[way];
    double total = 0;
    for (uint64_t span = 0; span < SPANS; span++) {
        uint64_t frame = flow->setting->stored->first_frame + span * flow->span_frames;
        if (span > 0 && span < SPANS - 1 && tally->spans[span] == 0)
            continue;
        Pixel at = axes_pixel(axes, fmin(seconds_at(flow, frame), axes->x.most), total);
        cairo_line_to(axes->cairo, at.x, at.y);
        total += (double)tally->spans[span];
        cairo_line_to(axes->cairo, at.x, axes_pixel(axes, 0, total).y);
    }
    cairo_line_to(axes->cairo, axes->corner.x + axes->width, axes_pixel(axes, 0, total).y);
    set_colour(axes->cairo, colour_of_way(way), 1);
    cairo_set_line_width(axes->cairo, 2);
    cairo_stroke(axes->cairo);

    double rate = rate_of(flow, tally);
    char *text = isnan(rate) ? format_text("%.0f", total)
                             : format_text("%.0f at %.2f / s, or %.2f / s / m", total, rate,
                                           rate / length_of(flow));
    axes_explain(axes, (int)way, colour_of_way(way), text);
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

static void draw_place(const Flow *flow, cairo_t *cairo, double left)
{
    const ThrongVec2 *ends = flow->setting->options->line.items;
    ThrongBox view = flow->setting->view;
    box_include(&view, ends[0], 0);
    box_include(&view, ends[1], 0);
    Map map = map_fit(view, MAP_WIDTH, MAP_WIDTH, MAP_WIDTH);
    map.cairo = cairo;
    map.corner.x = left;
    map_begin(&map, &flow->setting->scene);
    trace_line(&map, ends, 2);
    set_colour(cairo, INK, 1);
    cairo_set_line_width(cairo, 2.5);
    cairo_stroke(cairo);
    Pixel a = to_pixel(&map, ends[0]), b = to_pixel(&map, ends[1]);
    for (Way way = 0; way < WAY_COUNT; way++)
        draw_arrow(cairo, (Pixel){(a.x + b.x) / 2, (a.y + b.y) / 2},
                   atan2(b.y - a.y, b.x - a.x) + (way == RIGHTWARD ? M_PI : -M_PI) / 2,
                   colour_of_way(way));
    map_end(&map);
    draw_scale_bar(&map, map.corner.y + map.height + 26);
}

static void paint(cairo_t *cairo, void *state)
{
    const Flow *flow = state;
    const Stored *stored = flow->setting->stored;
    const ThrongVec2 *ends = flow->setting->options->line.items;
    char *caption = format_text("flow across the %.4g m from (%g, %g) to (%g, %g)", length_of(flow),
                                ends[0].x, ends[0].y, ends[1].x, ends[1].y);
    draw_header(cairo, flow->setting->scene.name, caption);
    free(caption);

    const double headroom = 1.2, fewest = 4; /* for the legend, and for whole-numbered ticks */
    double most = fmax((double)flow->tallies[0].count, (double)flow->tallies[1].count);
    uint64_t end = stored->last_frame + (stored->last_frame == stored->first_frame);
    Axes axes = {
        cairo,
        {MARGIN + AXES_LEFT, HEADER_HEIGHT},
        CHART_WIDTH,
        CHART_HEIGHT,
        {"time, s", seconds_at(flow, stored->first_frame), seconds_at(flow, end)},
        {"agents that have crossed", 0, round_up_to_tick(fmax(most * headroom, fewest))},
    };
    axes_draw(&axes);
    for (Way way = 0; way < WAY_COUNT; way++)
        draw_tally(flow, &axes, way);
    draw_place(flow, cairo, axes.corner.x + axes.width + MARGIN);
}

static bool draw(void *state, Output *output)
{
    Flow *flow = state;
    for (size_t id = 0; id < flow->capacity; id++)
        count(flow, &flow->latest[id]);
    return picture_write(output, 3 * MARGIN + AXES_LEFT + CHART_WIDTH + MAP_WIDTH,
                         HEADER_HEIGHT + CHART_HEIGHT + AXES_BELOW, paint, flow);
}

static void report(const void *state, json_t *object)
{
    const Flow *flow = state;
    json_put(object, "length", json_figure(length_of(flow)));
    for (Way way = 0; way < WAY_COUNT; way++) {
        const Tally *tally = &flow->tallies[way];
        json_t *figures = json_object();
        json_put(figures, "crossings", json_integer((json_int_t)tally->count));
        json_put(figures, "first",
                 json_figure(tally->count ? seconds_at(flow, tally->first_frame) : NAN));
        json_put(figures, "last",
                 json_figure(tally->count ? seconds_at(flow, tally->last_frame) : NAN));
        json_put(figures, "flow", json_figure(rate_of(flow, tally)));
        json_put(object, WAY_NAMES[way], figures);
    }
}

static void release(void *state)
{
    free(((Flow *)state)->latest);
}

const Study FLOW_STUDY = {"flow", sizeof(Flow), begin, add, draw, report, release};

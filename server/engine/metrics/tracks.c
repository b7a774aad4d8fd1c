/* Picks a file's reader, puts its rows in order, and plays them to a scorer. */
#include "metrics/tracks.h"

#include "metrics/rows.h"

struct Tracks {
    const char *file_name;
    float frame_seconds;
    uint8_t opening[REC_MAGIC_BYTES]; /* held back until the format is known */
    size_t opening_size;
    const TrackFormat *format;
    void *reader;
    Rows rows;
};

static bool check_sighting(const Sighting *sighting, Error *error)
{
    Vec2 at = sighting->position;
    if (!box_contains(box_grow((Box){0}, TRACK_COORDINATE_LIMIT), at))
        return error_set(error, ERROR_INVALID, "position is (%g, %g); it must be within %g m of 0",
                         at.x, at.y, TRACK_COORDINATE_LIMIT);
    if (sighting->radius <= 0 || sighting->radius > TRACK_RADIUS_LIMIT)
        return error_set(error, ERROR_INVALID, "radius is %g; it must be above 0 and at most %g m",
                         sighting->radius, TRACK_RADIUS_LIMIT);
    return true;
}

bool rows_add(Rows *rows, const Sighting *sighting, Error *error)
{
    if (rows->all.count == TRACKS_ROW_LIMIT)
        return error_set(error, ERROR_LIMIT, "a file may have at most %u positions",
                         TRACKS_ROW_LIMIT);
    if (!check_sighting(sighting, error))
        return false;
    Row row = {sighting->stamp, sighting->id, sighting->position, {0}};
    float length = vec_length(sighting->heading);
    if (length > 0 && isnormal(length)) {
        row.heading[0] = (int16_t)roundf(clampf(sighting->heading.x / length, -1, 1) * INT16_MAX);
        row.heading[1] = (int16_t)roundf(clampf(sighting->heading.y / length, -1, 1) * INT16_MAX);
        rows->has_headings = true;
    }
    ARRAY_PUSH(&rows->all, row);
    if (isnan(sighting->radius))
        return true;
    while (rows->radii.count <= row.id)
        ARRAY_PUSH(&rows->radii, 0);
    rows->radii.items[row.id] = sighting->radius;
    return true;
}

Tracks *tracks_create(const char *file_name, float frame_seconds)
{
    Tracks *tracks = NEW(Tracks, 1);
    tracks->file_name = arena_copy_text(&tracks->rows.arena, file_name);
    tracks->frame_seconds = frame_seconds;
    tracks->rows.case_name = "";
    return tracks;
}

void tracks_destroy(Tracks *tracks)
{
    if (!tracks)
        return;
    if (tracks->format)
        tracks->format->release(tracks->reader);
    free(tracks->reader);
    ARRAY_FREE(&tracks->rows.all);
    ARRAY_FREE(&tracks->rows.radii);
    ARRAY_FREE(&tracks->rows.arrived);
    ARRAY_FREE(&tracks->rows.obstacles);
    arena_free(&tracks->rows.arena);
    free(tracks);
}

static bool pass_on(Tracks *tracks, const uint8_t *bytes, size_t size, Error *error)
{
    return tracks->format->feed(tracks->reader, &tracks->rows, bytes, size, error) ||
           error_prefix(error, "%s", tracks->file_name);
}

static bool start_reader(Tracks *tracks, Error *error)
{
    tracks->format = rec_has_magic(tracks->opening) ? &REC_FORMAT : &CSV_FORMAT;
    tracks->reader = memory_new(1, tracks->format->size);
    return pass_on(tracks, tracks->opening, tracks->opening_size, error);
}

bool tracks_feed(Tracks *tracks, const void *piece, size_t size, Error *error)
{
    const uint8_t *bytes = piece;
    for (; size > 0 && !tracks->format; size--) {
        tracks->opening[tracks->opening_size++] = *bytes++;
        if (tracks->opening_size == REC_MAGIC_BYTES && !start_reader(tracks, error))
            return false;
    }
    return size == 0 || pass_on(tracks, bytes, size, error);
}

static int compare_rows(const void *a, const void *b)
{
    const Row *first = a, *second = b;
    if (first->stamp != second->stamp)
        return first->stamp < second->stamp ? -1 : 1;
    return (first->id > second->id) - (first->id < second->id);
}

static bool sort_rows(Rows *rows, Error *error)
{
    Row *all = rows->all.items;
    size_t ordered = 1;
    while (ordered < rows->all.count && compare_rows(&all[ordered - 1], &all[ordered]) < 0)
        ordered++;
    if (ordered == rows->all.count)
        return true;
    qsort(all, rows->all.count, sizeof *all, compare_rows);
    for (size_t i = 1; i < rows->all.count; i++)
        if (compare_rows(&all[i - 1], &all[i]) == 0)
            return error_set(error, ERROR_INVALID, "agent %u has two rows for %s %.10g", all[i].id,
                             rows->stamps_are_times ? "time" : "frame",
                             all[i].stamp * (rows->stamps_are_times ? rows->stamp_seconds : 1));
    return true;
}

/* Numbers the frames from 0, where a file has times or only every nth frame. Returns the stamps
 * from one frame to the next: a mean, since times are rounded. */
static double renumber_frames(Rows *rows)
{
    Row *all = rows->all.items;
    uint32_t stride = UINT32_MAX, frame = 0, first = all[0].stamp, last = first;
    for (size_t i = 1; i < rows->all.count; i++)
        if (all[i].stamp != all[i - 1].stamp && all[i].stamp - all[i - 1].stamp < stride)
            stride = all[i].stamp - all[i - 1].stamp;
    for (size_t i = 0; i < rows->all.count; i++) {
        if (all[i].stamp != last)
            frame += (uint32_t)round((double)(all[i].stamp - last) / stride);
        last = all[i].stamp;
        all[i].stamp = frame;
    }
    return frame ? (double)(last - first) / frame : 0;
}

static bool finish(Tracks *tracks, Error *error)
{
    Rows *rows = &tracks->rows;
    if (!tracks->format->finish(tracks->reader, rows, error))
        return false;
    if (rows->all.count == 0)
        return error_set(error, ERROR_INVALID, "it has no positions");
    if (!sort_rows(rows, error))
        return false;
    double stride = renumber_frames(rows), seconds = rows->stamp_seconds;
    if (tracks->frame_seconds != 0 && !rows->stamps_are_times)
        seconds = tracks->frame_seconds;
    float usual = scorer_def_default().frame_seconds;
    tracks->frame_seconds = stride ? (float)(stride * (seconds ? seconds : usual)) : usual;
    return true;
}

bool tracks_finish(Tracks *tracks, Error *error)
{
    if (!tracks->format && !start_reader(tracks, error))
        return false;
    return finish(tracks, error) || error_prefix(error, "%s", tracks->file_name);
}

const char *tracks_case_name(const Tracks *tracks)
{
    return tracks->rows.case_name;
}

ScorerDef tracks_scorer_def(const Tracks *tracks)
{
    ScorerDef def = scorer_def_default();
    def.frame_seconds = tracks->frame_seconds;
    def.shapes = tracks->rows.obstacles.items;
    def.shape_count = tracks->rows.obstacles.count;
    return def;
}

typedef struct Columns {
    ARRAY(uint32_t) id;
    ARRAY(Vec2) position, heading;
    ARRAY(float) radius;
} Columns;

/* Returns the first row of the next frame. */
static size_t play_frame(const Rows *rows, size_t at, Columns *columns, FrameVisitor *visit,
                         void *context)
{
    uint32_t frame = rows->all.items[at].stamp;
    columns->id.count = columns->position.count = columns->heading.count = columns->radius.count =
        0;
    for (; at < rows->all.count && rows->all.items[at].stamp == frame; at++) {
        const Row *row = &rows->all.items[at];
        ARRAY_PUSH(&columns->id, row->id);
        ARRAY_PUSH(&columns->position, row->position);
        if (rows->has_headings)
            ARRAY_PUSH(&columns->heading, vec(row->heading[0], row->heading[1]));
        if (rows->radii.count > 0)
            ARRAY_PUSH(&columns->radius, rows->radii.items[row->id]);
    }
    Snapshot snapshot = {
        frame,
        columns->id.count,
        columns->id.items,
        columns->position.items,
        columns->heading.items,
        columns->radius.items,
    };
    visit(context, &snapshot);
    return at;
}

void tracks_visit(const Tracks *tracks, FrameVisitor *visit, void *context)
{
    const Rows *rows = &tracks->rows;
    Columns columns = {0};
    for (size_t at = 0; at < rows->all.count;)
        at = play_frame(rows, at, &columns, visit, context);
    ARRAY_FREE(&columns.id);
    ARRAY_FREE(&columns.position);
    ARRAY_FREE(&columns.heading);
    ARRAY_FREE(&columns.radius);
}

static void feed(void *scorer, const Snapshot *frame)
{
    scorer_feed(scorer, frame);
}

void tracks_play(const Tracks *tracks, Scorer *scorer)
{
    const Rows *rows = &tracks->rows;
    if (scorer_agent_count(scorer) == 0)
        for (uint32_t id = 0; id < rows->arrived.count; id++)
            scorer_set_arrived(scorer, id, rows->arrived.items[id]);
    tracks_visit(tracks, feed, scorer);
}

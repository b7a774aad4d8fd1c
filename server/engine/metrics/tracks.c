/* Picks a file's reader, puts its rows in order, and plays them to a scorer. */
#include "metrics/tracks.h"

#include <string.h>
#include <sys/param.h>

#include "metrics/track_file.h"

static const uint8_t REC_MAGIC[] = {0x51, 0x29, 0x8c, 0x0f};

struct Tracks {
    const char *file_name;
    float frame_seconds;
    uint8_t opening[sizeof REC_MAGIC]; /* held back until the format is known */
    size_t opening_size;
    const TrackFormat *format;
    void *reader;
    TrackFile file;
};

Tracks *tracks_create(const char *file_name, float frame_seconds)
{
    Tracks *tracks = NEW(Tracks, 1);
    tracks->file_name = arena_copy_text(&tracks->file.arena, file_name);
    tracks->frame_seconds = frame_seconds;
    tracks->file.case_name = "";
    return tracks;
}

void tracks_destroy(Tracks *tracks)
{
    if (!tracks)
        return;
    free(tracks->reader);
    ARRAY_FREE(&tracks->file.rows);
    ARRAY_FREE(&tracks->file.radii);
    ARRAY_FREE(&tracks->file.arrived);
    ARRAY_FREE(&tracks->file.obstacles);
    arena_free(&tracks->file.arena);
    free(tracks);
}

static bool feed_reader(Tracks *tracks, const uint8_t *bytes, size_t size, Error *error)
{
    return tracks->format->feed(tracks->reader, &tracks->file, bytes, size, error) ||
           error_prefix(error, "%s", tracks->file_name);
}

static bool start_reader(Tracks *tracks, Error *error)
{
    tracks->format =
        memcmp(tracks->opening, REC_MAGIC, sizeof REC_MAGIC) == 0 ? &REC_FORMAT : &CSV_FORMAT;
    tracks->reader = memory_new(1, tracks->format->size);
    return feed_reader(tracks, tracks->opening, tracks->opening_size, error);
}

bool tracks_feed(Tracks *tracks, const void *piece, size_t size, Error *error)
{
    const uint8_t *bytes = piece;
    for (; size > 0 && !tracks->format; size--) {
        tracks->opening[tracks->opening_size++] = *bytes++;
        if (tracks->opening_size == sizeof REC_MAGIC && !start_reader(tracks, error))
            return false;
    }
    return size == 0 || feed_reader(tracks, bytes, size, error);
}

static int compare_rows(const void *a, const void *b)
{
    const TrackRow *first = a, *second = b;
    if (first->stamp != second->stamp)
        return first->stamp < second->stamp ? -1 : 1;
    return (first->id > second->id) - (first->id < second->id);
}

static bool sort_rows(TrackFile *file, Error *error)
{
    TrackRow *rows = file->rows.items;
    size_t ordered = 1;
    while (ordered < file->rows.count && compare_rows(&rows[ordered - 1], &rows[ordered]) < 0)
        ordered++;
    if (ordered == file->rows.count)
        return true;
    qsort(rows, file->rows.count, sizeof *rows, compare_rows);
    for (size_t i = 1; i < file->rows.count; i++)
        if (compare_rows(&rows[i - 1], &rows[i]) == 0)
            return error_set(error, ERROR_INVALID, "agent %u has two rows for %s %.10g", rows[i].id,
                             file->stamps_are_times ? "time" : "frame",
                             rows[i].stamp * (file->stamps_are_times ? file->stamp_seconds : 1));
    return true;
}

/* Numbers the frames from 0, where a file has times or only every nth frame. Returns the stamps
 * from one frame to the next: a mean, since times are rounded. */
static double renumber_frames(TrackFile *file)
{
    TrackRow *rows = file->rows.items;
    uint32_t stride = UINT32_MAX, frame = 0, first = rows[0].stamp, last = first;
    for (size_t i = 1; i < file->rows.count; i++)
        if (rows[i].stamp != rows[i - 1].stamp && rows[i].stamp - rows[i - 1].stamp < stride)
            stride = rows[i].stamp - rows[i - 1].stamp;
    for (size_t i = 0; i < file->rows.count; i++) {
        if (rows[i].stamp != last)
            frame += (uint32_t)round((double)(rows[i].stamp - last) / stride);
        last = rows[i].stamp;
        rows[i].stamp = frame;
    }
    return frame ? (double)(last - first) / frame : 0;
}

static bool finish(Tracks *tracks, Error *error)
{
    TrackFile *file = &tracks->file;
    if (!tracks->format->finish(tracks->reader, file, error))
        return false;
    if (file->rows.count == 0)
        return error_set(error, ERROR_INVALID, "it has no positions");
    if (!sort_rows(file, error))
        return false;
    double stride = renumber_frames(file), seconds = file->stamp_seconds;
    if (tracks->frame_seconds != 0 && !file->stamps_are_times)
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
    return tracks->file.case_name;
}

ScorerDef tracks_scorer_def(const Tracks *tracks)
{
    ScorerDef def = scorer_def_default();
    def.frame_seconds = tracks->frame_seconds;
    def.shapes = tracks->file.obstacles.items;
    def.shape_count = tracks->file.obstacles.count;
    return def;
}

void tracks_visit(const Tracks *tracks, FrameVisitor *visit, void *context)
{
    const TrackFile *file = &tracks->file;
    size_t most = MIN(file->id_limit, file->rows.count); /* agents in one frame */
    Arena columns = {0};
    uint32_t *id = ARENA_NEW(&columns, uint32_t, most);
    Vec2 *position = ARENA_NEW(&columns, Vec2, most);
    Vec2 *heading = file->has_headings ? ARENA_NEW(&columns, Vec2, most) : NULL;
    float *radius = file->radii.count ? ARENA_NEW(&columns, float, most) : NULL;
    for (const TrackRow *row = file->rows.items, *end = row + file->rows.count; row < end;) {
        Snapshot frame = {row->stamp, 0, id, position, heading, radius};
        for (; row < end && row->stamp == frame.frame; row++, frame.count++) {
            id[frame.count] = row->id;
            position[frame.count] = row->position;
            if (heading)
                heading[frame.count] = vec(row->heading[0], row->heading[1]);
            if (radius)
                radius[frame.count] = file->radii.items[row->id];
        }
        visit(context, &frame);
    }
    arena_free(&columns);
}

static void feed_scorer(void *scorer, const Snapshot *frame)
{
    scorer_feed(scorer, frame);
}

void tracks_play(const Tracks *tracks, Scorer *scorer)
{
    const TrackFile *file = &tracks->file;
    if (scorer_agent_count(scorer) == 0)
        for (uint32_t id = 0; id < file->arrived.count; id++)
            scorer_set_arrived(scorer, id, file->arrived.items[id]);
    tracks_visit(tracks, feed_scorer, scorer);
}

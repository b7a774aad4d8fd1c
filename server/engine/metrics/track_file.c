/* Checks and packs the rows that a reader finds. */
#include "metrics/track_file.h"

#define COORDINATE_MAX 1e5f /* m; tracks may leave the area that a world allows */

bool track_file_add(TrackFile *file, const TrackPoint *point, Error *error)
{
    if (file->rows.count == TRACKS_ROW_LIMIT)
        return error_set(error, ERROR_LIMIT, "a file may have at most %u positions",
                         TRACKS_ROW_LIMIT);
    Vec2 at = point->position;
    if (!box_contains(box_grow((Box){0}, COORDINATE_MAX), at))
        return error_set(error, ERROR_INVALID, "position is (%g, %g); it must be within %g m of 0",
                         at.x, at.y, COORDINATE_MAX);
    if (!isnan(point->radius) && !scorer_check_radius(point->radius, error))
        return false;
    TrackRow row = {point->stamp, point->id, at, {0}};
    float length = vec_length(point->heading);
    if (length > 0 && isnormal(length)) {
        row.heading[0] = (int16_t)roundf(clampf(point->heading.x / length, -1, 1) * INT16_MAX);
        row.heading[1] = (int16_t)roundf(clampf(point->heading.y / length, -1, 1) * INT16_MAX);
        file->has_headings = true;
    }
    ARRAY_PUSH(&file->rows, row);
    if (row.id >= file->id_limit)
        file->id_limit = row.id + 1;
    if (isnan(point->radius))
        return true;
    while (file->radii.count <= row.id)
        ARRAY_PUSH(&file->radii, 0);
    file->radii.items[row.id] = point->radius;
    return true;
}

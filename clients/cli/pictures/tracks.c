#include "cli/pictures/tracks.h"

#include <math.h>

#include "cli/report.h"

#define FINEST_TOLERANCE 0.002f /* m */

void tracks_init(Tracks *tracks, size_t track_budget, size_t point_budget)
{
    *tracks = (Tracks){.items = NEW(Track, track_budget),
                       .track_budget = track_budget,
                       .point_budget = point_budget,
                       .stride = 1,
                       .tolerance = FINEST_TOLERANCE};
}

void tracks_free(Tracks *tracks)
{
    for (size_t i = 0; i < tracks->count; i++)
        free(tracks->items[i].points);
    free(tracks->items);
}

/* Reumann and Witkam's rule, with a test for turning back: a leg goes on while its points stay in
 * a strip around the course that it set out on. */
static bool leg_takes(Track *track, ThrongVec2 point, float tolerance)
{
    ThrongVec2 from = track->points[track->count - 2];
    float dx = point.x - from.x, dy = point.y - from.y;
    if (track->reach == 0) {
        float length = hypotf(dx, dy);
        if (length > tolerance) {
            track->course = (ThrongVec2){dx / length, dy / length};
            track->reach = length;
        }
        return true;
    }
    float along = dx * track->course.x + dy * track->course.y;
    float across = dx * track->course.y - dy * track->course.x;
    track->reach = fmaxf(track->reach, along);
    return fabsf(across) <= tolerance && along >= track->reach - tolerance;
}

static bool has_leg(const Track *track)
{
    size_t count = track->count;
    return count >= 2 && !isnan(track->points[count - 2].x) && !isnan(track->points[count - 1].x);
}

static void track_extend(Track *track, ThrongVec2 point, float tolerance)
{
    if (!isnan(point.x) && has_leg(track) && leg_takes(track, point, tolerance)) {
        track->points[track->count - 1] = point;
        return;
    }
    MAKE_ROOM(track->points, track->capacity, track->count + 1);
    track->points[track->count++] = point;
    track->reach = 0;
    if (has_leg(track))
        leg_takes(track, point, tolerance);
}

static bool is_narrow_gap(const Track *track, size_t index, float tolerance)
{
    const ThrongVec2 *at = &track->points[index];
    return isnan(at->x) && index + 1 < track->count &&
           hypotf(at[1].x - at[-1].x, at[1].y - at[-1].y) <= tolerance;
}

void tracks_coarsen(Tracks *tracks, float tolerance)
{
    if (tolerance <= tracks->tolerance)
        return;
    tracks->tolerance = tolerance;
    tracks->point_count = 0;
    for (size_t i = 0; i < tracks->count; i++) {
        Track fine = tracks->items[i], coarse = {.radius = fine.radius};
        for (size_t k = 0; k < fine.count; k++)
            if (!is_narrow_gap(&fine, k, tolerance))
                track_extend(&coarse, fine.points[k], tolerance);
        free(fine.points);
        tracks->items[i] = coarse;
        tracks->point_count += coarse.count;
    }
}

static void drop_every_second_track(Tracks *tracks)
{
    for (size_t i = 0; i < tracks->count; i++) {
        Track track = tracks->items[i];
        tracks->items[i] = (Track){0};
        if (i % 2 == 0) {
            tracks->items[i / 2] = track;
        } else {
            tracks->point_count -= track.count;
            free(track.points);
        }
    }
    tracks->count = (tracks->count + 1) / 2;
    tracks->stride *= 2;
}

void tracks_add(Tracks *tracks, uint32_t agent, ThrongVec2 position, float radius)
{
    while (agent / tracks->stride >= tracks->track_budget)
        drop_every_second_track(tracks);
    if (agent % tracks->stride != 0)
        return;
    size_t index = agent / tracks->stride;
    if (index >= tracks->count)
        tracks->count = index + 1;

    Track *track = &tracks->items[index];
    track->radius = isnan(radius) ? 0 : radius; /* unknown in a run that was cut off */
    tracks->point_count -= track->count;
    track_extend(track, position, tracks->tolerance);
    tracks->point_count += track->count;
    while (tracks->point_count > tracks->point_budget)
        tracks_coarsen(tracks, 2 * tracks->tolerance);
}

void tracks_break(Tracks *tracks, uint32_t agent)
{
    size_t index = agent / tracks->stride;
    if (agent % tracks->stride != 0 || index >= tracks->count || tracks->items[index].count == 0)
        return;
    track_extend(&tracks->items[index], (ThrongVec2){NAN, NAN}, tracks->tolerance);
    tracks->point_count++;
}

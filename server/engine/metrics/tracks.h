/* Trajectories from any simulator: a SteerSuite recording or a CSV, told apart by the content.
 *
 * A recording keeps its obstacles after its frames, and a CSV may be sorted by agent, so rows are
 * held, at 20 bytes each, until the file ends:
 *
 *     tracks_create, tracks_feed..., tracks_finish, scorer_create, tracks_play, scorer_case */
#pragma once

#include "metrics/scorer.h"

#define TRACKS_ROW_LIMIT   50000000u /* agents present, summed over the frames */
#define TRACKS_AGENT_LIMIT 4000000u

typedef struct Tracks Tracks;

/* `file_name` is for messages. With a `frame_seconds` of 0, the file's own times, or else 0.05. */
Tracks *tracks_create(const char *file_name, float frame_seconds);
void tracks_destroy(Tracks *tracks);

/* Pieces may be of any size and cut anywhere. After a failure, only destroy the tracks. */
bool tracks_feed(Tracks *tracks, const void *piece, size_t size, Error *error);
bool tracks_finish(Tracks *tracks, Error *error);

/* The rest need finished tracks. A recording names its case; for a CSV this is empty. */
const char *tracks_case_name(const Tracks *tracks);

/* With the file's frame time, and a recording's obstacles, which live as long as the tracks. */
ScorerDef tracks_scorer_def(const Tracks *tracks);

typedef void FrameVisitor(void *context, const Snapshot *frame);
void tracks_visit(const Tracks *tracks, FrameVisitor *visit, void *context);

/* Feeds every frame. If the scorer has no agents yet, a recording's goals decide who arrived. */
void tracks_play(const Tracks *tracks, Scorer *scorer);

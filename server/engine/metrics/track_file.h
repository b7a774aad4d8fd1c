/* The content of a trajectory file, and the readers that fill it. */
#pragma once

#include "base/memory.h"
#include "metrics/tracks.h"

typedef struct TrackRow {
    uint32_t stamp; /* a frame's number, or a time in ticks */
    uint32_t id;
    Vec2 position;
    int16_t heading[2]; /* a unit vector in units of 1 / INT16_MAX; zero if there is none */
} TrackRow;

typedef struct TrackFile {
    ARRAY(TrackRow) rows;
    uint32_t id_limit; /* one more than the highest id */
    bool has_headings;
    ARRAY(float) radii;   /* by id; empty if the file has none */
    ARRAY(bool) arrived;  /* by id; empty if the file has no goals */
    double stamp_seconds; /* 0 if the file does not say */
    bool stamps_are_times;
    const char *case_name;
    ARRAY(Shape) obstacles;
    Arena arena;
} TrackFile;

/* A row as a reader finds it, before it is packed. */
typedef struct TrackPoint {
    uint32_t stamp, id;
    Vec2 position, heading;
    float radius; /* NAN if the file has none */
} TrackPoint;

/* Checks the values and the limits. */
bool track_file_add(TrackFile *file, const TrackPoint *point, Error *error);

/* A reader's state is `size` zeroed bytes. The first piece fed is the file's first four bytes.
 * Messages name the place but not the file. */
typedef struct TrackFormat {
    size_t size;
    bool (*feed)(void *reader, TrackFile *file, const uint8_t *bytes, size_t size, Error *error);
    bool (*finish)(void *reader, TrackFile *file, Error *error);
} TrackFormat;

extern const TrackFormat REC_FORMAT, CSV_FORMAT;

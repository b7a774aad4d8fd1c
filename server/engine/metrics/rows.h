/* What the two trajectory readers fill, and the readers themselves. */
#pragma once

#include "base/memory.h"
#include "metrics/tracks.h"

/* A coordinate past this is a fault in the file. Tracks may leave the area that a world allows. */
#define TRACK_COORDINATE_LIMIT 1e5f   /* m */
#define TRACK_RADIUS_LIMIT     100.0f /* m */

typedef struct Row {
    uint32_t stamp; /* a frame's number, or a time in ticks */
    uint32_t id;
    Vec2 position;
    int16_t heading[2]; /* a unit vector in units of 1 / INT16_MAX; zero if there is none */
} Row;

typedef struct Rows {
    ARRAY(Row) all;
    bool has_headings;
    ARRAY(float) radii;   /* by id; empty if the file has none */
    ARRAY(bool) arrived;  /* by id; empty if the file has no goals */
    double stamp_seconds; /* 0 if the file does not say */
    bool stamps_are_times;
    const char *case_name;
    ARRAY(Shape) obstacles;
    Arena arena;
} Rows;

typedef struct Sighting {
    uint32_t stamp, id;
    Vec2 position, heading;
    float radius; /* NAN if the file has none */
} Sighting;

/* Checks the values and the limits. */
bool rows_add(Rows *rows, const Sighting *sighting, Error *error);

/* A reader's state is `size` zeroed bytes. Its first piece is the file's first four bytes. Its
 * messages name the place but not the file. */
typedef struct TrackFormat {
    size_t size;
    bool (*feed)(void *reader, Rows *rows, const uint8_t *bytes, size_t size, Error *error);
    bool (*finish)(void *reader, Rows *rows, Error *error);
    void (*release)(void *reader);
} TrackFormat;

extern const TrackFormat REC_FORMAT, CSV_FORMAT;

enum {
    REC_MAGIC_BYTES = 4
};

bool rec_has_magic(const uint8_t bytes[REC_MAGIC_BYTES]);

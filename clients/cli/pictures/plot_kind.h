/* A kind of plot that `throng plot` measures from a run's frames, and draws. */
#pragma once

#include "cli/formats/json.h"
#include "cli/pictures/last_positions.h"
#include "cli/pictures/picture.h"
#include "cli/run_reader.h"

typedef struct PlotInput {
    const RunReader *reader;
    SceneInfo scene;
    OptionalBox view; /* around all the walking if it is not given */
    PointList line;
    double cell;                  /* m; 0 if it is not given */
    LastPositions last_positions; /* up to the frame before the one being added */
} PlotInput;

/* The state starts as `size` zeroed bytes, and must not grow with the number of frames. */
typedef struct PlotKind {
    const char *name;
    size_t size;
    bool (*begin)(void *state, const PlotInput *input);
    void (*add)(void *state, const ThrongFrame *frame);
    bool (*draw)(void *state, Output *output);
    void (*report)(const void *state, json_t *object); /* adds the figures that were drawn */
    void (*release)(void *state);
} PlotKind;

extern const PlotKind DENSITY_PLOT, FLOW_PLOT, SPEED_PLOT;

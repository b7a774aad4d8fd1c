/* A measurement that `throng plot` takes from a run's frames, and draws. */
#pragma once

#include "cli/pictures/motion.h"
#include "cli/pictures/picture.h"
#include "cli/stored.h"

/* What every study has to go on. */
typedef struct Setting {
    const Options *options;
    const Stored *stored;
    Scene scene;
    ThrongBox view;
    Motion motion; /* up to the frame before the one being added */
} Setting;

/* Its state is `size` zeroed bytes. Memory does not grow with the number of frames. */
typedef struct Study {
    const char *name;
    size_t size;
    bool (*begin)(void *state, const Setting *setting);
    void (*add)(void *state, const ThrongFrame *frame);
    bool (*draw)(void *state, Output *output);
    void (*report)(const void *state, json_t *object); /* the figures that it has drawn */
    void (*release)(void *state);
} Study;

extern const Study DENSITY_STUDY, FLOW_STUDY, SPEED_STUDY;

/* Equal cells over a box. */
typedef struct Cells {
    ThrongVec2 corner;
    double width, height; /* of one, m */
    size_t columns, rows;
} Cells;

/* Squares from the box's lower left corner, enough to cover it. Refuses too many. */
bool cells_cover(Cells *cells, ThrongBox box, double side);

/* Row by row from the bottom; SIZE_MAX outside. */
size_t cells_index(const Cells *cells, ThrongVec2 point);

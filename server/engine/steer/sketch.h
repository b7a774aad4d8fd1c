/* A drawing of why an agent moves as it does, in terms that any viewer can show without knowing
 * the steering module that made it.
 *
 * The first layer is the scene: walls, neighbours, the route and the move. A module adds to it, or
 * starts layers of its own. A viewer shows each layer as a panel: its marks over the scene, or its
 * bars as a chart. Notes go beside them. Points are in world coordinates. */
#pragma once

#include <stdint.h>

#include "base/maths.h"
#include "base/memory.h"

/* What a mark stands for; the viewer picks the colour. */
typedef enum Ink {
    INK_VALUE, /* shaded by the mark's value, on its layer's scale */
    INK_SELF,
    INK_OTHER,
    INK_THREAT,
    INK_WALL,
    INK_ROUTE,
    INK_CHOICE,
    INK_GUIDE, /* faint: a range, a ring, a line of sight */
} Ink;

typedef enum MarkShape {
    MARK_DISC,  /* one point and a radius */
    MARK_LINE,  /* through its points */
    MARK_ARROW, /* a line with a head at its last point */
    MARK_AREA,  /* a filled polygon */
} MarkShape;

typedef struct Mark {
    MarkShape shape;
    Ink ink;
    const Vec2 *points;
    size_t point_count;
    float radius, value;
    const char *label; /* may be null */
} Mark;

typedef struct Bar {
    const char *label;
    float value;
    bool chosen;
} Bar;

typedef struct Layer {
    const char *name;    /* for programs, such as "static" */
    const char *caption; /* for people */
    float low, high;     /* the scale of its values; if equal, the viewer fits one */
    ARRAY(Mark) marks;
    ARRAY(Bar) bars;
} Layer;

typedef struct Note {
    const char *name, *text;
} Note;

/* Empty when zeroed. A sketch keeps copies of all that it is given. */
typedef struct Sketch {
    Box view; /* the ground worth showing */
    ARRAY(Layer) layers;
    ARRAY(Note) notes;
    Arena arena;
} Sketch;

void sketch_free(Sketch *sketch);

/* Starts the layer that the calls below add to. */
void sketch_layer(Sketch *sketch, const char *name, const char *caption, float low, float high);

void sketch_mark(Sketch *sketch, Mark mark);
void sketch_disc(Sketch *sketch, Ink ink, Vec2 centre, float radius);
void sketch_line(Sketch *sketch, Ink ink, Vec2 from, Vec2 to);
void sketch_arrow(Sketch *sketch, Ink ink, Vec2 from, Vec2 span);
void sketch_bar(Sketch *sketch, float value, bool chosen, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Labels the last mark. */
void sketch_label(Sketch *sketch, const char *format, ...) __attribute__((format(printf, 2, 3)));

void sketch_note(Sketch *sketch, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds a note such as "1.30 m/s, 12° left of its aim". */
void sketch_note_velocity(Sketch *sketch, const char *name, Vec2 aim, Vec2 velocity);

/* A crowd as an animated GIF, written a frame at a time. */
#pragma once

#include "cli/formats/output.h"
#include "cli/scene.h"

typedef struct Film Film;

typedef struct FilmDef {
    const Scene *scene;
    ThrongBox view;
    double frame_seconds;
    uint64_t frames; /* from the first to the last */
    double speed;    /* against real time; 0 for 1, or whatever fits the run into half a minute */
} FilmDef;

/* Null after a failure, which it reports. */
Film *film_open(Output *output, const FilmDef *def);

/* It draws about ten a second, and passes over the rest. */
bool film_add(Film *film, const ThrongFrame *frame);

/* Takes null. */
bool film_close(Film *film);

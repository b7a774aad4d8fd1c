/* A model file: the forest that picks the context, and one for each context and foot that picks
 * the step. docs/training.md gives the layout. A file is used where it lies, without unpacking. */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "steer/footstep.h"
#include "steer/learned/forest.h"

#define MODEL_MAGIC      "THRONGML"
#define MODEL_VERSION    1u
#define MODEL_BYTE_LIMIT (32u << 20)

enum {
    MODEL_CONTEXT_LIMIT = FOREST_CLASS_LIMIT,
    MODEL_NOTE_SIZE = 224,
};

typedef struct Model {
    Forest contexts; /* has a class for each context */
    Forest steps[MODEL_CONTEXT_LIMIT][FOOT_COUNT];
    const char *note; /* how it was made */
    void *file;       /* its own copy, if it has one */
    size_t file_size;
} Model;

/* Refuses what is not a model, is of another version or is damaged. */
bool model_check(const void *content, size_t size, Error *error);

/* Checks the content, and copies it. */
bool model_read(Model *model, const void *content, size_t size, Error *error);

/* The model that is compiled in, which is neither copied nor checked. */
void model_builtin(Model *model);
const void *model_builtin_file(size_t *size);

/* Takes a zeroed model too. */
void model_free(Model *model);

/* Returns a file's content, for the caller to free. A note that is too long is cut. */
void *model_write(const Model *model, size_t *size);

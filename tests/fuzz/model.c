/* The reader of learned models, and the forests of those that it takes. */
#include "steer/learned/model.h"

#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "fuzz.h"

/* Of the fields that docs/learned.md gives. */
enum {
    SIZE_AT = 12,
    CHECKSUM_AT = 16,
    CONTENT_AT = 24
};

/* No mutation would get past the checksum, though a file's author can. */
static void seal(uint8_t *file, size_t size)
{
    uint64_t checksum = 0, word;
    for (size_t at = CONTENT_AT; at + sizeof word <= size; at += sizeof word) {
        memcpy(&word, file + at, sizeof word);
        checksum = random_mix(checksum + word + 1);
    }
    memcpy(file + SIZE_AT, &(uint32_t){(uint32_t)size}, sizeof(uint32_t));
    memcpy(file + CHECKSUM_AT, &checksum, sizeof checksum);
}

static void walk(const Model *model, const FeatureRow *row)
{
    REQUIRE(strlen(model->note) < MODEL_NOTE_SIZE);
    REQUIRE((uint32_t)forest_classify(&model->contexts, row) < model->contexts.classes);
    for (uint32_t context = 0; context < model->contexts.classes; context++)
        for (int foot = 0; foot < FOOT_COUNT; foot++) {
            const Forest *forest = &model->steps[context][foot];
            REQUIRE((uint32_t)forest_classify(forest, row) < forest->classes);
        }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *file = memcpy(memory_new(size, 1), data, size);
    if (size >= CONTENT_AT && size % 8 == 0)
        seal(file, size);
    Model model;
    Error error = {0};
    bool read = model_read(&model, file, size, &error);
    free(file);
    if (!read)
        return fuzz_refused(&error);
    FeatureRow row;
    memcpy(&row, data + size - sizeof row, sizeof row);
    walk(&model, &row);
    model_free(&model);
    return FUZZ_KEEP;
}

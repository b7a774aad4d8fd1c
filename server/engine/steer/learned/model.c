#include "steer/learned/model.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "steer/learned/steps.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "model files are used in place");

/* The trees follow: the contexts' forest, then each context's left and right. */
typedef struct Header {
    char magic[8];
    uint32_t version;
    uint32_t size;     /* of the file */
    uint64_t checksum; /* of all that comes after it */
    uint32_t contexts;
    uint32_t context_rounds;
    char note[MODEL_NOTE_SIZE];
    uint16_t step_rounds[MODEL_CONTEXT_LIMIT][FOOT_COUNT];
} Header;

_Static_assert(sizeof(Header) == 512 && sizeof(Tree) == 128, "the layout is documented");

__asm__(".pushsection .rodata\n"
        ".balign 128\n"
        "builtin_file: .incbin \"" MODEL_BUILTIN_PATH "\"\n"
        ".popsection");
extern const Header builtin_file __attribute__((visibility("hidden")));

static uint64_t checksum_of(const void *file, size_t size)
{
    uint64_t checksum = 0, word;
    for (size_t at = offsetof(Header, contexts); at + sizeof word <= size; at += sizeof word) {
        memcpy(&word, (const char *)file + at, sizeof word);
        checksum = random_mix(checksum + word + 1);
    }
    return checksum;
}

static size_t forest_size(const Forest *forest)
{
    return (size_t)forest->classes * forest->rounds * sizeof(Tree);
}

/* The forests in the order of the file. */
static const Forest *nth_forest(const Model *model, uint32_t index)
{
    return index == 0 ? &model->contexts
                      : &model->steps[(index - 1) / FOOT_COUNT][(index - 1) % FOOT_COUNT];
}

static void point_into(Model *model, const Header *header)
{
    const Tree *trees = (const Tree *)(header + 1);
    model->note = header->note;
    model->contexts = (Forest){trees, header->contexts, header->context_rounds};
    trees += header->contexts * header->context_rounds;
    for (uint32_t context = 0; context < header->contexts; context++)
        for (int foot = 0; foot < FOOT_COUNT; foot++) {
            model->steps[context][foot] =
                (Forest){trees, STEP_COUNT, header->step_rounds[context][foot]};
            trees += STEP_COUNT * header->step_rounds[context][foot];
        }
}

static bool is_consistent(const Header *header)
{
    if (header->contexts < 1 || header->contexts > MODEL_CONTEXT_LIMIT ||
        header->context_rounds > FOREST_ROUND_LIMIT || header->note[MODEL_NOTE_SIZE - 1] != '\0')
        return false;
    size_t trees = header->contexts * header->context_rounds;
    for (uint32_t context = 0; context < header->contexts; context++)
        for (int foot = 0; foot < FOOT_COUNT; foot++) {
            if (header->step_rounds[context][foot] > FOREST_ROUND_LIMIT)
                return false;
            trees += STEP_COUNT * header->step_rounds[context][foot];
        }
    return sizeof(Header) + trees * sizeof(Tree) == header->size;
}

bool model_check(const void *content, size_t size, Error *error)
{
    Header header;
    if (size < sizeof header.magic || memcmp(content, MODEL_MAGIC, sizeof header.magic) != 0)
        return error_set(error, ERROR_INVALID, "not a steering model; throng-train makes those");
    if (size > MODEL_BYTE_LIMIT)
        return error_set(error, ERROR_LIMIT, "a model has at most %u MiB", MODEL_BYTE_LIMIT >> 20);
    if (size < sizeof header)
        return error_set(error, ERROR_INVALID, "the model is damaged: it ends within its header");
    memcpy(&header, content, sizeof header);
    if (header.version != MODEL_VERSION)
        return error_set(error, ERROR_INVALID, "the model has version %u, and this build reads %u",
                         header.version, MODEL_VERSION);
    if (header.size != size)
        return error_set(error, ERROR_INVALID, "the model is damaged: it has %zu bytes of %u", size,
                         header.size);
    if (header.checksum != checksum_of(content, size))
        return error_set(error, ERROR_INVALID, "the model is damaged: its checksum does not match");
    if (!is_consistent(&header))
        return error_set(error, ERROR_INVALID, "the model is damaged: its header does not add up");
    return true;
}

bool model_read(Model *model, const void *content, size_t size, Error *error)
{
    if (!model_check(content, size, error))
        return false;
    *model = (Model){.file = memcpy(memory_new(size, 1), content, size), .file_size = size};
    point_into(model, model->file);
    return true;
}

const void *model_builtin_file(size_t *size)
{
    *size = builtin_file.size;
    return &builtin_file;
}

void model_builtin(Model *model)
{
    *model = (Model){0};
    point_into(model, &builtin_file);
}

void model_free(Model *model)
{
    free(model->file);
    model->file = NULL;
}

void *model_write(const Model *model, size_t *size)
{
    uint32_t forests = 1 + FOOT_COUNT * model->contexts.classes;
    *size = sizeof(Header);
    for (uint32_t i = 0; i < forests; i++)
        *size += forest_size(nth_forest(model, i));

    Header *header = memory_new(*size, 1);
    memcpy(header->magic, MODEL_MAGIC, sizeof header->magic);
    header->version = MODEL_VERSION;
    header->size = (uint32_t)*size;
    header->contexts = model->contexts.classes;
    header->context_rounds = model->contexts.rounds;
    snprintf(header->note, sizeof header->note, "%s", model->note);
    for (uint32_t context = 0; context < header->contexts; context++)
        for (int foot = 0; foot < FOOT_COUNT; foot++)
            header->step_rounds[context][foot] = (uint16_t)model->steps[context][foot].rounds;

    char *end = (char *)(header + 1);
    for (uint32_t i = 0; i < forests; i++) {
        const Forest *forest = nth_forest(model, i);
        if (forest->rounds > 0)
            end = mempcpy(end, forest->trees, forest_size(forest));
    }
    header->checksum = checksum_of(header, *size);
    return header;
}

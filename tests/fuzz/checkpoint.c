/* The portable part of a checkpoint, after one byte that picks the detail. Whatever is restored
 * must take a few steps, and be fit to save and restore again. */
#include "world/checkpoint.h"
#include "fuzz.h"

enum {
    STEPS = 3
};

static void check_world(World *world, const WorldDef *def)
{
    for (int i = 0; i < STEPS; i++)
        world_step(world);
    Serializer saved = {0};
    world_save_portable(world, &saved);
    Serializer serializer = serializer_reading(saved.bytes, saved.size);
    Error error;
    World *copy = world_restore_portable(def, &serializer, &error);
    REQUIRE(copy || world_frame(world).number < STEPS || world_frame(world).number == UINT32_MAX);
    world_destroy(copy);
    free(saved.bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return FUZZ_PASS_OVER;
    WorldDef def = world_def_default();
    def.detail = data[0] & 1 ? DETAIL_PROXY : DETAIL_FULL;
    Serializer serializer = serializer_reading(data + 1, size - 1);
    Error error = {0};
    World *world = world_restore_portable(&def, &serializer, &error);
    if (!world)
        return fuzz_refused(&error);
    check_world(world, &def);
    world_destroy(world);
    return FUZZ_KEEP;
}

/* Checkpoints that other builds wrote. */
#include <stdio.h>

#include "scenes.h"
#include "testing.h"
#include "world/checkpoint.h"

#define EXACT_FIXTURE "tests/unit/world/exact.checkpoint"

static Error error;

static Serializer read_fixture(const char *name)
{
    Serializer content = {0};
    FILE *file = fopen(source_path(name), "rb");
    assert_non_null(file);
    for (int byte; (byte = fgetc(file)) != EOF;)
        serialize_u8(&content, &(uint8_t){(uint8_t)byte});
    fclose(file);
    return serializer_reading(content.bytes, content.size);
}

static uint64_t digest_of(const World *world)
{
    uint64_t digest = world_checksum(world);
    for (AgentId id = 0; id < world_stats(world).agents; id++) {
        AgentReport a = world_agent(world, id);
        const double values[] = {a.status,
                                 a.position.x,
                                 a.position.y,
                                 a.velocity.x,
                                 a.params.radius,
                                 a.goals_left,
                                 a.goals_missed,
                                 (double)a.spawn_frame,
                                 (double)a.arrival_frame,
                                 a.tally.energy,
                                 a.tally.frames,
                                 a.collisions.count,
                                 a.collisions.deepest,
                                 a.encounters};
        for (size_t i = 0; i < COUNT_OF(values); i++) {
            uint64_t bits;
            memcpy(&bits, &values[i], sizeof bits);
            digest = random_mix(digest + bits);
        }
    }
    return digest;
}

static void step(World *world, int frames)
{
    for (int frame = 0; frame < frames; frame++)
        world_step(world);
}

/* The first release wrote these, and the digests are of the worlds that it restores from them. */
static void untagged_checkpoints_restore_as_their_release_restores_them(void **state)
{
    (void)state;
    static const struct {
        const char *file;
        uint64_t restored, stepped;
    } CASES[] = {
        {"tests/fuzz/seeds/checkpoint/format-1-full", 0xe1121c38ecb8d8be, 0x9226d2cdac119638},
        {"tests/fuzz/seeds/checkpoint/format-1-proxy", 0x1214142aa638669a, 0x3fbb3de0046d4a7f},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Serializer stored = read_fixture(CASES[i].file);
        WorldDef def = world_def_default();
        def.detail = stored.bytes[stored.at++] ? DETAIL_PROXY : DETAIL_FULL;
        World *world = world_restore_portable(&def, &stored, &error);
        assert_non_null(world);
        assert_int_equal(stored.at, stored.size);
        assert_int_equal(digest_of(world), CASES[i].restored);
        step(world, 200);
        if (SIMULATION_VERSION == 1)
            assert_int_equal(digest_of(world), CASES[i].stepped);
        world_destroy(world);
        free(stored.bytes);
    }
}

/* Every module, and the proxy, in rooms with narrow doors. */
static World *start_mixed_world(WorldDef *def)
{
    static const char *const modules[] = {"hybrid", "fields", "learned"};
    Scenario scenario = {0};
    scene_random_rooms(&scenario, 8);
    scenario.agents.count = scenario.agents.count < 24 ? scenario.agents.count : 24;
    for (size_t i = 0; i < scenario.agents.count; i++) {
        scenario.agents.items[i].steering = modules[i % COUNT_OF(modules)];
        scenario.agents.items[i].params.radius = 0.15f;
    }
    *def = world_def_default();
    def->detail = DETAIL_PROXY;
    World *world = scene_start(*def, &scenario);
    Command view = {COMMAND_SET_VIEW, .view = {0, {{0, 0}, {1, 1}}}};
    assert_true(world_apply(world, &view, NULL, &error));
    step(world, 80);
    return world;
}

/* Fails if stored structs changed their meaning but not their sizes, and LAYOUT was not raised.
 * Run it with THRONG_PIN=1 to store this build's layout. */
static void another_builds_exact_part_is_never_misread(void **state)
{
    (void)state;
    WorldDef def;
    World *world = start_mixed_world(&def);
    WorldStats stats = world_stats(world);
    assert_between(stats.steered, 3, stats.present - 3);
    if (getenv("THRONG_PIN")) {
        Serializer saved = {0};
        world_save_exact(world, &saved);
        FILE *file = fopen(source_path(EXACT_FIXTURE), "wb");
        assert_int_equal(fwrite(saved.bytes, 1, saved.size, file), saved.size);
        fclose(file);
        free(saved.bytes);
    }
    Serializer stored = read_fixture(EXACT_FIXTURE);
    World *restored = world_restore_exact(&def, &stored, &error);
    free(stored.bytes);
    if (!restored) {
        world_destroy(world);
        assert_int_equal(error.code, ERROR_STATE);
        print_message("skipped: " EXACT_FIXTURE
                      " is of another layout; renew it with THRONG_PIN=1\n");
        skip();
    }
    step(world, 200);
    step(restored, 200);
    assert_int_equal(digest_of(restored), digest_of(world));
    world_destroy(restored);
    world_destroy(world);
}

static void an_exact_part_that_breaks_off_anywhere_is_refused(void **state)
{
    (void)state;
    WorldDef def;
    World *world = start_mixed_world(&def);
    Serializer saved = {0};
    world_save_exact(world, &saved);
    for (size_t size = 0; size < saved.size; size += saved.size / 150) {
        Serializer cut = serializer_reading(saved.bytes, size);
        assert_null(world_restore_exact(&def, &cut, &error));
        assert_int_equal(error.code, ERROR_STATE);
    }
    free(saved.bytes);
    world_destroy(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(untagged_checkpoints_restore_as_their_release_restores_them),
        cmocka_unit_test(another_builds_exact_part_is_never_misread),
        cmocka_unit_test(an_exact_part_that_breaks_off_anywhere_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

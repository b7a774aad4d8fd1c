/* The fields themselves, filled from surveys made by hand. */
#include "testing.h"

#include <string.h>

#include "steer/fields/fields.h"

#define SPEED 1.3f

static FieldsParameters parameters_of(const char *rings, const char *nodes)
{
    const Setting settings[] = {{"fields.rings", rings}, {"fields.nodes", nodes}};
    FieldsParameters parameters;
    Error error;
    assert_true(
        parameters_read(fields_module.parameters, "fields", settings, 2, &parameters, &error));
    assert_true(fields_module.open(&parameters, NULL, 0, &error));
    return parameters;
}

static FieldInputs open_ground(void)
{
    FieldInputs inputs = {.forward = {1, 0}, .speed = SPEED, .horizon = 5, .arrival = INFINITY};
    inputs.course = vec(SPEED, 0);
    inputs.wall_range = 6;
    for (int spoke = 0; spoke < SPOKES_MAX; spoke++)
        inputs.clear[spoke] = INFINITY;
    return inputs;
}

static void add_neighbour(FieldInputs *inputs, Vec2 offset, Vec2 velocity)
{
    inputs->neighbours[inputs->count++] = (Neighbour){NULL, offset, velocity, 1, 1.1f, 1, INFINITY};
}

static FieldInputs random_inputs(Random *random)
{
    FieldInputs inputs = open_ground();
    for (int count = 1 + (int)random_below(random, SEEN_CAPACITY); count > 0; count--) {
        Vec2 offset = vec_scale(vec_from_angle(random_between(random, -2, 2)),
                                random_between(random, 0.9f, 7));
        Vec2 way = vec_from_angle(random_between(random, 0, TAU));
        add_neighbour(&inputs, offset, vec_scale(way, random_between(random, 0, 1.6f)));
    }
    for (uint32_t spoke = random_below(random, 40), end = spoke + 9; spoke < end; spoke++)
        inputs.clear[spoke] = random_between(random, 0, 4);
    return inputs;
}

static void fill(const FieldsParameters *parameters, const FieldInputs *inputs, float pace,
                 Fields *fields)
{
    memset(fields, 0xff, sizeof *fields); /* NaN, where anything unwritten is read */
    KERNEL_CHOSEN(fields_perceive)(parameters, inputs, pace, fields);
    KERNEL_CHOSEN(fields_afford)(parameters, inputs, fields);
}

static float sum_along(const Fields *fields, const Field *field, int spoke)
{
    float sum = 0;
    for (int ring = 0; ring < fields->rings; ring++)
        sum += FIELD_RING(*field, ring)[spoke];
    return sum;
}

static Decision decide(const FieldsParameters *parameters, const FieldInputs *inputs, bool thorough)
{
    Decision decision;
    fields_decide(parameters, inputs, 2.2f, thorough, &decision);
    return decision;
}

static void the_lattice_is_fine_near_and_ahead_and_ends_at_its_reach(void **state)
{
    (void)state;
    FieldsParameters parameters = parameters_of("9", "40");
    const Lattice *lattice = &parameters.lattice;
    assert_between(lattice->radius[8] - parameters.reach, -1e-3, 1e-3);
    assert_true(lattice->radius[8] - lattice->radius[7] >
                10 * (lattice->radius[1] - lattice->radius[0]));
    assert_true(lattice->x[lattice->ahead] == 1);
    assert_between(lattice->x[0], -1, -0.9999);
    assert_true(lattice_bearing(lattice, 1) - lattice_bearing(lattice, 0) >
                5 * lattice_bearing(lattice, (float)lattice->ahead + 1));
}

static void a_crossing_walker_shows_in_the_rings_of_the_time_when_they_would_meet(void **state)
{
    (void)state;
    FieldsParameters parameters = parameters_of("20", "48");
    FieldInputs inputs = open_ground();
    add_neighbour(&inputs, vec(3 * SPEED, -3), vec(0, 1)); /* on the same spot in 3 s */
    Fields fields;
    fill(&parameters, &inputs, 1, &fields);

    int ahead = parameters.lattice.ahead, marked = 0;
    for (int ring = 1; ring < fields.rings; ring++) {
        if (FIELD_RING(fields.dynamic, ring)[ahead] < 1e-3f)
            continue;
        marked++;
        assert_true(fields.time[ring] > 2.3f && fields.time[ring - 1] < 3);
        assert_between(FIELD_RING(fields.velocity_y, ring)[ahead], 0.999, 1.001);
        assert_between(FIELD_RING(fields.relative_x, ring)[ahead] + SPEED, -1e-3, 1e-3);
        assert_true(FIELD_RING(fields.traversability, ring)[ahead] <
                    -FIELD_RING(fields.local_dynamic, ring)[ahead]);
    }
    assert_true(marked > 0);
    fill(&parameters, &inputs, 0.4f, &fields);
    assert_true(sum_along(&fields, &fields.dynamic, ahead) == 0);
}

static void a_fast_threat_cannot_slip_between_coarse_rings(void **state)
{
    (void)state;
    FieldInputs inputs = open_ground();
    add_neighbour(&inputs, vec(30, 0.4f), vec(-8, 0));
    float depth[2];
    for (int i = 0; i < 2; i++) {
        FieldsParameters parameters = parameters_of(i ? "20" : "6", "48");
        Fields fields;
        fill(&parameters, &inputs, 1, &fields);
        depth[i] = sum_along(&fields, &fields.dynamic, parameters.lattice.ahead);
    }
    assert_true(depth[0] > 1);
    assert_between(depth[0] - depth[1], -0.01, 0.01);
}

static void a_sooner_threat_weighs_more(void **state)
{
    (void)state;
    FieldsParameters parameters = parameters_of("12", "48");
    float lost[2];
    for (int i = 0; i < 2; i++) {
        FieldInputs inputs = open_ground();
        add_neighbour(&inputs, vec(i ? 5 : 1.5f, 0), vec(0, 0));
        Fields fields;
        fill(&parameters, &inputs, 1, &fields);
        lost[i] = sum_along(&fields, &fields.local_dynamic, parameters.lattice.ahead);
    }
    assert_true(lost[1] > 0 && lost[0] > 3 * lost[1]);
}

/* Two barriers: one with a gap on the left, and further on one with a gap on the right. */
static void the_spread_finds_a_way_that_bends(void **state)
{
    (void)state;
    FieldsParameters parameters = parameters_of("12", "48");
    const Lattice *lattice = &parameters.lattice;
    FieldInputs inputs = open_ground();
    Fields fields;
    fill(&parameters, &inputs, 1, &fields);
    for (int spoke = 0; spoke < lattice->spokes; spoke++) {
        FIELD_RING(fields.traversability, 6)[spoke] = spoke == lattice->ahead + 4 ? 0 : -100;
        FIELD_RING(fields.traversability, 10)[spoke] = spoke == lattice->ahead - 2 ? 0 : -100;
    }
    KERNEL_CHOSEN(fields_afford)(&parameters, &inputs, &fields);

    int way[RINGS_MAX] = {lattice->ahead};
    assert_between(fields.direction[way[0]], -2, -0.01);
    for (int ring = 0; ring + 1 < fields.rings; ring++)
        way[ring + 1] = KERNEL_CHOSEN(fields_way_on)(lattice, &fields, ring, way[ring]);
    assert_int_equal(way[6], lattice->ahead + 4);
    assert_int_equal(way[10], lattice->ahead - 2);
}

static void a_way_cannot_swerve_into_someone_met_in_the_ring_before(void **state)
{
    (void)state;
    FieldsParameters parameters = parameters_of("12", "48");
    const Lattice *lattice = &parameters.lattice;
    FieldInputs inputs = open_ground();
    Fields fields;
    fill(&parameters, &inputs, 1, &fields);
    for (int spoke = 0; spoke < lattice->spokes; spoke++)
        FIELD_RING(fields.traversability, spoke < lattice->ahead ? 8 : 7)[spoke] = -10;
    KERNEL_CHOSEN(fields_afford)(&parameters, &inputs, &fields);
    assert_true(fields.direction[lattice->ahead - 1] < -9);
}

static void with_no_room_to_turn_it_slows_for_a_crossing_walker(void **state)
{
    (void)state;
    FieldsParameters parameters = parameters_of("12", "48");
    FieldInputs inputs = open_ground();
    for (int spoke = 0; spoke < SPOKES_MAX; spoke++)
        inputs.clear[spoke] = spoke == parameters.lattice.ahead ? INFINITY : 0;
    Decision decision = decide(&parameters, &inputs, false);
    assert_between(vec_distance(decision.velocity, vec(SPEED, 0)), 0, 1e-3);

    add_neighbour(&inputs, vec(2 * SPEED, -1.6f), vec(0, 1));
    decision = decide(&parameters, &inputs, false);
    assert_between(decision.velocity.x, 0.3, 1.1);
    assert_between(decision.velocity.y, -0.03, 0.03);
}

static void the_direction_moves_smoothly_between_nodes(void **state)
{
    (void)state;
    FieldsParameters parameters = parameters_of("12", "16");
    float spacing = lattice_bearing(&parameters.lattice, (float)parameters.lattice.ahead + 1);
    float last = 0;
    for (int i = 0; i <= 40; i++) {
        FieldInputs inputs = open_ground();
        inputs.course = vec_scale(vec_from_angle(0.012 * i), SPEED);
        Vec2 velocity = decide(&parameters, &inputs, false).velocity;
        float bearing = atan2f(velocity.y, velocity.x);
        assert_between(bearing - last, -1e-6, spacing / 4);
        last = bearing;
    }
    assert_true(last > spacing);
}

static void passing_over_hopeless_speeds_changes_no_choice(void **state)
{
    (void)state;
    FieldsParameters parameters = parameters_of("12", "48");
    Random random = random_stream(1, 0);
    int slowed = 0;
    for (int i = 0; i < 300; i++) {
        FieldInputs inputs = random_inputs(&random);
        Decision quick = decide(&parameters, &inputs, false);
        Decision thorough = decide(&parameters, &inputs, true);
        assert_true(vec_distance(quick.velocity, thorough.velocity) == 0);
        for (int pace = 0; pace < PACE_COUNT; pace++)
            assert_true(thorough.speed[pace] <= quick.speed[quick.pace] + 1e-5f);
        slowed += quick.pace < PACE_DESIRED;
    }
    assert_between(slowed, 15, 285);
}

static void any_lattice_gives_the_same_bits_on_each_instruction_set(void **state)
{
    (void)state;
    const char *const sizes[][2] = {{"6", "16"}, {"7", "17"}, {"12", "45"}, {"20", "64"}};
    Random random = random_stream(2, 0);
    Error error;
    for (int i = 0; i < 200; i++) {
        FieldsParameters parameters = parameters_of(sizes[i % 4][0], sizes[i % 4][1]);
        FieldInputs inputs = random_inputs(&random);
        float expected[SPOKES_MAX];
        size_t size = (size_t)parameters.lattice.spokes * sizeof(float);
        for (Simd simd = SIMD_BASELINE; simd < SIMD_COUNT; simd++) {
            if (!simd_choose(simd_name(simd), &error))
                continue;
            Fields fields;
            fill(&parameters, &inputs, fields_paces[i % PACE_COUNT], &fields);
            for (int spoke = 0; spoke < parameters.lattice.spokes; spoke++)
                assert_between(fields.direction[spoke], -1e4, 1e-4);
            if (simd == SIMD_BASELINE)
                memcpy(expected, fields.direction, size);
            assert_memory_equal(fields.direction, expected, size);
        }
    }
    assert_true(simd_choose(NULL, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_lattice_is_fine_near_and_ahead_and_ends_at_its_reach),
        cmocka_unit_test(a_crossing_walker_shows_in_the_rings_of_the_time_when_they_would_meet),
        cmocka_unit_test(a_fast_threat_cannot_slip_between_coarse_rings),
        cmocka_unit_test(a_sooner_threat_weighs_more),
        cmocka_unit_test(the_spread_finds_a_way_that_bends),
        cmocka_unit_test(a_way_cannot_swerve_into_someone_met_in_the_ring_before),
        cmocka_unit_test(with_no_room_to_turn_it_slows_for_a_crossing_walker),
        cmocka_unit_test(the_direction_moves_smoothly_between_nodes),
        cmocka_unit_test(passing_over_hopeless_speeds_changes_no_choice),
        cmocka_unit_test(any_lattice_gives_the_same_bits_on_each_instruction_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* MovingAI maps and queries, and WKT areas. */
#include <stdio.h>
#include <string.h>

#include "base/random.h"
#include "reading.h"

#define MAP "type octile\nheight 2\nwidth 3\nmap\n.@G\n..T\n"

static bool read_on_map(Scenario *scenario, const char *text, float cell_size, Error *error)
{
    ScenarioSource source = {
        {"a.scen", text, strlen(text)}, {"a.map", MAP, strlen(MAP)}, cell_size, .seed = 1};
    return scenario_read_source(scenario, &source, error);
}

static void assert_rings_are_simple(const Shape *shape)
{
    for (uint32_t ring = 0, start = 0; ring < shape->ring_count; start = shape->ring_ends[ring++])
        for (uint32_t i = start; i < shape->ring_ends[ring]; i++)
            for (uint32_t j = start; j < i; j++)
                assert_true(vec_distance(shape->vertices[i], shape->vertices[j]) > 0);
}

static void the_outline_of_a_random_map_holds_just_its_blocked_cells(void **state)
{
    (void)state;
    enum {
        SIDE = 12
    };
    for (int seed = 0; seed < 100; seed++) {
        Random random = random_stream(seed, 0);
        char text[256] = "type octile\nheight 12\nwidth 12\nmap\n", *cells = text + strlen(text);
        for (int i = 0; i < SIDE * (SIDE + 1); i++)
            cells[i] =
                i % (SIDE + 1) == SIDE ? '\n' : ".@"[random_below(&random, 150) < seed + 10u];
        Scenario scenario = read_text(text);
        assert_rings_are_simple(scenario.obstacles.items);
        for (int y = -1; y <= SIDE; y++) {
            for (int x = -1; x <= SIDE; x++) {
                bool on_map = x >= 0 && y >= 0 && x < SIDE && y < SIDE;
                float room = clearance(&scenario, vec(x + 0.5f, y + 0.5f));
                assert_true(on_map && cells[y * (SIDE + 1) + x] == '.' ? room > 0.499f
                                                                       : room < -0.499f);
            }
        }
        scenario_free(&scenario);
    }
}

static void a_straight_run_of_cells_is_one_edge(void **state)
{
    (void)state;
    Scenario scenario = read_text("type octile\nheight 2\nwidth 5\nmap\n.....\n.....");
    assert_int_equal(scenario.obstacles.items->vertex_count, 4 + 4);
    scenario_free(&scenario);
}

static void a_query_is_an_agent_that_fits_a_one_cell_gap(void **state)
{
    (void)state;
    Scenario scenario;
    Error error;
    assert_true(read_on_map(&scenario, "version 1\r\n0\tmy maps/a.map\t3\t2\t0\t0\t1\t1\t2\r\n",
                            0.5f, &error));
    assert_point(scenario.agents.items->position, 0.25, 0.25);
    assert_point(scenario.agents.items->goals->point, 0.75, 0.75);
    assert_true(scenario.agents.items->params.radius == 0.125f &&
                scenario.query_lengths.items[0] == 1);
    scenario_free(&scenario);
}

static void the_shared_map_loads_with_every_query_on_free_ground(void **state)
{
    (void)state;
    ScenarioSource source = {.main = load_file(shared_path("maps/BigGameHunters.map.scen"))};
    source.companion = load_file(shared_path("maps/BigGameHunters.map"));
    Scenario scenario;
    Error error;
    assert_true(scenario_read_source(&scenario, &source, &error));
    assert_int_equal(scenario.agents.count, 1790);
    for (size_t i = 0; i < scenario.agents.count; i += 20)
        assert_true(clearance(&scenario, scenario.agents.items[i].goals->point) >= 0.5f);
    scenario_free(&scenario);
    free((void *)source.main.content);
    free((void *)source.companion.content);
}

static void json_puts_a_crowd_on_a_map(void **state)
{
    (void)state;
    Scenario scenario;
    Error error;
    assert_true(read_on_map(
        &scenario, "{\"map\": \"a.map\", \"cell_size\": 10, \"agents\": [{\"count\": 80}]}", 0,
        &error));
    assert_point(scenario.bounds.max, 30, 20);
    assert_true(least_gap(&scenario) > 0);
    scenario_free(&scenario);
}

static void queries_that_do_not_fit_the_map_are_refused(void **state)
{
    (void)state;
    static const Refusal refusals[] = {
        {"version 1\n0 a 4 2 0 0 1 1 2",
         "a.scen: line 2: it is for a map of 4 by 2 cells, not 3 by 2"},
        {"version 1\n0 a 3 2 0 0 1 2 2", "a.scen: line 2: goal y is 2, which is off the map"},
        {"version 1\n0 a 3 2 1 0 1 1 2",
         "a.scen: line 2: agent 0 starts inside an obstacle, at (1.5, 0.5)"},
        {"version 1\n0 a 3 2 0 0 1 1 2\n0 b 3 2 0 0 1 1 2",
         "a.scen: line 3: every query must be on the same map"},
    };
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        Scenario scenario;
        Error error;
        assert_false(read_on_map(&scenario, refusals[i].text, 0, &error));
        assert_string_equal(error.message, refusals[i].message);
    }
}

static void a_walkable_area_is_the_union_of_its_parts_less_their_holes(void **state)
{
    (void)state;
    Scenario scenario =
        read_text("GEOMETRYCOLLECTION (POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0),\n"
                  "(2 2, 4 2, 4 4, 2 4, 2 2)), POLYGON ((8 0, 20 0, 20 4, 8 4, 8 0)))\n");
    assert_point(scenario.bounds.max, 20, 10);
    assert_between(clearance(&scenario, vec(9, 1.5f)), 1.499, 1.501);
    assert_true(clearance(&scenario, vec(3, 3)) < 0 && clearance(&scenario, vec(15, 8)) < 0);
    scenario_free(&scenario);
}

static void a_crowd_on_an_intricate_area_keeps_off_its_edges(void **state)
{
    (void)state;
    char text[8192] =
        "{'agents': [{'count': 200}], 'bounds': [-50, -50, 50, 50], 'walkable': 'POLYGON ((";
    for (int i = 0; i <= 200; i++) {
        Vec2 tip = vec_scale(vec_from_angle(TAU * (i % 200) / 200), i % 4 < 2 ? 30 : 15);
        size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%.3f %.3f%s", tip.x, tip.y,
                 i < 200 ? "," : "))'}");
    }
    Scenario scenario = read_text(text);
    assert_true(least_gap(&scenario) > 0);
    for (size_t i = 0; i < scenario.agents.count; i++)
        assert_true(vec_length(scenario.agents.items[i].position) < 30);
    scenario_free(&scenario);
}

static void broken_maps_and_areas_are_refused(void **state)
{
    (void)state;
    static const Refusal refusals[] = {
        {"type octile\nheight 2\nmap\n", "width is missing"},
        {"type octile\nheight 900000\nwidth 3\nmap\n", "line 2: height is 900000"},
        {"type octile\nheight 2\nwidth 3\nmap\n...\n", "ends after 1 rows"},
        {"type octile\nheight 1\nwidth 3\nmap\n..\n", "line 5: the row has 2 cells"},
        {"type octile\nheight 1\nwidth 3\nmap\n.x.\n", "line 5: column 2 is not one of"},
        {"type octile\nheight 1\nwidth 1\nmap\n@\n", "no free cell"},
        {MAP "...\n", "line 7: there are more rows"},
        {"version 1\n0 a.map 3 2 0 0 1 1 2", "it needs the map \"a.map\""},
        {"version 1\n0 a.map 3 2 0 x 1 1 2", "line 2: start y: \"x\""},
        {"POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))", "Self-intersection[2 2]"},
        {"POLYGON ((0 0, 4 0, 4 4))", "malformed WKT"},
        {"POLYGON ((0 0, 4 0, 4 4, 0 0)", "a bracket is left open"},
        {"POLYGON ((0 0, 4 0, 4 4, 0 0))\nPOLYGON EMPTY", "line 2: text follows the area"},
        {"POLYGON ((0 0, 400000 0, 4 4, 0 0))", "8000"},
        {"POLYGON EMPTY", "empty"},
        {"GEOMETRYCOLLECTION (POINT (1 1))", "polygons only"},
    };
    assert_refused(refusals, COUNT_OF(refusals));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_outline_of_a_random_map_holds_just_its_blocked_cells),
        cmocka_unit_test(a_straight_run_of_cells_is_one_edge),
        cmocka_unit_test(a_query_is_an_agent_that_fits_a_one_cell_gap),
        cmocka_unit_test(the_shared_map_loads_with_every_query_on_free_ground),
        cmocka_unit_test(json_puts_a_crowd_on_a_map),
        cmocka_unit_test(queries_that_do_not_fit_the_map_are_refused),
        cmocka_unit_test(a_walkable_area_is_the_union_of_its_parts_less_their_holes),
        cmocka_unit_test(a_crowd_on_an_intricate_area_keeps_off_its_edges),
        cmocka_unit_test(broken_maps_and_areas_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

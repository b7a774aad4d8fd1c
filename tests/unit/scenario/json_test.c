/* The JSON form. */
#include "reading.h"

static void the_shortest_scenario_gets_a_pedestrian_and_its_files_name(void **state)
{
    (void)state;
    Scenario scenario = read_text("{'agents': [{'at': [1, 2], 'goals': [[10, 0]]}]}");
    const AgentDef *agent = scenario.agents.items;
    assert_string_equal(scenario.name, "case");
    assert_true(agent->params.radius == 0.5f && agent->goals->speed == 1.3f);
    assert_point(agent->goals->point, 10, 0);
    assert_true(box_contains(scenario.bounds, vec(1, 2)) &&
                box_contains(scenario.bounds, vec(10, 0)));
    scenario_free(&scenario);
}

static void every_field_can_be_set_and_an_agents_own_beats_the_default(void **state)
{
    (void)state;
    Scenario scenario = read_text(
        "{'defaults': {'radius': 0.2, 'priority': -3, 'holds': true}, 'agents': [{'at': [0, 0]},"
        " {'at': [5, 0], 'Radius': 1, 'facing': [0, 2], 'start_speed': 1, 'spawn_time': 2,"
        "  'count': 3, 'spawn_interval': 4, 'despawn_time': 30, 'holds': false, 'name': null,"
        "  'scripted': true, 'emitter': true, 'steering': 'fields', 'comment': 'a bus'}]}");
    const AgentDef *plain = &scenario.agents.items[0], *bus = &scenario.agents.items[3];
    assert_true(plain->params.radius == 0.2f && plain->params.priority == -3 &&
                plain->params.holds && !plain->steering);
    assert_true(bus->params.radius == 1 && bus->speed == 1 && bus->spawn_time == 10);
    assert_true(bus->despawn_time == 30 && !bus->params.holds && bus->params.scripted &&
                bus->emitter);
    assert_point(bus->direction, 0, 2);
    assert_string_equal(bus->steering, "fields");
    scenario_free(&scenario);
}

static void every_kind_of_goal_can_be_written(void **state)
{
    (void)state;
    Scenario scenario = read_text(
        "{'bounds': [-9, -9, 9, 9], 'agents': [{'at': [0, 0], 'speed': 2, 'goals': ["
        " {'seek': 'random', 'within': [4, 4, 6, 6], 'speed': 1}, {'seek_box': [3, 4, 1, 2]},"
        " {'seek_agent': 'b'}, {'seek_group': [1, 1]}, {'flee': [2, 2], 'duration': 4},"
        " {'flee_agent': 'random'}, {'flow': [0, 1]}, {'follow_crowd': true},"
        " {'wander': 'anywhere'}, {'idle': true}]}, {'name': 'b', 'at': [3, 3]}]}");
    const Goal *goals = scenario.agents.items[0].goals;
    for (int kind = 0; kind < GOAL_KIND_COUNT; kind++) {
        assert_int_equal(goals[kind].kind, kind);
        assert_true(goals[kind].speed == (kind == 0 ? 1 : 2));
    }
    assert_true(box_contains((Box){{4, 4}, {6, 6}}, goals[GOAL_SEEK_POINT].point));
    assert_point(goals[GOAL_SEEK_BOX].box.min, 1, 2);
    assert_true(goals[GOAL_SEEK_AGENT].agent == 1 && goals[GOAL_FLEE_POINT].duration == 4);
    assert_point(goals[GOAL_WANDER].box.max, 9, 9);
    scenario_free(&scenario);
}

static void ranges_give_each_agent_its_own_size_and_pace(void **state)
{
    (void)state;
    Scenario scenario =
        read_text("{'agents': [{'count': 300, 'region': [0, 0, 30, 30],"
                  " 'radius': [0.2, 0.6], 'speed': [1, 2], 'goals': [[0, 0], [5, 5]]}]}");
    float radii = 0, speeds = 0;
    for (size_t i = 0; i < 300; i++) {
        const AgentDef *agent = &scenario.agents.items[i];
        assert_between(agent->params.radius, 0.2, 0.6);
        assert_true(agent->goals[0].speed == agent->goals[1].speed);
        radii += agent->params.radius;
        speeds += agent->goals[0].speed;
    }
    assert_between(radii / 300, 0.37, 0.43);
    assert_between(speeds / 300, 1.43, 1.57);
    assert_true(least_gap(&scenario) > 0);
    scenario_free(&scenario);
}

static void a_grid_packs_tighter_than_chance_can(void **state)
{
    (void)state;
    Scenario scenario =
        read_text("{'agents': [{'count': 50, 'region': [0, 0, 11, 5.5], 'layout': 'grid'}]}");
    assert_between(least_gap(&scenario), 0.099, 0.101);
    assert_point(scenario.agents.items[49].position, 10.45, 4.95);
    scenario_free(&scenario);
}

static void obstacles_cover_their_ground_and_leave_holes_and_doors(void **state)
{
    (void)state;
    Scenario scenario = read_text(
        "{'obstacles': [{'disc': [-20, 0], 'radius': 2},"
        " {'rectangle': [-40, 0], 'size': [8, 1], 'angle': 30},"
        " {'polygon': [[20, 0], [30, 0], [30, 10], [20, 10]],"
        "  'holes': [[[22, 2], [28, 2], [28, 8], [22, 8]]]},"
        " {'wall': [[0, 0], [10, 0], [10, 10], [0, 10], [0, 0]], 'thickness': 1,"
        "  'doors': [{'at': 15, 'width': 2}, {'at': 3, 'width': 1}, {'at': 30, 'width': 4}]}]}");
    static const struct {
        Vec2 point;
        double clearance;
    } probes[] = {
        {{-20, 3}, 1},          {{-40 + 5 * 0.8660254f, 2.5f}, 1},
        {{25, 5}, 3},           {{21, 5}, -1},
        {{10, 5}, 1},           {{3, 0}, 0.5},
        {{6, 0}, -0.5},         {{10.4f, 10.4f}, -0.1},
        {{-0.4f, -0.4f}, -0.1}, {{0, 10}, 2},
        {{0, 5}, -0.5},
    };
    for (size_t i = 0; i < COUNT_OF(probes); i++)
        assert_between(clearance(&scenario, probes[i].point) - probes[i].clearance, -1e-3, 1e-3);
    scenario_free(&scenario);
}

static void constraints_and_weights_know_their_agents(void **state)
{
    (void)state;
    Scenario scenario = read_text(
        "{'constraints': {'collisions': {'max': 0}}, 'weights': {'time': 100}, 'agents': ["
        " {'count': 4, 'region': [0, 0, 9, 9], 'constraints': {'time': {'below': 'slow'}}},"
        " {'name': 'slow', 'at': [20, 0], 'weights': {'energy': 2}}]}");
    const ScenarioConstraint *all = scenario.constraints.items, *race = all + 1;
    const ScenarioWeight *whole = scenario.weights.items, *slow = whole + 1;
    assert_true(all->count == 5 && all->max == 0 && isinf(all->min) && all->below == AGENT_NONE);
    assert_true(race->first == 0 && race->count == 4 && race->below == 4);
    assert_true(whole->count == 0 && whole->weight == 100 && slow->first == 4 && slow->count == 1);
    assert_string_equal(slow->metric, "energy");
    scenario_free(&scenario);
}

static void faults_name_the_line_and_the_path(void **state)
{
    (void)state;
    static const Refusal refusals[] = {
        {"{\n'agents': [,]}", "line 2: malformed JSON"},
        {"{'name': 'a \\' ]\\\\', 'x y': null,\n'agents': [{'at': [0, 0]},\n{'at': [5, "
         "0],\n'radus': 1}]}",
         "line 4: agents[1].radus: unknown key; did you mean radius?"},
        {"{'version': 2, 'novelty': 1}", "this release reads version 1"},
        {"{'name': 'a', 'NAME': 'b'}", "given twice"},
        {"{'agents': {}}", "agents: expected a list"},
        {"{'agents': [3]}", "agents[0]: expected an object"},
        {"{'agents': [{}]}", "at is missing"},
        {"{'agents': [{'at': [0, 0, 0]}]}", "at: expected [x, y]"},
        {"{'agents': [{'at': [0, 1e300]}]}", "position is (0, inf)"},
        {"{'agents': [{'at': [0, 0], 'count': 2}]}", "need a spawn_interval"},
        {"{'agents': [{'at': [0, 0], 'radius': [1, 9]}]}", "radius is 9"},
        {"{'agents': [{'at': [0, 0], 'priority': 200}]}", "from -128 to 127"},
        {"{'agents': [{'at': [0, 0], 'goals': [1, 2]}]}", "such as [[x, y]]"},
        {"{'agents': [{'at': [0, 0], 'goals': [{'run': 1}]}]}", "goals[0]: expected one of seek"},
        {"{'agents': [{'at': [0, 0], 'goals': [{'flow': [0, 0]}]}]}", "direction is zero"},
        {"{'agents': [{'at': [0, 0], 'speed': 0, 'goals': [[1, 1]]}]}", "speed is 0"},
        {"{'agents': [{'count': 9, 'region': [0, 0, 2, 2], 'layout': 'grid'}]}", "too small"},
        {"{'obstacles': [{'disc': [0, 0]}]}", "obstacles[0]: radius is missing"},
        {"{'obstacles': [{'polygon': [[0, 0], [1, 1], [0, 0]]}]}", "three vertices"},
        {"{'obstacles': [{'wall': []}]}", "two different points"},
        {"{'obstacles': [{'wall': [[0, 0], [4, 0]], 'doors': [{'at': 5, 'width': 1}]}]}",
         "the wall is 4 m long"},
        {"{'obstacles': [{'scatter': [0, 0, 3, 3], 'size': 2, 'count': 9}]}", "full after 1 of 9"},
        {"{'constraints': {'time': {'below': 'Bo'}}}", "time.below: no agent is named"},
        {"{'weights': {'time': -1}}", "weights.time: a weight must be at least 0"},
        {"{'map': 'den.map'}", "it needs the map \"den.map\""},
    };
    assert_refused(refusals, COUNT_OF(refusals));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_shortest_scenario_gets_a_pedestrian_and_its_files_name),
        cmocka_unit_test(every_field_can_be_set_and_an_agents_own_beats_the_default),
        cmocka_unit_test(every_kind_of_goal_can_be_written),
        cmocka_unit_test(ranges_give_each_agent_its_own_size_and_pace),
        cmocka_unit_test(a_grid_packs_tighter_than_chance_can),
        cmocka_unit_test(obstacles_cover_their_ground_and_leave_holes_and_doors),
        cmocka_unit_test(constraints_and_weights_know_their_agents),
        cmocka_unit_test(faults_name_the_line_and_the_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

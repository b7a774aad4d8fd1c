/* SteerBench XML, and the decoding that every format shares. */
#include <glob.h>
#include <stdio.h>
#include <string.h>

#include "reading.h"

#define CASE(body)        "<SteerBenchTestCase>" body "</SteerBenchTestCase>"
#define TAG(name, body)   "<" #name ">" body "</" #name ">"
#define VALUE(name, text) TAG(name, #text)
#define XZ(name, x_, z_)  TAG(name, VALUE(x, x_) VALUE(y, 7) VALUE(z, z_))
#define BOX(name, x0, z0, x1, z1)                                                                  \
    TAG(name, VALUE(xmin, x0) VALUE(xmax, x1) VALUE(zmin, z0) VALUE(zmax, z1))
#define POSITION           XZ(position, 1, 2)
#define START(more)        "<initialConditions>" POSITION more "</initialConditions>"
#define AGENT(more, goals) TAG(agent, START(more) TAG(goalSequence, goals))
#define REGION(count)      TAG(agentRegion, VALUE(numAgents, count) BOX(regionBounds, 0, 0, 10, 10))

static void every_shared_case_loads(void **state)
{
    (void)state;
    char pattern[4096];
    snprintf(pattern, sizeof pattern, "%s/*.xml", shared_path("steerbench"));
    glob_t paths;
    assert_int_equal(glob(pattern, 0, NULL, &paths), 0);
    for (size_t i = 0; i < paths.gl_pathc; i++) {
        ScenarioFile file = load_file(paths.gl_pathv[i]);
        Scenario scenario;
        Error error;
        if (!scenario_read(&scenario, paths.gl_pathv[i], file.content, file.size, 1, &error))
            fail_msg("%s", error.message);
        assert_true(scenario.agents.count > 0);
        scenario_free(&scenario);
        free((void *)file.content);
    }
    globfree(&paths);
}

static void each_kind_of_obstacle_covers_its_ground(void **state)
{
    (void)state;
    /* clang-format off */
    Scenario scenario = read_text(CASE(
        BOX(obstacle, 2, 0, 0, 1)
        TAG(circleObstacle, VALUE(radius, 2) XZ(position, 10, 0))
        TAG(polygonObstacle, XZ(vertex, 20, 0) XZ(vertex, 20, 4) XZ(vertex, 24, 0))
        TAG(orientedBoxObstacle, VALUE(thetaY, 30) XZ(size, 8, 1) XZ(position, 40, 0))
        TAG(orientedWallObstacle, VALUE(thetaY, 90) XZ(size, 10, 1) XZ(position, 60, 0)
            VALUE(doorwayLocation, 2) VALUE(doorwayRadius, 1))));
    /* clang-format on */
    assert_between(clearance(&scenario, vec(1, 3)), 1.999, 2.001);
    assert_between(clearance(&scenario, vec(10, 3)), 0.999, 1.001);
    assert_between(clearance(&scenario, vec(21, 1)), -1.001, -0.999);
    assert_between(clearance(&scenario, vec(40 + 5 * 0.8660254f, -2.5f)), 0.999, 1.001);
    assert_between(clearance(&scenario, vec(60, -2)), 0.999, 1.001);
    assert_true(clearance(&scenario, vec(60, 2)) < 0 && clearance(&scenario, vec(60, -4)) < 0);
    scenario_free(&scenario);
}

static void each_kind_of_goal_is_read_with_its_target(void **state)
{
    (void)state;
    /* clang-format off */
    Scenario scenario = read_text(CASE(
        AGENT(VALUE(spawn_time, 2) VALUE(despawn_time, 9),
            TAG(seekStaticTarget, XZ(targetLocation, 3, 4) VALUE(desiredSpeed, 2) VALUE(timeDuration, 5))
            TAG(seekAxisAlignedBoxRegion, XZ(targetLocation, 0, 0) BOX(goalRegionBounds, 1, 2, 3, 4))
            TAG(seekDynamicTarget, VALUE(targetName, tap))
            TAG(groupTarget, XZ(targetLocation, 5, 6))
            TAG(fleeStaticTarget, XZ(targetLocation, 7, 8) VALUE(timeDuration, 5))
            TAG(fleeDynamicTarget, VALUE(random, true))
            TAG(flowStaticDirection, XZ(targetDirection, 0, -1))
            TAG(flowDynamicDirection, VALUE(type, crowd))
            TAG(idle, VALUE(desiredSpeed, 0) VALUE(timeDuration, 3)))
        TAG(agentEmitter, VALUE(name, tap) START(""))));
    /* clang-format on */
    const AgentDef *agents = scenario.agents.items;
    const Goal *goals = agents[0].goals;
    assert_int_equal(agents[0].goal_count, 9);
    for (int i = 0; i < 9; i++)
        assert_int_equal(goals[i].kind, i < GOAL_WANDER ? i : GOAL_IDLE);
    assert_point(goals[0].point, 3, 4);
    assert_true(goals[0].speed == 2 && isinf(goals[0].duration) && goals[4].duration == 5);
    assert_point(goals[1].box.max, 3, 4);
    assert_true(goals[2].agent == 1 && goals[5].agent == 1);
    assert_point(goals[6].point, 0, -1);
    assert_true(agents[0].spawn_time == 2 && agents[0].despawn_time == 9);
    assert_true(!agents[0].emitter && agents[1].emitter);
    assert_int_equal(scenario.warnings.count, 0);
    scenario_free(&scenario);
}

static void ids_follow_the_file_though_fixed_agents_are_placed_first(void **state)
{
    (void)state;
    Scenario scenario = read_text(CASE(REGION(30) AGENT("", "") REGION(5)));
    assert_int_equal(scenario.agents.count, 36);
    assert_point(scenario.agents.items[30].position, 1, 2);
    assert_true(least_gap(&scenario) > 0);
    scenario_free(&scenario);
}

static void an_unknown_element_gives_one_warning_however_often_it_comes(void **state)
{
    (void)state;
    Scenario scenario = read_text(
        CASE("\n" AGENT(VALUE(mood, 1), "<dance/>") "\n<sky/><sky/>" AGENT(VALUE(mood, 2), "")));
    assert_int_equal(scenario.warnings.count, 3);
    assert_string_equal(scenario.warnings.items[2],
                        "line 3: ignored the unknown or repeated element <sky>");
    assert_int_equal(scenario.agents.items[0].goal_count, 0);
    scenario_free(&scenario);
}

static void faults_name_the_line_and_the_field(void **state)
{
    (void)state;
    static const Refusal refusals[] = {
        {"", "it is empty"},
        {"hello", "it starts with \"hello\""},
        {"<html/>", "the root element must be SteerBenchTestCase"},
        {"<SteerBenchTestCase>\n<agent>\n<name>", "line 3: malformed XML"},
        {CASE("\n" AGENT("\n" VALUE(radius, -1), "")),
         "line 3: agent.initialConditions.radius: -1 must be above 0"},
        {CASE(AGENT(VALUE(speed, NaN), "")), "speed: \"NaN\" is not a finite number"},
        {CASE(AGENT(TAG(radius, "0,5"), "")), "write a decimal point"},
        {CASE(AGENT(VALUE(radius, 9), "")), "radius is 9; it must be from 0.05 to 5 m"},
        {CASE(AGENT(VALUE(spawn_time, 5) VALUE(despawn_time, 1), "")), "despawn_time is 1"},
        {CASE(TAG(agent, "<initialConditions/>")), "position is missing"},
        {CASE(AGENT("", TAG(seekStaticTarget, XZ(targetLocation, 1e30, 0)))),
         "seekStaticTarget: point is (1e+30, 0)"},
        {CASE(AGENT("", TAG(seekDynamicTarget, VALUE(targetName, Bo)))),
         "line 1: no agent is named \"Bo\""},
        {CASE(AGENT("", TAG(seekDynamicTarget, VALUE(random, true)))), "needs another agent"},
        {CASE(BOX(obstacle, 0, 0, 5, 5) "\n" AGENT("", "")), "line 2: agent 0 starts inside"},
        {CASE(REGION(-3)), "numAgents: -3 is not a whole number"},
        {CASE(REGION(500)), "the region is too small for 500 agents"},
        {CASE(BOX(obstacle, 0, 0, 10, 10) REGION(1)), "the region is full after 0 of 1"},
        {CASE(REGION(4000000000)), "at most 4000000 agents"},
    };
    assert_refused(refusals, COUNT_OF(refusals));
}

static void entities_are_neither_loaded_nor_expanded(void **state)
{
    (void)state;
    static const Refusal refusals[] = {
        {"<!DOCTYPE a [<!ENTITY e SYSTEM 'absent.txt'>]>" CASE(TAG(header, TAG(name, "&e;"))),
         "entity declarations are not allowed"},
        {"<!DOCTYPE a [<!ENTITY % e SYSTEM 'absent.dtd'> %e;]>" CASE(""), "entity declarations"},
        {"<!DOCTYPE a [<!ENTITY e 'ha'>]>" CASE("&e;"), "entity declarations"},
        {"<!DOCTYPE a SYSTEM 'absent.dtd'>" CASE("&e;"), "Entity 'e' not defined"},
    };
    assert_refused(refusals, COUNT_OF(refusals));
}

static void assert_named_cafe(const void *content, size_t size, size_t warnings)
{
    Scenario scenario;
    Error error;
    if (!scenario_read(&scenario, "case.xml", content, size, 1, &error))
        fail_msg("%s", error.message);
    assert_string_equal(scenario.name, "A & caf\xC3\xA9");
    assert_int_equal(scenario.warnings.count, warnings);
    scenario_free(&scenario);
}

static void a_file_reads_the_same_in_any_encoding(void **state)
{
    (void)state;
#define NAMED(e) CASE(TAG(header, TAG(name, "\r\n A &amp; caf" e " ")))
    static const char marked[] =
        "\xEF\xBB\xBF<!-- first --><?xml version=\"1.0\"?>" NAMED("\xC3\xA9");
    static const char declared[] = "<?xml version='1.0' encoding='ISO-8859-1'?>" NAMED("\xE9");
    static const char latin[] = NAMED("\xE9");
    assert_named_cafe(marked, strlen(marked), 0);
    assert_named_cafe(declared, strlen(declared), 0);
    assert_named_cafe(latin, strlen(latin), 1);
    for (size_t big = 0; big <= 1; big++) {
        uint8_t wide[2 * sizeof latin] = {big ? 0xFE : 0xFF, big ? 0xFF : 0xFE};
        for (size_t i = 0; latin[i]; i++)
            wide[2 + 2 * i + big] = (uint8_t)latin[i];
        assert_named_cafe(wide, sizeof wide, 0);
        assert_named_cafe(wide + 2, sizeof wide - 2, 0);
    }
}

static void a_file_cut_anywhere_is_refused(void **state)
{
    (void)state;
    static const char whole[] = CASE(BOX(obstacle, 5, 5, 6, 6) AGENT("", "<idle/>"));
    for (size_t size = 0; size < strlen(whole); size++) {
        Scenario scenario;
        Error error;
        assert_false(scenario_read(&scenario, "case.xml", whole, size, 1, &error));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_shared_case_loads),
        cmocka_unit_test(each_kind_of_obstacle_covers_its_ground),
        cmocka_unit_test(each_kind_of_goal_is_read_with_its_target),
        cmocka_unit_test(ids_follow_the_file_though_fixed_agents_are_placed_first),
        cmocka_unit_test(an_unknown_element_gives_one_warning_however_often_it_comes),
        cmocka_unit_test(faults_name_the_line_and_the_field),
        cmocka_unit_test(entities_are_neither_loaded_nor_expanded),
        cmocka_unit_test(a_file_reads_the_same_in_any_encoding),
        cmocka_unit_test(a_file_cut_anywhere_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

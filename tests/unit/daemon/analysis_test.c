#include "harness.h"

#include <stdio.h>
#include <string.h>

#define MAP  "type octile\nheight 3\nwidth 5\nmap\n..@..\n..@..\n.....\n"
#define SCEN "version 1\n0\twall.map\t5\t3\t0\t0\t4\t0\t6.82842712\n"

static ProtobufCBinaryData text(const char *content)
{
    return (ProtobufCBinaryData){strlen(content), (uint8_t *)content};
}

static double mean_of(const PbScore *score, const char *name)
{
    for (size_t i = 0; i < score->n_metrics; i++)
        if (strcmp(score->metrics[i]->name, name) == 0)
            return score->metrics[i]->mean;
    return NAN;
}

static void a_live_score_agrees_with_the_results_and_with_the_stored_run(void **state)
{
    Client *client = client_connect(*state);
    PbCreateWorld *request = world_request(client, "w", PB(MODE, BATCH), "open-12");
    request->scoring = true;
    uint64_t run = ask(client, REQUEST(CREATE_WORLD), request)->world->run;
    PbResults *results = client_await_ending(client)->results;

    PbScore *live = ask(client, REQUEST(GET_SCORE),
                        BODY(get_score, GetScore, m->world = "w", m->per_agent = true))
                        ->score;
    assert_int_equal(live->arrived, 12);
    assert_int_equal(live->n_per_agent, 12);
    assert_between(live->score / results->score, 0.9999, 1.0001);
    assert_between(mean_of(live, "effort") / results->effort, 0.9999, 1.0001);
    PbScore *stored =
        ask(client, REQUEST(GET_SCORE), BODY(get_score, GetScore, m->run = run))->score;
    assert_true(stored->score == live->score);

    create_world(client, "plain", PB(MODE, LOCKSTEP), NULL);
    expect_error(try_to(client, REQUEST(GET_SCORE), BODY(get_score, GetScore, m->world = "plain")),
                 PB(ERROR_CODE, STATE), "without scoring");
}

static Throng__V1__Reply *upload_and_score(Client *client, const char *content)
{
    for (size_t at = 0, size = strlen(content); at < size; at += 50) {
        ProtobufCBinaryData piece = {size - at < 50 ? size - at : 50, (uint8_t *)content + at};
        client_send(client, REQUEST(UPLOAD_TRACKS),
                    BODY(upload_tracks, UploadTracks, m->offset = at, m->piece = piece,
                         m->file_name = "walk.csv"));
    }
    return try_to(client, REQUEST(SCORE_TRACKS), PB_NEW(client->arena, score_tracks));
}

static void a_file_sent_in_pieces_is_scored_and_a_bad_piece_spoils_only_its_own(void **state)
{
    Client *client = client_connect(*state);
    char csv[2000] = "frame,id,x,y\n";
    for (int frame = 0; frame <= 40; frame++) /* 1 m/s for 2 s */
        snprintf(csv + strlen(csv), 40, "%d,0,%.2f,0\n", frame, frame * 0.05);

    char *digit = strstr(csv, "0.25");
    *digit = 'x';
    expect_error(upload_and_score(client, csv), PB(ERROR_CODE, INVALID), "walk.csv");
    *digit = '0';
    Throng__V1__Reply *reply = upload_and_score(client, csv);
    assert_int_equal(reply->body_case, THRONG__V1__REPLY__BODY_SCORE);
    assert_between(reply->score->plain_score, 21.999, 22.001);
    expect_error(upload_and_score(client, ""), PB(ERROR_CODE, STATE), "offset 0");
}

static void a_scen_file_with_its_map_gives_its_queries_at_any_cell_size(void **state)
{
    Client *client = client_connect(*state);
    Throng__V1__FindPaths *find = PB_NEW(client->arena, find_paths);
    find->scenario = BODY(scenario_source, ScenarioSource, m->content = text(SCEN));
    expect_error(try_to(client, REQUEST(FIND_PATHS), find), PB(ERROR_CODE, NOT_FOUND), "wall.map");

    find->scenario->companion = text(MAP);
    find->scenario->cell_size = 2;
    Throng__V1__Path *path = ask(client, REQUEST(FIND_PATHS), find)->paths->paths[0];
    assert_true(path->reaches);
    assert_between(path->reference_length, 13.65, 13.66);
    assert_between(path->length, 2 * (2 * hypot(1.5, 1.5) + 1), path->reference_length);
    assert_true(path->n_points >= 8);
}

static void one_bad_query_does_not_spoil_the_others(void **state)
{
    Client *client = client_connect(*state);
    float queries[] = {2.5f, 1.5f, 0.5f, 0.5f, NAN, 0, 0, 0, 0.5f, 0.5f, 0.5f, 2.5f};
    Throng__V1__FindPaths *find =
        BODY(find_paths, FindPaths, m->queries = queries, m->n_queries = 12, m->radius = 0.2f);
    find->scenario = BODY(scenario_source, ScenarioSource, m->content = text(MAP));
    Throng__V1__PathList *list = ask(client, REQUEST(FIND_PATHS), find)->paths;
    assert_string_not_equal(list->paths[0]->error, "");
    assert_string_not_equal(list->paths[1]->error, "");
    assert_between(list->paths[2]->length, 1.9999, 2.0001);
    find->n_queries = 11;
    expect_error(try_to(client, REQUEST(FIND_PATHS), find), PB(ERROR_CODE, INVALID),
                 "four numbers");
}

static void the_built_in_scenarios_are_listed(void **state)
{
    Client *client = client_connect(*state);
    Throng__V1__BuiltinList *list =
        ask(client, REQUEST(LIST_SCENARIOS), PB_NEW(client->arena, empty))->scenarios;
    size_t demos = 0;
    for (size_t i = 0; i < list->n_scenarios; i++)
        demos += strcmp(list->scenarios[i]->name, "demo") == 0;
    assert_int_equal(demos, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        daemon_test(a_live_score_agrees_with_the_results_and_with_the_stored_run),
        daemon_test(a_file_sent_in_pieces_is_scored_and_a_bad_piece_spoils_only_its_own),
        daemon_test(a_scen_file_with_its_map_gives_its_queries_at_any_cell_size),
        daemon_test(one_bad_query_does_not_spoil_the_others),
        daemon_test(the_built_in_scenarios_are_listed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

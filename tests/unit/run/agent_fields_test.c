/* Each test goes through every row of AGENT_FIELDS, and so covers a new field as it is. */
#include <stdio.h>

#include "agent/fields.h"
#include "run/agent_codec.h"
#include "scenario/scenario.h"
#include "testing.h"
#include "world/checkpoint.h"

static Error error;

static bool is_number(const AgentField *field)
{
    return field->member.type != VALUE_POINT && field->member.type != VALUE_TEXT;
}

/* An agent that has one field off its default. `json` gets that value as a scenario writes it. */
static AgentDef unusual_agent(const AgentField *field, char json[static 32])
{
    AgentDef def = agent_def_default();
    void *member = record_member(&field->member, &def);
    double value = field->high >= 3 && field->usual != 3 ? 3
                   : field->usual == field->high         ? field->low
                                                         : field->high;
    if (field->member.type == VALUE_POINT) {
        *(Vec2 *)member = vec(3, 4);
        snprintf(json, 32, "[3, 4]");
    } else if (field->member.type == VALUE_TEXT) {
        *(const char **)member = "fields";
        snprintf(json, 32, "\"fields\"");
    } else {
        assert_true(agent_field_set(field, &def, value, &error));
        snprintf(json, 32, field->member.type == VALUE_BOOL ? "true" : "%g", value);
    }
    assert_false(agent_field_is_default(field, &def));
    return def;
}

static void expect_same_fields(const AgentDef *actual, const AgentDef *expected)
{
    for (const AgentField *field = AGENT_FIELDS; field->name; field++) {
        const char *const *a = record_member(&field->member, actual), *const *b = record_member(
                                                                          &field->member, expected);
        if (field->member.type == VALUE_TEXT && *a && *b)
            assert_string_equal(*a, *b);
        else if (!record_field_equal(&field->member, actual, expected))
            fail_msg("%s differs", field->name);
    }
}

static void the_table_and_the_protocol_have_the_same_fields(void **state)
{
    (void)state;
    static const ProtobufCType TYPES[] = {
        [VALUE_BOOL] = PROTOBUF_C_TYPE_BOOL,   [VALUE_I8] = PROTOBUF_C_TYPE_SINT32,
        [VALUE_I32] = PROTOBUF_C_TYPE_SINT32,  [VALUE_U8] = PROTOBUF_C_TYPE_UINT32,
        [VALUE_U16] = PROTOBUF_C_TYPE_UINT32,  [VALUE_U32] = PROTOBUF_C_TYPE_UINT32,
        [VALUE_F32] = PROTOBUF_C_TYPE_FLOAT,   [VALUE_POINT] = PROTOBUF_C_TYPE_MESSAGE,
        [VALUE_TEXT] = PROTOBUF_C_TYPE_STRING,
    };
    const ProtobufCMessageDescriptor *message = &throng__v1__agent_def__descriptor;
    unsigned rows = 0;
    for (const AgentField *field = AGENT_FIELDS; field->name; field++, rows++) {
        const ProtobufCFieldDescriptor *sent =
            protobuf_c_message_descriptor_get_field_by_name(message, field->name);
        assert_non_null(sent);
        assert_int_equal(sent->id, field->member.tag);
        assert_between(sent->id, 1, 127); /* a checkpoint's other tags start at 128 */
        assert_int_equal(sent->type, TYPES[field->member.type]);
    }
    assert_int_equal(rows + 1, message->n_fields); /* and the goals */
}

static void each_field_passes_through_protobuf(void **state)
{
    (void)state;
    Arena arena = {0};
    for (const AgentField *field = AGENT_FIELDS; field->name; field++) {
        AgentDef sent = unusual_agent(field, (char[32]){0}), received;
        ProtobufCBinaryData packed = message_pack(&arena, agent_encode(&sent, &arena));
        const PbAgentDef *message = PB_UNPACK(&arena, agent_def, packed.data, packed.len, &error);
        assert_true(agent_decode(message, &arena, &received, &error));
        expect_same_fields(&received, &sent);

        PbAgent reported = THRONG__V1__AGENT__INIT, usual = THRONG__V1__AGENT__INIT;
        agent_encode_reported(sent.params, &reported);
        agent_encode_reported(agent_def_default().params, &usual);
        ProtobufCBinaryData a = message_pack(&arena, &reported), b = message_pack(&arena, &usual);
        bool differs = a.len != b.len || memcmp(a.data, b.data, a.len) != 0;
        assert_int_equal(differs, (field->flags & FIELD_REPORTED) != 0);
    }
    arena_free(&arena);
}

static void each_field_is_read_from_json(void **state)
{
    (void)state;
    for (const AgentField *field = AGENT_FIELDS; field->name; field++) {
        char value[32], text[256];
        AgentDef expected = unusual_agent(field, value);
        snprintf(text, sizeof text, "{\"agents\": [{%s \"%s\": %s}]}",
                 strcmp(field->key, "at") == 0 ? "" : "\"at\": [0, 0],", field->key, value);
        Scenario scenario;
        if (!scenario_read(&scenario, "fields.json", text, strlen(text), 1, &error))
            fail_msg("%s", error.message);
        expect_same_fields(&scenario.agents.items[0], &expected);
        scenario_free(&scenario);
    }
}

static void each_parameter_outlasts_both_parts_of_a_checkpoint(void **state)
{
    (void)state;
    WorldDef def = world_def_default();
    for (const AgentField *field = AGENT_FIELDS; field->name; field++)
        for (int exact = 0; exact <= 1 && field->member.offset < sizeof(AgentParams); exact++) {
            AgentDef spawned = unusual_agent(field, (char[32]){0});
            World *world = world_create(&def, &error);
            assert_true(world_apply(world, &(Command){COMMAND_SPAWN, .spawn = {&spawned, 1}}, NULL,
                                    &error));
            Serializer saved = {0};
            (exact ? world_save_exact : world_save_portable)(world, &saved);
            Serializer stored = serializer_reading(saved.bytes, saved.size);
            World *copy =
                (exact ? world_restore_exact : world_restore_portable)(&def, &stored, &error);
            AgentDef restored = agent_def_default();
            restored.params = world_agent(copy, 0).params;
            expect_same_fields(&restored, &spawned);
            world_destroy(copy);
            world_destroy(world);
            free(saved.bytes);
        }
}

static void a_number_out_of_range_is_refused_by_name(void **state)
{
    (void)state;
    for (const AgentField *field = AGENT_FIELDS; field->name; field++) {
        const double wrong[] = {field->low - 1, 2 * field->high + 1, NAN};
        for (size_t i = 0; is_number(field) && i < COUNT_OF(wrong); i++) {
            AgentDef def = agent_def_default();
            if (isinf(wrong[i]))
                continue;
            assert_false(agent_field_set(field, &def, wrong[i], &error) &&
                         agent_def_check(&def, &error));
            assert_non_null(strstr(error.message, field->name));
        }
    }
}

/* All but the last cell, which gives the meaning. */
static void write_row(const AgentField *field, char *row, size_t size)
{
    char range[64] = "text", usual[32] = "";
    if (field->member.type == VALUE_POINT) {
        snprintf(range, sizeof range, "x, y");
    } else if (field->member.type == VALUE_BOOL) {
        snprintf(range, sizeof range, "true or false");
        snprintf(usual, sizeof usual, field->usual != 0 ? "true " : "false ");
    } else if (is_number(field)) {
        if (isinf(field->high))
            snprintf(range, sizeof range, "from %.9g", field->low);
        else
            snprintf(range, sizeof range, "%g to %.9g", field->low, field->high);
        snprintf(usual, sizeof usual, isinf(field->usual) ? "never " : "%g ", field->usual);
    }
    snprintf(row, size, "| `%s` | `%s` | %s%s%s | %s| %s |", field->key, field->name, range,
             *field->unit ? " " : "", field->unit, usual, field->flags & FIELD_OPEN ? "yes" : "no");
}

static void the_manual_has_each_fields_row(void **state)
{
    (void)state;
    static char page[1 << 16];
    FILE *file = fopen(source_path("docs/scenarios.md"), "r");
    assert_true(fread(page, 1, sizeof page - 1, file) > 0);
    fclose(file);
    int missing = 0;
    for (const AgentField *field = AGENT_FIELDS; field->name; field++) {
        char row[256];
        write_row(field, row, sizeof row);
        if (!strstr(page, row)) {
            print_error("docs/scenarios.md needs: %s\n", row);
            missing++;
        }
    }
    assert_int_equal(missing, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_and_the_protocol_have_the_same_fields),
        cmocka_unit_test(each_field_passes_through_protobuf),
        cmocka_unit_test(each_field_is_read_from_json),
        cmocka_unit_test(each_parameter_outlasts_both_parts_of_a_checkpoint),
        cmocka_unit_test(a_number_out_of_range_is_refused_by_name),
        cmocka_unit_test(the_manual_has_each_fields_row),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

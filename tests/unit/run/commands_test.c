/* The table of commands, and their way through a run's log. */
#include "run/build.h"
#include "run/command_codec.h"
#include "testing.h"

static Error error;

static void each_of_the_protocols_commands_has_a_row(void **state)
{
    (void)state;
    const ProtobufCMessageDescriptor *message = &throng__v1__command__descriptor;
    assert_int_equal(message->n_fields, COMMAND_KIND_COUNT);
    for (unsigned i = 0; i < message->n_fields; i++) {
        PbCommand command = THRONG__V1__COMMAND__INIT;
        command.kind_case = message->fields[i].id;
        CommandKind kind = command_kind_of(&command);
        assert_between(kind, 0, COMMAND_KIND_COUNT - 1);
        assert_string_equal(COMMAND_TYPES[kind].name, message->fields[i].name);
    }
}

/* Sets every field of a message, each number to a value of its own. */
static void fill(ProtobufCMessage *message, Arena *arena, int *count)
{
    for (unsigned i = 0; i < message->descriptor->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &message->descriptor->fields[i];
        void *value = (char *)message + field->offset;
        if (field->label == PROTOBUF_C_LABEL_REPEATED) {
            *(size_t *)((char *)message + field->quantifier_offset) = 1;
            value = *(void **)value = PB_LIST(arena, 1);
        }
        if (field->type == PROTOBUF_C_TYPE_MESSAGE)
            fill(*(void **)value = message_new(arena, field->descriptor), arena, count);
        else if (field->type == PROTOBUF_C_TYPE_STRING)
            *(char **)value = "ada";
        else if (field->type == PROTOBUF_C_TYPE_FLOAT)
            *(float *)value = (float)++*count;
        else if (field->type != PROTOBUF_C_TYPE_ENUM)
            *(int32_t *)value = field->type == PROTOBUF_C_TYPE_BOOL ? 1 : ++*count;
    }

    /* What a goal's kind does not use is not kept, and a shape is a polygon or a disc. */
    if (message->descriptor == &throng__v1__goal__descriptor) {
        ((PbGoal *)message)->box = NULL;
        ((PbGoal *)message)->agent = 0;
    } else if (message->descriptor == &throng__v1__shape__descriptor) {
        ((PbShape *)message)->n_vertices = ((PbShape *)message)->n_ring_ends = 0;
    }
}

static void the_log_keeps_every_field_of_every_command(void **state)
{
    (void)state;
    Arena arena = {0};
    const ProtobufCMessageDescriptor *type = &throng__v1__command__descriptor;
    for (unsigned i = 0; i < type->n_fields; i++) {
        PbCommand message = THRONG__V1__COMMAND__INIT;
        ProtobufCMessage *body = message_new(&arena, type->fields[i].descriptor);
        fill(body, &arena, &(int){0});
        message.kind_case = type->fields[i].id;
        message.spawn = (void *)body;
        ProtobufCBinaryData sent = message_pack(&arena, &message);

        Command command;
        if (!command_unpack((Blob){sent.data, sent.len}, &arena, &command, &error))
            fail_msg("%s: %s", type->fields[i].name, error.message);
        Blob logged = command_pack(&command, &arena);
        if (logged.size != sent.len || memcmp(logged.data, sent.data, sent.len) != 0)
            fail_msg("%s is not logged as it was sent", type->fields[i].name);
    }
    arena_free(&arena);
}

static void a_world_keeps_who_owns_its_agents(void **state)
{
    (void)state;
    WorldDef def = world_def_default();
    World *world = world_create(&def, &error);
    AgentDef defs[] = {agent_def_default(), agent_def_default()};
    defs[1].position.x = 5;
    Owners *owners = world_owners(world);
    assert_true(world_apply(world, &(Command){COMMAND_SPAWN, .player = "ada", .spawn = {defs, 2}},
                            NULL, &error));
    assert_true(world_apply(world, &(Command){COMMAND_ASSIGN, &(AgentId){1}, 1, .player = "bo"},
                            NULL, &error));
    assert_false(world_apply(
        world, &(Command){COMMAND_ASSIGN, (AgentId[]){0, 2}, 2, .player = "bo"}, NULL, &error));
    assert_string_equal(error.message, "there is no agent 2");
    assert_string_equal(owners_name(owners, owners_of(owners, 0)), "ada");
    assert_string_equal(owners_name(owners, owners_of(owners, 1)), "bo");
    assert_int_equal(world_owned_agents(world, owners_player(owners, "ada"))->count, 1);
    world_destroy(world);
}

static void builds_simulate_alike_by_their_simulation_version_alone(void **state)
{
    (void)state;
    assert_true(build_simulates_alike(BUILD_NAME));
    assert_true(build_simulates_alike("9.9.9" BUILD_SUFFIX(SIMULATION_VERSION)));
    assert_false(build_simulates_alike(BUILD_NAME "0"));
    assert_false(build_simulates_alike("0.1.0+0123456789abcdef"));
    assert_false(build_simulates_alike(""));
    assert_int_equal(build_simulates_alike(BUILD_FIRST_RELEASE), SIMULATION_VERSION == 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_of_the_protocols_commands_has_a_row),
        cmocka_unit_test(the_log_keeps_every_field_of_every_command),
        cmocka_unit_test(a_world_keeps_who_owns_its_agents),
        cmocka_unit_test(builds_simulate_alike_by_their_simulation_version_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

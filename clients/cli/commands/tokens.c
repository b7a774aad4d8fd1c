/* throng token create, list and revoke */
#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/formats/table.h"
#include "cli/report.h"

/* By their numbers in the protocol. */
static const char *const ROLES[] = {"none", "admin", "player", "viewer", "batch"};

static json_t *token_json(const Throng__V1__Token *token)
{
    const Throng__V1__Grant *grant = token->grant;
    json_t *object = json_object(), *worlds = json_array();
    for (size_t i = 0; i < grant->n_worlds; i++)
        json_array_append_new(worlds, json_text(grant->worlds[i]));
    json_put(object, "name", json_text(grant->name));
    json_put(object, "role", json_text(name_in(ROLES, COUNT_OF(ROLES), grant->role)));
    json_put(object, "worlds", worlds);
    if (grant->role == THRONG__V1__ROLE__ROLE_PLAYER) {
        json_put(object, "view_size", json_figure(grant->view_size));
        json_put(object, "sight", grant->sight > 0 ? json_figure(grant->sight) : json_null());
        json_put(object, "spawn", json_integer(grant->agents));
    }
    if (*token->secret)
        json_put(object, "token", json_text(token->secret));
    if (*token->created)
        json_put(object, "created", json_text(token->created));
    return object;
}

static bool create(Daemon *daemon, const Options *options, const char *name)
{
    if (!options->role)
        return fail("token create needs --role admin|player|viewer|batch");
    Throng__V1__Grant grant = THRONG__V1__GRANT__INIT;
    grant.name = wire_text(name);
    while (strcmp(ROLES[grant.role], options->role) != 0)
        grant.role++;
    grant.worlds = (char **)options->worlds.items;
    grant.n_worlds = options->worlds.count;
    grant.view_size = options->view_size;
    grant.sight = options->sight;
    grant.agents = options->spawn.value;
    const Throng__V1__Reply *reply =
        DAEMON_CALL(daemon, WIRE_REQUEST(CREATE_TOKEN, create_token, &grant), TOKEN);
    if (!reply || !reply->token->grant)
        return false;
    if (options->json)
        return json_print(token_json(reply->token));
    put_plain(reply->token->secret, stdout);
    putchar('\n');
    return true;
}

static void add_row(Table *table, const Throng__V1__Token *token)
{
    const Throng__V1__Grant *grant = token->grant;
    bool is_player = grant->role == THRONG__V1__ROLE__ROLE_PLAYER;
    char *worlds = format_text("%s", grant->n_worlds > 0 ? grant->worlds[0] : "*");
    for (size_t i = 1; i < grant->n_worlds; i++) {
        char *longer = format_text("%s, %s", worlds, grant->worlds[i]);
        free(worlds);
        worlds = longer;
    }
    table_cell(table, "%s", grant->name);
    table_cell(table, "%s", name_in(ROLES, COUNT_OF(ROLES), grant->role));
    table_cell(table, "%s", worlds);
    table_cell(table, is_player ? "%g" : "-", grant->view_size);
    table_cell(table, grant->sight > 0 ? "%g" : "-", grant->sight);
    table_cell(table, is_player ? "%u" : "-", grant->agents);
    table_cell(table, "%s", token->created);
    free(worlds);
}

static bool list(Daemon *daemon, const Options *options, const char *name)
{
    (void)name;
    const Throng__V1__Reply *reply =
        DAEMON_CALL(daemon, WIRE_REQUEST(LIST_TOKENS, list_tokens, NOTHING), TOKENS);
    if (!reply)
        return false;
    Throng__V1__Token **tokens = reply->tokens->tokens;
    if (options->json) {
        json_t *array = json_array();
        for (size_t i = 0; i < reply->tokens->n_tokens && tokens[i]->grant; i++)
            json_array_append_new(array, token_json(tokens[i]));
        return json_print(array);
    }
    Table table = table_new("lllrrrl", "NAME\tROLE\tWORLDS\tVIEW\tSIGHT\tSPAWN\tCREATED");
    for (size_t i = 0; i < reply->tokens->n_tokens && tokens[i]->grant; i++)
        add_row(&table, tokens[i]);
    table_print(&table, stdout);
    table_free(&table);
    return true;
}

static bool revoke_token(Daemon *daemon, const Options *options, const char *name)
{
    Throng__V1__TokenName body = THRONG__V1__TOKEN_NAME__INIT;
    body.name = wire_text(name);
    if (!DAEMON_CALL(daemon, WIRE_REQUEST(REVOKE_TOKEN, revoke_token, &body), DONE))
        return false;
    if (options->json)
        return json_print(json_pack("{so}", "revoked", json_text(name)));
    fputs("revoked ", stdout);
    put_plain(name, stdout);
    putchar('\n');
    return true;
}

static const struct {
    const char *word;
    bool takes_name;
    bool (*run)(Daemon *daemon, const Options *options, const char *name);
} ACTIONS[] = {{"create", true, create}, {"list", false, list}, {"revoke", true, revoke_token}};

bool command_token(Daemon *daemon, const Options *options)
{
    const char *word = options->arguments.items[0];
    const char *name = options->arguments.count > 1 ? options->arguments.items[1] : NULL;
    for (size_t i = 0; i < COUNT_OF(ACTIONS); i++) {
        if (strcmp(word, ACTIONS[i].word) != 0)
            continue;
        if (ACTIONS[i].takes_name != (name != NULL))
            return fail("token %s %s", word, name ? "takes no name" : "needs a NAME");
        return ACTIONS[i].run(daemon, options, name);
    }
    return fail("token is followed by create, list or revoke, not \"%s\"", word);
}

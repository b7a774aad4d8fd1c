/* throng token: creates, lists and revokes access tokens. */
#include "cli/command_line.h"
#include "cli/formats/describe.h"
#include "cli/formats/table.h"

typedef struct TokenOptions {
    const char *role;
    TextList worlds;
    double view_size, sight;
    OptionalCount spawn;
} TokenOptions;

static const Flag FLAGS[] = {
    {"--role", "admin|player|viewer|batch", "what a new token may do", FIELD(TokenOptions, role)},
    {"--world", "WORLD", "only there, or PREFIX*; may be repeated (all)",
     FIELD(TokenOptions, worlds)},
    {"--view-size", "METRES", "the longest side of a player's view (100)",
     FIELD(TokenOptions, view_size)},
    {"--sight", "METRES", "a player sees only this near its own agents",
     FIELD(TokenOptions, sight)},
    {"--spawn", "N", "a player may spawn until it has N agents (0)", FIELD(TokenOptions, spawn),
     .most = UINT32_MAX},
    {"--json", COMMON},
    {0},
};

/* By their numbers in the protocol. */
static const char *const ROLES[] = {"none", "admin", "player", "viewer", "batch"};

static json_t *token_json(const Throng__V1__Token *token)
{
    const Throng__V1__Grant *grant = token->grant;
    json_t *object = json_object();
    json_put(object, "name", json_text(grant->name));
    json_put(object, "role", json_text(NAME_IN(ROLES, grant->role)));
    json_put(object, "worlds", json_texts(grant->worlds, grant->n_worlds));
    if (grant->role == THRONG__V1__ROLE__ROLE_PLAYER) {
        json_put(object, "view_size", json_number(grant->view_size));
        json_put(object, "sight", grant->sight > 0 ? json_number(grant->sight) : json_null());
        json_put(object, "spawn", json_integer(grant->agents));
    }
    if (*token->secret)
        json_put(object, "token", json_text(token->secret));
    if (*token->created)
        json_put(object, "created", json_text(token->created));
    return object;
}

static bool create_token(Daemon *daemon, const CommandLine *line)
{
    const TokenOptions *options = line->options;
    if (!options->role)
        return fail("token create needs --role admin|player|viewer|batch");
    Throng__V1__Grant grant = THRONG__V1__GRANT__INIT;
    grant.name = wire_text(argument(line, 1));
    while (strcmp(ROLES[grant.role], options->role) != 0)
        grant.role++;
    grant.worlds = options->worlds.items;
    grant.n_worlds = options->worlds.count;
    grant.view_size = options->view_size;
    grant.sight = options->sight;
    grant.agents = options->spawn.value;
    const WireReply *reply = DAEMON_CALL(daemon, CREATE_TOKEN, create_token, &grant, TOKEN);
    if (!reply || !reply->token->grant)
        return false;
    if (line->json)
        return json_print(token_json(reply->token));
    print_line(stdout, "%s", reply->token->secret);
    return true;
}

static void add_token(PrintedList *list, const Throng__V1__Token *token)
{
    if (list->json)
        json_array_append_new(list->json, token_json(token));
    TextTable *table = &list->table;
    const Throng__V1__Grant *grant = token->grant;
    bool is_player = grant->role == THRONG__V1__ROLE__ROLE_PLAYER;
    char *worlds = format_text("%s", grant->n_worlds > 0 ? grant->worlds[0] : "*");
    for (size_t i = 1; i < grant->n_worlds; i++)
        join_text(&worlds, ", ", "%s", grant->worlds[i]);
    table_cell(table, "%s", grant->name);
    table_cell(table, "%s", NAME_IN(ROLES, grant->role));
    table_cell(table, "%s", worlds);
    table_cell(table, is_player ? "%g" : "-", grant->view_size);
    table_cell(table, grant->sight > 0 ? "%g" : "-", grant->sight);
    table_cell(table, is_player ? "%u" : "-", grant->agents);
    table_cell(table, "%s", token->created);
    free(worlds);
}

static bool list_tokens(Daemon *daemon, const CommandLine *line)
{
    const WireReply *reply = DAEMON_CALL(daemon, LIST_TOKENS, list_tokens, EMPTY_BODY, TOKENS);
    PrintedList list =
        list_new(line->json, "lllrrrl", "NAME\tROLE\tWORLDS\tVIEW\tSIGHT\tSPAWN\tCREATED");
    for (size_t i = 0; reply && i < reply->tokens->n_tokens && reply->tokens->tokens[i]->grant; i++)
        add_token(&list, reply->tokens->tokens[i]);
    return list_finish(&list, reply);
}

static bool revoke_token(Daemon *daemon, const CommandLine *line)
{
    Throng__V1__TokenName body = THRONG__V1__TOKEN_NAME__INIT;
    body.name = wire_text(argument(line, 1));
    if (!DAEMON_CALL(daemon, REVOKE_TOKEN, revoke_token, &body, DONE))
        return false;
    if (line->json)
        return json_print(json_pack("{so}", "revoked", json_text(body.name)));
    print_line(stdout, "revoked %s", body.name);
    return true;
}

static const struct {
    const char *word;
    bool takes_name;
    bool (*run)(Daemon *daemon, const CommandLine *line);
} ACTIONS[] = {
    {"create", true, create_token}, {"list", false, list_tokens}, {"revoke", true, revoke_token}};

static bool command_token(Daemon *daemon, const CommandLine *line)
{
    const char *word = argument(line, 0), *name = argument(line, 1);
    for (size_t i = 0; i < COUNT_OF(ACTIONS); i++) {
        if (strcmp(word, ACTIONS[i].word) != 0)
            continue;
        if (ACTIONS[i].takes_name != (name != NULL))
            return fail("token %s %s", word, name ? "takes no name" : "needs a NAME");
        return ACTIONS[i].run(daemon, line);
    }
    return fail("token is followed by create, list or revoke, not \"%s\"", word);
}

DEFINE_COMMAND(
    token, "ACTION [NAME]", "Create, list or revoke access tokens", NEED_HOSTED_WORLDS,
    OPTIONS(TokenOptions, FLAGS),
    .notes =
        "A new token is printed once; only its hash is kept. With --db it works on an archive,\n"
        "whether or not a daemon is using that.\n\n"
        "  throng token create root --role admin --db throng.db\n"
        "  throng token create ada --role player --world plaza --sight 30\n"
        "  throng token list\n"
        "  throng token revoke ada");

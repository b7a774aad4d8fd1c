/* What a player asks of a world: which agents are its own. */
#include "client/client.h"

static bool append_page(ThrongClient *client, const Throng__V1__AgentPage *page, ThrongError *error)
{
    for (size_t i = 0; i < page->n_agents; i++) {
        const Throng__V1__Agent *agent = page->agents[i];
        ThrongVec2 position = {agent->x, agent->y};
        if (agent->status != THRONG__V1__AGENT_STATUS__AGENT_STATUS_GONE &&
            !(bytes_append(&client->own_ids, &agent->id, sizeof agent->id) &&
              bytes_append(&client->own_positions, &position, sizeof position)))
            return client_out_of_memory(error);
    }
    return true;
}

const ThrongAgents *throng_own_agents(ThrongClient *client, const char *world, ThrongError *error)
{
    Throng__V1__ReadAgents body = {WIRE_TYPE(read_agents), .world = wire_text(world)};
    client->own_ids.size = client->own_positions.size = 0;
    do {
        Throng__V1__Request request = WIRE_REQUEST(READ_AGENTS, read_agents, &body);
        const Throng__V1__Reply *reply =
            wire_call(client, &request, THRONG__V1__REPLY__BODY_AGENTS, error);
        if (!reply || !append_page(client, reply->agents, error))
            return NULL;
        body.first = reply->agents->next;
    } while (body.first != 0);
    client->own = (ThrongAgents){client->own_ids.size / sizeof(uint32_t),
                                 (const uint32_t *)client->own_ids.data,
                                 (const ThrongVec2 *)client->own_positions.data};
    return &client->own;
}

/* A frame's agents in order of id. */
#include "net/roster.h"

enum {
    DIGIT_BITS = 8,
    DIGITS = 1 << DIGIT_BITS,
};

/* One pass of a radix sort. */
static void sort_by_digit(const uint64_t *keys, uint64_t *sorted, size_t count, int shift)
{
    uint32_t starts[DIGITS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        starts[(keys[i] >> shift) % DIGITS + 1]++;
    for (int digit = 1; digit < DIGITS; digit++)
        starts[digit] += starts[digit - 1];
    for (size_t i = 0; i < count; i++)
        sorted[starts[(keys[i] >> shift) % DIGITS]++] = keys[i];
}

/* A key has an id in its high half, and the agent's place in the frame in its low. */
static const uint64_t *sort_by_id(Roster *roster, const Frame *frame)
{
    uint64_t *keys = ARRAY_RESERVE(&roster->keys, frame->count);
    uint64_t *spare = ARRAY_RESERVE(&roster->spare_keys, frame->count);
    uint64_t bits_used = 0;
    for (size_t i = 0; i < frame->count; i++) {
        keys[i] = (uint64_t)frame->id[i] << 32 | i;
        bits_used |= keys[i];
    }
    for (int shift = 32; shift < 64 && bits_used >> shift != 0; shift += DIGIT_BITS) {
        sort_by_digit(keys, spare, frame->count, shift);
        uint64_t *sorted = spare;
        spare = keys;
        keys = sorted;
    }
    return keys;
}

static CodecAgent codec_agent(AgentId id, Vec2 position, float radius, Vec2 heading)
{
    return (CodecAgent){id, position.x, position.y, radius, heading.x, heading.y};
}

void roster_take(Roster *roster, const World *world)
{
    Frame frame = world_frame(world);
    const uint64_t *keys = sort_by_id(roster, &frame);
    CodecAgent *agents = ARRAY_RESERVE(&roster->steered, frame.count);
    for (size_t rank = 0; rank < frame.count; rank++) {
        uint32_t i = (uint32_t)keys[rank];
        agents[rank] =
            codec_agent(frame.id[i], frame.position[i], frame.radius[i], frame.heading[i]);
    }
    roster->steered.count = frame.count;
}

void roster_free(Roster *roster)
{
    ARRAY_FREE(&roster->steered);
    ARRAY_FREE(&roster->chosen);
    ARRAY_FREE(&roster->keys);
    ARRAY_FREE(&roster->spare_keys);
}

const CodecAgents *roster_within(Roster *roster, Box view)
{
    roster->chosen.count = 0;
    for (size_t i = 0; i < roster->steered.count; i++) {
        const CodecAgent *agent = &roster->steered.items[i];
        if (box_contains(view, vec(agent->x, agent->y)))
            ARRAY_PUSH(&roster->chosen, *agent);
    }
    return &roster->chosen;
}

const CodecAgents *roster_everyone(Roster *roster, const World *world)
{
    const CodecAgents *steered = &roster->steered;
    AgentId total = world_stats(world).agents;
    uint64_t now = world_frame(world).number;
    roster->chosen.count = 0;
    for (AgentId id = 0, next = 0; id < total; id++) {
        if (next < steered->count && steered->items[next].id == id) {
            ARRAY_PUSH(&roster->chosen, steered->items[next++]);
            continue;
        }
        AgentReport agent = world_agent(world, id);
        if (agent.status == AGENT_WALKING || agent.status == AGENT_STOPPED ||
            agent.arrival_frame == now)
            ARRAY_PUSH(&roster->chosen, codec_agent(id, agent.position, agent.radius,
                                                    vec_unit_or(agent.velocity, vec(1, 0))));
    }
    return &roster->chosen;
}
